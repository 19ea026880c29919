/* The proof that a quadratic form is positive: a Cholesky factorisation that runs to its end.
 *
 * The form is in (s, 1). It is needed only where s is zeros and ones, so an error in any entry
 * changes it by no more than that error. All errors together are taken off the last entry. */
#include "proof/quadratic.h"

enum { PANEL = 16 }; /* So many rows are factorised together, for the cache and vector units. */

/* A certificate's checker rounds its factor to 40 bits. This is about ten times what that costs. */
static const double CHECKER_ERROR = 0x1p-37;

static inline int64_t row_start(int32_t i) {
    return (int64_t)i * (i + 1) / 2;
}

int64_t dsi_cholesky_room(int32_t n) {
    return row_start(n + 1) + (int64_t)PANEL * (n + 2);
}

/* At least the error of building the form plus that of factorising it, at any s. */
static double rounding_margin(const dsi_quadratic *q, dsi_multipliers y) {
    double span = q->total_vol + q->middle + q->radius;
    double terms = 1 + 4 * q->total_weight + q->offset + q->rate * q->total_vol;
    terms += y.range * span * span;
    for (int32_t v = 0; v < q->size; v++) terms += 2 * fabs(y.binary[v]);
    return DBL_EPSILON * (q->n + 8.0) * (q->n + 8.0) * terms;
}

/* Each entry of the factor is off by a share of the longest row, and meets the other rows. */
static double checker_margin(const double *form, int32_t order) {
    double lengths = 0, longest = 0;
    for (int32_t i = 0; i < order; i++) {
        double norm = sqrt(fabs(form[row_start(i) + i]));
        lengths += norm;
        longest = greater(longest, norm);
    }
    return CHECKER_ERROR * order * longest * lengths;
}

int64_t dsi_cholesky_work(int32_t size) {
    return (int64_t)size * size * (size / 6 + PANEL) / (2 * PANEL);
}

/* The lower triangle, by rows, of
 * cut - offset - rate vol + sum of binary (s^2 - s) + range ((vol - middle)^2 - radius^2). */
static void build_form(const dsi_quadratic *q, dsi_multipliers y, double *form, dsi_run *run) {
    double *last = form + row_start(q->size), off_middle = q->fixed_vol - q->middle;
    for (int32_t v = 0; v < q->size && !tick(run, v / 4 + 1); v++) {
        double *row = form + row_start(v), by_range = y.range * q->vol[v];
        for (int32_t w = 0; w <= v; w++) row[w] = by_range * q->vol[w];
        for (int64_t e = q->ptr[v]; e < q->ptr[v + 1] && q->adj[e] < v; e++)
            row[q->adj[e]] -= q->pair_weight[e] / 2;
        row[v] += y.binary[v];
        last[v] = (q->linear[v] - q->rate * q->vol[v] - y.binary[v]) / 2 + by_range * off_middle;
    }
    last[q->size] = q->constant - q->offset - q->rate * q->fixed_vol +
                    y.range * (off_middle * off_middle - q->radius * q->radius);
    last[q->size] -= rounding_margin(q, y);
    if (q->is_recorded) last[q->size] -= checker_margin(form, q->size + 1);
}

#if defined(DSI_GNU_C) && defined(__x86_64__) && !defined(_WIN32)
#define CAN_USE_AVX
typedef double four __attribute__((vector_size(32), aligned(8), may_alias));

/* The same operations in the same order, so with the same results. */
__attribute__((target("avx"))) static void subtract_in_fours(four *left, const four *panel,
                                                             const double *row, int32_t count) {
    four a = left[0], b = left[1], c = left[2], d = left[3];
    for (int32_t k = 0; k < count; k++, panel += PANEL / 4) {
        a -= panel[0] * row[k];
        b -= panel[1] * row[k];
        c -= panel[2] * row[k];
        d -= panel[3] * row[k];
    }
    left[0] = a, left[1] = b, left[2] = c, left[3] = d;
}
#endif

static void subtract_products(double *restrict left, const double *panel, const double *row,
                              int32_t count) {
#ifdef CAN_USE_AVX
    if (__builtin_cpu_supports("avx")) {
        subtract_in_fours((four *)left, (const four *)panel, row, count);
        return;
    }
#endif
    for (int32_t k = 0; k < count; k++, panel += PANEL)
        for (int32_t r = 0; r < PANEL; r++) left[r] -= panel[r] * row[k];
}

/* Replaces the rows from `first` with the factor's. Returns whether their pivots are positive. */
static int factorise_panel(double *form, int32_t first, int32_t rows, double (*panel)[PANEL],
                           dsi_run *run) {
    for (int32_t j = 0; j < first + rows && !tick(run, j / 2 + 16); j++) {
        double *row = form + row_start(j), left[PANEL];
        int32_t own = j - first; /* Row j is in the panel if this is at least 0. */
        for (int32_t k = 0; k < j && own >= 0; k++) row[k] = panel[k][own];
        for (int32_t r = 0; r < PANEL; r++)
            left[r] = r < rows && r >= own ? form[row_start(first + r) + j] : 0;
        subtract_products(left, panel[0], row, j);
        if (own >= 0) {
            if (!(left[own] > 0 && left[own] < INFINITY)) return 0;
            row[j] = sqrt(left[own]);
        }
        for (int32_t r = 0; r < PANEL; r++) panel[j][r] = left[r] / row[j];
    }
    return !run->status;
}

int dsi_is_definite(const dsi_quadratic *q, dsi_multipliers y, double *room, dsi_run *run) {
    int32_t order = q->size + 1;
    double *spare = room + row_start(order);
    spare += PANEL - (uintptr_t)spare / sizeof *spare % PANEL; /* It starts a cache line. */
    double (*panel)[PANEL] = (double (*)[PANEL])spare;
    if (!(y.range >= 0)) return 0;
    build_form(q, y, room, run);
    for (int32_t first = 0; first < order; first += PANEL) {
        int32_t rows = order - first < PANEL ? order - first : PANEL;
        if (!factorise_panel(room, first, rows, panel, run)) return 0;
    }
    return 1;
}
