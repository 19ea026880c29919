/* From a CSR matrix to the two-way rows of dsi_digraph: a counting transpose, then a merge. */
#include "graph/graph.h"

enum { LOOKAHEAD = 24 }; /* Memory is fetched so many entries before it is needed. */

/* No heavier weight is stored as a float, since coarse levels keep sums of them as floats too. */
static const double HEAVIEST_FLOAT = 0x1p64;

/* Prepares an empty matrix for m entries, of which entry e goes into row[e]. ptr[j + 1] becomes the
 * place of row j's next entry. Once all are appended, it is thus the start of row j + 1. */
static void open_rows(int32_t n, int64_t m, const int32_t *row, dsi_csr matrix, dsi_run *run) {
    for (int64_t e = 0; e < m && !tick(run, 1); e++) matrix.ptr[row[e] + 1]++;
    int64_t start = 0;
    for (int32_t j = 0; j < n; j++) {
        int64_t length = matrix.ptr[j + 1];
        matrix.ptr[j + 1] = start;
        start += length;
    }
}

/* Appends to row[e]. Each append misses the cache, so the ones to come are fetched ahead. */
static inline void append(dsi_csr matrix, const int32_t *row, int64_t e, int64_t m, int32_t column,
                          double weight) {
    if (e + 2 * LOOKAHEAD < m) {
        int64_t soon = matrix.ptr[row[e + LOOKAHEAD] + 1];
        PREFETCH(&matrix.ptr[row[e + 2 * LOOKAHEAD] + 1]);
        PREFETCH(&matrix.index[soon]);
        PREFETCH((char *)matrix.weight + soon * matrix.width);
    }
    int64_t slot = matrix.ptr[row[e] + 1]++;
    matrix.index[slot] = column;
    set_weight(matrix.weight, matrix.width, slot, weight);
}

void dsi_group(int32_t n, int64_t m, const int32_t *tail, const int32_t *head, const double *weight,
               dsi_csr matrix, dsi_run *run) {
    open_rows(n, m, tail, matrix, run);
    for (int64_t e = 0; e < m && !tick(run, 1); e++) append(matrix, tail, e, m, head[e], weight[e]);
}

static void transpose(int32_t n, const int64_t *ptr, const int32_t *index, const double *weight,
                      dsi_csr result, dsi_run *run) {
    int64_t m = ptr[n];
    open_rows(n, m, index, result, run);
    for (int32_t i = 0; i < n && !tick(run, ptr[i + 1] - ptr[i] + 1); i++)
        for (int64_t e = ptr[i]; e < ptr[i + 1]; e++) append(result, index, e, m, i, weight[e]);
}

int32_t dsi_narrowest_width(int64_t count, const double *weights) {
    int32_t width = sizeof(uint8_t);
    for (int64_t e = 0; e < count; e++) {
        double weight = weights[e];
        if (weight <= UINT8_MAX && weight == (uint8_t)weight) continue;
        if (weight > HEAVIEST_FLOAT || weight != (float)weight) return sizeof(double);
        width = sizeof(float);
    }
    return width;
}

/* From 2^52 on, every double is whole. */
static inline int is_whole(double weight) {
    return weight >= 0x1p52 || weight == (double)(int64_t)weight;
}

dsi_facts dsi_build(int32_t n, const int64_t *a_ptr, const int32_t *a_index, const double *a_weight,
                    int64_t *ptr, int32_t *adj, void *out, void *in, int32_t width,
                    double *out_degree, double *in_degree, double *loop, dsi_run *run) {
    /* The transpose waits in the second half of the result, which the merge never overtakes. */
    dsi_arena arena = {run, NULL};
    dsi_csr transposed = {
        .ptr = TAKE_ZEROED(&arena, int64_t, (int64_t)n + 1),
        .index = adj + a_ptr[n],
        .weight = (char *)in + a_ptr[n] * width,
        .width = width,
    };
    if (!run->status) transpose(n, a_ptr, a_index, a_weight, transposed, run);

    dsi_facts facts = {.lightest = INFINITY, .whole = 1, .symmetric = 1};
    int64_t m = 0;
    ptr[0] = 0;
    for (int32_t i = 0; i < n && !run->status; i++) {
        /* Merge the arcs that leave i with those that enter it. A list that has ended reads
         * as n. */
        int64_t next_out = a_ptr[i];
        int64_t out_end = a_ptr[i + 1];
        int64_t next_in = transposed.ptr[i];
        int64_t in_end = transposed.ptr[i + 1];
        dsi_sum leaving = {0, 0};
        dsi_sum entering = {0, 0};
        while (next_out < out_end || next_in < in_end) {
            int32_t head = next_out < out_end ? a_index[next_out] : n;
            int32_t tail = next_in < in_end ? transposed.index[next_in] : n;
            int32_t j = head < tail ? head : tail;
            double to = 0;
            double from = 0;
            if (head == j) {
                to = a_weight[next_out];
                next_out++;
            }
            if (tail == j) {
                from = weight_at(transposed.weight, width, next_in);
                next_in++;
            }

            if (j == i) {
                loop[i] = to;
            } else if (to > 0 || from > 0) {
                facts.symmetric &= to == from;
                adj[m] = j;
                set_weight(out, width, m, to);
                set_weight(in, width, m, from);
                m++;
                sum_add(&leaving, to);
                sum_add(&entering, from);
            }
        }
        ptr[i + 1] = m;
        out_degree[i] = sum_value(leaving);
        in_degree[i] = sum_value(entering);

        for (int64_t e = a_ptr[i]; e < out_end; e++) {
            double weight = a_weight[e];
            facts.whole &= is_whole(weight);
            if (weight < facts.lightest && weight > 0 && a_index[e] != i) facts.lightest = weight;
        }
        tick(run, m - ptr[i] + 1);
    }
    dsi_release(&arena);
    return facts;
}
