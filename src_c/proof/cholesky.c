/* The proof that a quadratic form is positive: a Cholesky factorisation that runs to its end.
 * The numbers in the comments are those of the argument in docs/proofs.md, "By quadratics".
 *
 * The form is in z = (s, 1). It is needed only where s is zeros and ones, so an error in any entry
 * changes it by no more than that error. All errors together are taken off the last entry.
 *
 * The matrix is stored as its lower triangle, row after row. */
#include "proof/quadratic.h"

enum { PANEL = 16 }; /* So many rows are factorised together, for the cache and vector units. */
enum { COLUMN_WORK = 16 }; /* A column of a panel counts this much work besides its products. */

/* A certificate's checker rounds its factor to 40 bits. This is about ten times what that costs. */
static const double CHECKER_ERROR = 0x1p-37;

static inline int64_t row_start(int32_t i) {
    return (int64_t)i * (i + 1) / 2;
}

/* The triangle of n + 1 rows, a panel of as many columns, and room to align the panel. */
int64_t dsi_cholesky_workspace(int32_t n) {
    return row_start(n + 1) + (int64_t)PANEL * (n + 2);
}

int64_t dsi_cholesky_work(int32_t size) {
    return (int64_t)size * size * (size / 6 + PANEL) / (2 * PANEL);
}

/* At least the error of building the form plus that of factorising it, at any s. This is the
 * 2 (n + 8)^2 u A of (8), where DBL_EPSILON is 2 u and `magnitude` is A. */
static double rounding_margin(const dsi_quadratic *q, dsi_multipliers multipliers) {
    double span = q->total_vol + q->middle + q->radius;
    double magnitude = 1 + 4 * q->total_weight + q->offset + q->rate * q->total_vol;
    magnitude += multipliers.range * span * span;
    for (int32_t v = 0; v < q->size; v++) magnitude += 2 * fabs(multipliers.binary[v]);
    return DBL_EPSILON * (q->n + 8.0) * (q->n + 8.0) * magnitude;
}

/* What the checker loses by rounding its factor. Each entry is then off by a share of the longest
 * row, and is multiplied by entries of all the other rows. A row's length is the square root of the
 * form's diagonal entry. */
static double checker_margin(const double *form, int32_t order) {
    double total_length = 0;
    double longest = 0;
    for (int32_t i = 0; i < order; i++) {
        double norm = sqrt(fabs(form[row_start(i) + i]));
        total_length += norm;
        longest = greater(longest, norm);
    }
    return CHECKER_ERROR * order * longest * total_length;
}

/* Writes the matrix M of (4), less the margins. It is that of
 *
 *     cut - offset - rate vol + sum of binary (s^2 - s) + range ((vol - middle)^2 - radius^2).
 *
 * A term off the diagonal stands twice in M, so each entry has half of it. The linear terms are in
 * the last row, and the constant is in the last entry. */
static void build_form(const dsi_quadratic *q, dsi_multipliers multipliers, double *form,
                       dsi_run *run) {
    const double *binary = multipliers.binary;
    double *last_row = form + row_start(q->size);
    double off_middle = q->fixed_vol - q->middle;

    for (int32_t v = 0; v < q->size && !tick(run, v / 4 + 1); v++) {
        double *row = form + row_start(v);
        double range_vol = multipliers.range * q->vol[v];
        for (int32_t w = 0; w <= v; w++) row[w] = range_vol * q->vol[w];
        for (int64_t e = q->ptr[v]; e < q->ptr[v + 1] && q->adj[e] < v; e++)
            row[q->adj[e]] -= q->pair_weight[e] / 2;
        row[v] += binary[v];
        last_row[v] = (q->linear[v] - q->rate * q->vol[v] - binary[v]) / 2 + range_vol * off_middle;
    }

    double *last_entry = &last_row[q->size];
    double range_term = multipliers.range * (off_middle * off_middle - q->radius * q->radius);
    *last_entry = q->constant - q->offset - q->rate * q->fixed_vol + range_term;
    *last_entry -= rounding_margin(q, multipliers);
    if (q->is_recorded) *last_entry -= checker_margin(form, q->size + 1);
}

#if defined(DSI_GNU_C) && defined(__x86_64__) && !defined(_WIN32)
#define CAN_USE_AVX
typedef double four_doubles __attribute__((vector_size(32), aligned(8), may_alias));

/* subtract_products with AVX: the same operations in the same order, so with the same results. */
__attribute__((target("avx"))) static void subtract_in_fours(four_doubles *column,
                                                             const four_doubles *panel,
                                                             const double *row, int32_t count) {
    four_doubles first = column[0];
    four_doubles second = column[1];
    four_doubles third = column[2];
    four_doubles fourth = column[3];
    for (int32_t k = 0; k < count; k++) {
        first -= panel[0] * row[k];
        second -= panel[1] * row[k];
        third -= panel[2] * row[k];
        fourth -= panel[3] * row[k];
        panel += PANEL / 4;
    }
    column[0] = first;
    column[1] = second;
    column[2] = third;
    column[3] = fourth;
}
#endif

/* Takes the panel's first `count` columns, each times its entry of `row`, off the column. */
static void subtract_products(double *restrict column, const double *panel, const double *row,
                              int32_t count) {
#ifdef CAN_USE_AVX
    if (__builtin_cpu_supports("avx")) {
        subtract_in_fours((four_doubles *)column, (const four_doubles *)panel, row, count);
        return;
    }
#endif
    for (int32_t k = 0; k < count; k++) {
        for (int32_t r = 0; r < PANEL; r++) column[r] -= panel[r] * row[k];
        panel += PANEL;
    }
}

/* Replaces `rows` rows of the form, from row `first`, with the factor's. The rows before them must
 * be the factor's already. Returns whether their pivots are positive.
 *
 * It goes column by column, and keeps the factor's entry (first + r, j) in panel[j][r]. */
static int factorise_panel(double *form, int32_t first, int32_t rows, double (*panel)[PANEL],
                           dsi_run *run) {
    for (int32_t j = 0; j < first + rows && !tick(run, j / 2 + COLUMN_WORK); j++) {
        double *row = form + row_start(j);
        int32_t diagonal = j - first; /* Row j's place in the panel. */
        int is_in_panel = diagonal >= 0;
        if (is_in_panel)
            for (int32_t k = 0; k < j; k++) row[k] = panel[k][diagonal];

        double column[PANEL];
        for (int32_t r = 0; r < PANEL; r++)
            column[r] = r < rows && r >= diagonal ? form[row_start(first + r) + j] : 0;
        subtract_products(column, panel[0], row, j);

        if (is_in_panel) {
            double pivot = column[diagonal];
            if (!(pivot > 0 && pivot < INFINITY)) return 0;
            row[j] = sqrt(pivot);
        }
        for (int32_t r = 0; r < PANEL; r++) panel[j][r] = column[r] / row[j];
    }
    return !run->status;
}

int dsi_is_definite(const dsi_quadratic *q, dsi_multipliers multipliers, double *workspace,
                    dsi_run *run) {
    if (!(multipliers.range >= 0)) return 0;

    /* The panel follows the form, at the start of a cache line. */
    int32_t order = q->size + 1;
    double *form = workspace;
    double *panel_start = form + row_start(order);
    panel_start += PANEL - (uintptr_t)panel_start / sizeof(double) % PANEL;
    double (*panel)[PANEL] = (double (*)[PANEL])panel_start;

    build_form(q, multipliers, form, run);
    for (int32_t first = 0; first < order; first += PANEL) {
        int32_t rows = order - first < PANEL ? order - first : PANEL;
        if (!factorise_panel(form, first, rows, panel, run)) return 0;
    }
    return 1;
}
