/* Plain numbers, without the locale that strtod consults. Anything unusual is left to Python. */
#include "parse/parse.h"

enum { INTEGER_DIGITS = 18 };  /* So many digits fit into an int64_t, */
enum { REAL_DIGITS = 19 };     /* and so many into a uint64_t. */
enum { MAX_EXPONENT = 250 };   /* Within it, nothing here overflows or underflows. */
enum { MAX_EXACT_POWER = 22 }; /* Ten to this power is still exactly a double. */

static inline int is_digit(char c) {
    return (unsigned char)(c - '0') < 10;
}

int dsi_read_integer(dsi_cell cell, int64_t *value) {
    if (cell.length == 0 || cell.length > INTEGER_DIGITS) return 0;
    if (cell.start[0] == '0' && cell.length > 1) return 0;
    int64_t sum = 0;
    for (int64_t k = 0; k < cell.length; k++) {
        if (!is_digit(cell.start[k])) return 0;
        sum = sum * 10 + (cell.start[k] - '0');
    }
    *value = sum;
    return 1;
}

/* digits * 10^exponent. Each operation keeps its rounding error in `low`, so that the one rounding
 * at the end is the right one unless the number lies within 1e-30 of a tie. */
static double scale_digits(uint64_t digits, int exponent) {
    static const double TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                 1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    double high = (double)digits;
    /* Mostly both numbers are exact, and one division does it. */
    if (digits < (UINT64_C(1) << 53) && exponent <= 0 && exponent >= -MAX_EXACT_POWER)
        return high / TEN[-exponent];

    double low = (double)(int64_t)(digits - (uint64_t)high);
    while (exponent > 0) {
        int power = exponent < MAX_EXACT_POWER ? exponent : MAX_EXACT_POWER;
        double product = high * TEN[power];
        low = fma(high, TEN[power], -product) + low * TEN[power];
        high = product;
        exponent -= power;
    }
    while (exponent < 0) {
        int power = -exponent < MAX_EXACT_POWER ? -exponent : MAX_EXACT_POWER;
        double quotient = high / TEN[power];
        low = (fma(-quotient, TEN[power], high) + low) / TEN[power];
        high = quotient;
        exponent += power;
    }
    return high + low;
}

/* Reads the signed number after an "e", which must run from p to the end and not be empty, and adds
 * it to *exponent. Returns whether it could. */
static int read_exponent(const char *p, const char *end, int *exponent) {
    int sign = *p == '-' ? -1 : 1;
    if (*p == '-' || *p == '+') p++;
    if (p == end) return 0;

    int power = 0;
    for (; p < end && is_digit(*p) && power < MAX_EXPONENT; p++) power = power * 10 + (*p - '0');
    *exponent += sign * power;
    return p == end;
}

int dsi_read_real(dsi_cell cell, double *value) {
    const char *p = cell.start;
    const char *end = p + cell.length;
    if (p == end || !is_digit(*p)) return 0;

    uint64_t digits = 0;
    int significant = 0;
    int exponent = 0;
    int is_after_point = 0;
    for (; p < end; p++) {
        if (*p == '.' && !is_after_point) {
            is_after_point = 1;
            continue;
        }
        if (!is_digit(*p)) break;
        digits = digits * 10 + (uint64_t)(*p - '0');
        if (digits > 0) significant++;
        if (is_after_point) exponent--;
        if (significant > REAL_DIGITS || exponent < -MAX_EXPONENT) return 0;
    }

    if (p != end) {
        int has_exponent = end - p > 1 && (*p == 'e' || *p == 'E');
        if (!has_exponent || !read_exponent(p + 1, end, &exponent)) return 0;
    }
    if (exponent < -MAX_EXPONENT || exponent > MAX_EXPONENT) return 0;
    *value = scale_digits(digits, exponent);
    return 1;
}
