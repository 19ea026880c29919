/* Running compensated sums, and an accumulator as wide as the range of doubles (after Kulisch). */
#include "support/arithmetic.h"

enum { FRACTION_BITS = 52 };     /* A double stores so many bits of its significand. */
enum { LEAST_EXPONENT = -1074 }; /* The least subnormal is two to this power. */

static const uint64_t DIGIT_MASK = (UINT64_C(1) << DIGIT_BITS) - 1;

double dsi_running_sums(int64_t count, const double *terms, double *sums) {
    dsi_sum sum = {0, 0};
    for (int64_t k = 0; k < count; k++) {
        sum_add(&sum, terms[k]);
        if (sums) sums[k] = sum_value(sum);
    }
    return sum_value(sum);
}

void dsi_exact_add(dsi_exact_sum *sum, double term, int sign) {
    if (term == 0) return;

    /* Write the term as significand * 2^place times the least subnormal. */
    uint64_t significand = bits_of(term) & ((UINT64_C(1) << FRACTION_BITS) - 1);
    int place = (int)(bits_of(term) >> FRACTION_BITS);
    if (place > 0) { /* It is normal, so its leading bit is not stored. */
        significand |= UINT64_C(1) << FRACTION_BITS;
        place--;
    }

    /* Shifted into place, the significand spans three digits. */
    int first = place / DIGIT_BITS;
    int shift = place % DIGIT_BITS;
    uint64_t upper = significand >> (DIGIT_BITS - shift);
    sum->digit[first] += sign * (int64_t)((significand << shift) & DIGIT_MASK);
    sum->digit[first + 1] += sign * (int64_t)(upper & DIGIT_MASK);
    sum->digit[first + 2] += sign * (int64_t)(upper >> DIGIT_BITS);
    if (first < sum->lowest) sum->lowest = first;
    if (first + 3 > sum->highest) sum->highest = first + 3;
}

double dsi_exact_value(dsi_exact_sum *sum) {
    const int64_t base = INT64_C(1) << DIGIT_BITS;

    /* Settle the carries. */
    for (int k = sum->lowest; k < sum->highest; k++) {
        int64_t rest = (int64_t)((uint64_t)sum->digit[k] & DIGIT_MASK);
        sum->digit[k + 1] += (sum->digit[k] - rest) / base;
        sum->digit[k] = rest;
    }

    /* The three leading digits hold more bits than a double does. */
    int top = sum->highest;
    while (top > sum->lowest && sum->digit[top] == 0) top--;
    int bottom = top >= 2 ? top - 2 : 0;
    double value = 0;
    for (int k = top; k >= bottom; k--) value = value * (double)base + (double)sum->digit[k];
    return ldexp(value, bottom * DIGIT_BITS + LEAST_EXPONENT);
}
