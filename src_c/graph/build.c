/* From a CSR matrix to the two-way rows of dsi_digraph: a counting transpose, then a merge. */
#include "graph/graph.h"

enum { LOOKAHEAD = 24 };

/* a.ptr[j + 1] becomes the cursor of row j, and so ends as the start of row j + 1. */
static void open_rows(int32_t n, int64_t m, const int32_t *row, dsi_csr a, dsi_run *run) {
    for (int64_t e = 0; e < m && !tick(run, 1); e++) a.ptr[row[e] + 1]++;
    int64_t start = 0;
    for (int32_t j = 0; j < n; j++) {
        int64_t length = a.ptr[j + 1];
        a.ptr[j + 1] = start;
        start += length;
    }
}

/* Appends to row[e]. Each append misses the cache, so the ones to come are fetched ahead. */
static inline void append(dsi_csr a, const int32_t *row, int64_t e, int64_t m, int32_t column,
                          double weight) {
    if (e + 2 * LOOKAHEAD < m) {
        int64_t soon = a.ptr[row[e + LOOKAHEAD] + 1];
        PREFETCH(&a.ptr[row[e + 2 * LOOKAHEAD] + 1]);
        PREFETCH(&a.index[soon]);
        PREFETCH((char *)a.weight + soon * a.width);
    }
    int64_t slot = a.ptr[row[e] + 1]++;
    a.index[slot] = column;
    set_weight(a.weight, a.width, slot, weight);
}

void dsi_group(int32_t n, int64_t m, const int32_t *tail, const int32_t *head, const double *weight,
               dsi_csr a, dsi_run *run) {
    open_rows(n, m, tail, a, run);
    for (int64_t e = 0; e < m && !tick(run, 1); e++) append(a, tail, e, m, head[e], weight[e]);
}

static void transpose(int32_t n, const int64_t *ptr, const int32_t *index, const double *weight,
                      dsi_csr t, dsi_run *run) {
    int64_t m = ptr[n];
    open_rows(n, m, index, t, run);
    for (int32_t i = 0; i < n && !tick(run, ptr[i + 1] - ptr[i] + 1); i++)
        for (int64_t e = ptr[i]; e < ptr[i + 1]; e++) append(t, index, e, m, i, weight[e]);
}

int32_t dsi_narrowest_width(int64_t count, const double *weights) {
    const double heaviest_single = 0x1p64; /* Coarse levels keep sums of these as floats too. */
    int32_t width = 1;
    for (int64_t e = 0; e < count; e++) {
        double weight = weights[e];
        if (weight <= UINT8_MAX && weight == (uint8_t)weight) continue;
        if (weight > heaviest_single || weight != (float)weight) return 8;
        width = 4;
    }
    return width;
}

dsi_facts dsi_build(int32_t n, const int64_t *a_ptr, const int32_t *a_index, const double *a_weight,
                    int64_t *ptr, int32_t *adj, void *out, void *in, int32_t width,
                    double *out_degree, double *in_degree, double *loop, dsi_run *run) {
    /* The transpose waits in the second half of the result, which the merge never overtakes. */
    dsi_arena arena = {run, NULL};
    dsi_csr t = {TAKE_ZEROED(&arena, int64_t, (int64_t)n + 1), adj + a_ptr[n],
                 (char *)in + a_ptr[n] * width, width};
    if (!run->status) transpose(n, a_ptr, a_index, a_weight, t, run);
    dsi_facts facts = {INFINITY, 1, 1};
    int64_t m = ptr[0] = 0;
    for (int32_t i = 0; i < n && !run->status; i++) {
        int64_t a = a_ptr[i], a_end = a_ptr[i + 1], b = t.ptr[i], b_end = t.ptr[i + 1];
        dsi_sum leaving = {0, 0}, entering = {0, 0};
        while (a < a_end || b < b_end) {
            int32_t head = a < a_end ? a_index[a] : n, tail = b < b_end ? t.index[b] : n;
            int32_t j = head < tail ? head : tail;
            double to = head == j ? a_weight[a++] : 0,
                   from = tail == j ? weight_at(t.weight, width, b++) : 0;
            if (j == i) {
                loop[i] = to;
            } else if (to > 0 || from > 0) {
                facts.symmetric &= to == from;
                adj[m] = j;
                set_weight(out, width, m, to);
                set_weight(in, width, m++, from);
                sum_add(&leaving, to);
                sum_add(&entering, from);
            }
        }
        for (int64_t e = a_ptr[i]; e < a_end; e++) {
            double weight = a_weight[e];
            facts.whole &= weight >= 0x1p52 || weight == (double)(int64_t)weight;
            if (weight < facts.lightest && weight > 0 && a_index[e] != i) facts.lightest = weight;
        }
        ptr[i + 1] = m;
        out_degree[i] = sum_value(leaving);
        in_degree[i] = sum_value(entering);
        tick(run, m - ptr[i] + 1);
    }
    dsi_release(&arena);
    return facts;
}
