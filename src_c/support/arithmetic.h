/* Every way in which the kernels round on purpose: tolerances, accurate sums and fixed point.
 * dsi/_model/arithmetic.py is the other half, and scales each graph into a safe range. */
#pragma once

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* ---- Tolerances ---- */

/* A factor that covers the rounding of up to a dozen operations, or of a compensated sum. */
static const double ROUND_UP = 1 + 0x1p-49;
/* A factor that covers the rounding of a plain sum of so many terms, none of them below 0. */
static inline double plain_sum_slack(int64_t terms) {
    return 1 + DBL_EPSILON * (double)terms;
}

/* A gain below this share may be rounding alone, and taking it could cycle. */
static const double NOISE = 1e-13;
/* Products stay below this, so that a few of them can still be added. */
static const double SAFE_MAGNITUDE = 1e300;

/* ---- Small helpers ---- */

/* x * BIT[condition] is x or 0 without a branch, for loops where the CPU could not predict one. */
static const double BIT[2] = {0, 1};

/* Unlike fmin and fmax, these compile to one instruction. If either is NaN they yield b. */
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static inline uint64_t bits_of(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

/* ---- Compensated sums: the error does not grow with the number of terms ---- */

typedef struct {
    double rounded; /* The plain sum. */
    double lost;    /* The sum of its rounding errors. */
} dsi_sum;

/* Knuth's TwoSum finds exactly what the addition lost. */
static inline void sum_add(dsi_sum *sum, double term) {
    double total = sum->rounded + term;
    double kept_of_term = total - sum->rounded;
    double kept_of_sum = total - kept_of_term;
    sum->lost += (sum->rounded - kept_of_sum) + (term - kept_of_term);
    sum->rounded = total;
}

static inline void sum_merge(dsi_sum *sum, dsi_sum other) {
    sum_add(sum, other.rounded);
    sum->lost += other.lost;
}

static inline double sum_value(dsi_sum sum) {
    return sum.rounded + sum.lost;
}

/* Writes the sum of the first k + 1 terms to sums[k], unless that is NULL. Returns the total. */
double dsi_running_sums(int64_t count, const double *terms, double *sums);

/* ---- Exact sums: terms can be taken out again without a trace ---- */

enum { DIGIT_BITS = 32 };
enum { SUM_DIGITS = 68 }; /* That is wide enough for any sum of doubles. */

/* A long integer that counts multiples of the least subnormal double. Start it
 * as EMPTY_EXACT_SUM. */
typedef struct {
    int64_t digit[SUM_DIGITS];
    int lowest, highest; /* Only these digits are in use. */
} dsi_exact_sum;

#define EMPTY_EXACT_SUM ((dsi_exact_sum){.lowest = SUM_DIGITS})

/* Adds sign * term, for a finite term of at least 0 and a sign of +1 or -1. Read the sum at least
 * once in 2^31 additions, which settles the carries. */
void dsi_exact_add(dsi_exact_sum *sum, double term, int sign);

/* The sum, which must be at least 0, to within ROUND_UP. */
double dsi_exact_value(dsi_exact_sum *sum);

/* ---- Fixed point: whole numbers of 1 / scale, where the scale is a power of two ---- */

static const double FIXED_LIMIT = 0x1p61; /* Three such amounts still add up in 64 bits. */

static const double LEAST_FIXED_TOTAL = 1e-280; /* A smaller total could overflow the scale. */

/* The largest scale at which amounts of this finite total stay below half of the limit. */
static inline double fixed_scale(double total) {
    int exponent;
    frexp(greater(total, LEAST_FIXED_TOTAL), &exponent);
    return ldexp(1, 60 - exponent);
}

/* A weight of at least 0, rounded down. What exceeds the limit becomes the limit. */
static inline int64_t fixed_down(double weight, double scale) {
    return (int64_t)lesser(weight * scale, FIXED_LIMIT);
}

/* Stands for an amount that is too large, or is no number. No flow reaches it. */
static const int64_t FIXED_OVERFLOW = INT64_MAX;

/* At least the exact product of a and b, in fixed point, or FIXED_OVERFLOW. */
static inline int64_t fixed_product_up(double a, double b, double scale) {
    if (a == 0 || b == 0) return isfinite(a + b) ? 0 : FIXED_OVERFLOW;

    double amount = a * b * scale;
    if (!(amount < FIXED_LIMIT) || !isfinite(amount)) return FIXED_OVERFLOW;
    amount = amount > 0 ? amount * ROUND_UP : amount / ROUND_UP;
    return (int64_t)greater(amount, -FIXED_LIMIT) + 1; /* The 1 also covers an underflow. */
}

/* Turns an amount of at least 0 back into a double, rounded up. */
static inline double real_up(int64_t amount, double scale) {
    return (double)amount / scale * ROUND_UP;
}
