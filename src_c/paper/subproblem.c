/* The paper's subproblem for the 1-norm (its Appendix A), without the sort.
 *
 * The minimiser keeps the signs of the entries with |s_i| > tau, where sum max(|s_i| - tau, 0) = 1.
 * That sum is convex and piecewise linear in tau, so Newton's method from 0 lands on the root
 * exactly (Michelot, 1986). */
#include "paper/iterate.h"

double dsi_threshold(int32_t n, int32_t known, const double *s, double excess) {
    double tau = excess / n;
    int32_t dropped = 0;
    for (;;) {
        double sum = 0;
        int32_t count = 0;
        for (int32_t i = 0; i < known; i++) { /* Branch-free on purpose. */
            int drops = fabs(s[i]) <= tau;
            sum += fabs(s[i]) * BIT[drops];
            count += drops;
        }
        if (count <= dropped) return tau;
        if (count == n) return INFINITY;
        dropped = count;
        tau = (excess - sum) / (n - count);
    }
}

void dsi_subproblem(int32_t n, const double *s, double *x) {
    double norm = 0;
    double largest = 0;
    for (int32_t i = 0; i < n; i++) {
        norm += fabs(s[i]);
        largest = greater(largest, fabs(s[i]));
    }
    double tau = norm > 1 ? dsi_threshold(n, n, s, norm - 1) : -1;

    int32_t kept = 0;
    for (int32_t i = 0; i < n; i++) {
        /* The largest entries always stay, even where rounding swallows the 1. */
        if (fabs(s[i]) > tau || fabs(s[i]) == largest) {
            x[i] = s[i] >= 0 ? 1 : -1;
            kept++;
        } else {
            x[i] = 0;
        }
    }
    for (int32_t i = 0; i < n; i++) x[i] /= kept;
}
