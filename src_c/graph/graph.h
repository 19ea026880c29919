/* The one form of a graph, and what can be read off it without a search. */
#pragma once

#include "support/support.h"

/* A digraph on the pattern of A + A^T, without loops. Entry e of row i, with j = adj[e], holds the
 * weights out[e] of i -> j and in[e] of j -> i. In an undirected graph `out` and `in` are the same
 * array. Rows are sorted, except in the coarse graphs of coarsen/. */
typedef struct {
    int32_t n;
    const int64_t *ptr;
    const int32_t *adj;
    const void *out, *in;
    /* The bytes of a weight: 1, 4 or 8, for a uint8_t, a float or a double. This is an int16_t
     * because no kernel stores to that type. The compiler thus knows that it stays the same in a
     * loop, and can test it once outside. */
    int16_t width;
    const double *out_degree, *in_degree; /* The row sums of `out` and `in`. */
    const double *vol;                    /* Volumes do not depend on the arcs, and may be 0. */
    double total;                         /* The sum of `vol`. */
} dsi_digraph;

/* A cut is an array `side` of zeros and ones. Its ratio is the weight of the arcs from side 1 to
 * side 0 over the smaller volume. It is allowed when side s has volume at least of[s] > 0, which
 * expresses both a least balance and a direction. */
typedef struct {
    double of[2];
} dsi_floors;

/* A node's role in a search for a set: it is fixed outside, fixed inside, or still undecided. */
enum { DSI_OUT, DSI_IN, DSI_FREE };

typedef struct {
    double leaving[2]; /* The weight of the arcs that leave each side. */
    double vol[2];
} dsi_measures;

/* ---- Reading a graph ---- */

static inline double weight_at(const void *weights, int32_t width, int64_t e) {
    if (width == 1) return ((const uint8_t *)weights)[e];
    if (width == 4) return ((const float *)weights)[e];
    return ((const double *)weights)[e];
}

/* The weight must be within the range of its type. */
static inline void set_weight(void *weights, int32_t width, int64_t e, double weight) {
    if (width == 1) ((uint8_t *)weights)[e] = (uint8_t)weight;
    if (width == 4) ((float *)weights)[e] = (float)weight;
    if (width == 8) ((double *)weights)[e] = weight;
}

static inline const void *weight_address(const dsi_digraph *g, const void *weights, int64_t e) {
    return (const char *)weights + e * g->width;
}

static inline double out_at(const dsi_digraph *g, int64_t e) {
    return weight_at(g->out, g->width, e);
}

static inline double in_at(const dsi_digraph *g, int64_t e) {
    return weight_at(g->in, g->width, e);
}

static inline double both_at(const dsi_digraph *g, int64_t e) {
    return out_at(g, e) + in_at(g, e);
}

static inline int64_t row_length(const dsi_digraph *g, int32_t i) {
    return g->ptr[i + 1] - g->ptr[i];
}

enum { LEAD = 8 }; /* Loops over listed nodes begin to fetch a node so many places before it. */

/* For a loop over listed nodes that is at place k and moves by `stride`: fetches the rows that come
 * soon. The list must go on for LEAD more places. */
static inline void prefetch_rows(const dsi_digraph *g, const int32_t *nodes, int64_t k,
                                 int stride) {
    int64_t soon = g->ptr[nodes[k + LEAD / 2 * stride]];
    PREFETCH(&g->ptr[nodes[k + LEAD * stride]]);
    PREFETCH(&g->adj[soon]);
    PREFETCH(weight_address(g, g->out, soon));
    PREFETCH(weight_address(g, g->in, soon));
}

static inline int64_t entry_count(const dsi_digraph *g) {
    return g->ptr[g->n];
}

static inline int is_undirected(const dsi_digraph *g) {
    return g->out == g->in;
}

/* Nodes plus entries, which is the work of one pass. */
static inline int64_t graph_size(const dsi_digraph *g) {
    return g->n + entry_count(g);
}

/* Counts the work of reading row i, and says whether the kernel must return. */
static inline int tick_row(dsi_run *run, const dsi_digraph *g, int32_t i) {
    return tick(run, row_length(g, i) + 1);
}

static inline double degree(const dsi_digraph *g, int32_t i) {
    return g->out_degree[i] + g->in_degree[i];
}

/* The entry of the sorted row j that leads to i, which must exist. This binary search, which is
 * branch-free on purpose, is cheaper than storing the reverse of every entry. */
static inline int64_t entry_to(const dsi_digraph *g, int32_t j, int32_t i) {
    int64_t e = g->ptr[j];
    for (int64_t length = row_length(g, j); length > 1; length -= length / 2)
        e += g->adj[e + length / 2] <= i ? length / 2 : 0;
    return e;
}

/* The same graph with every arc turned round. It shares the arrays. */
static inline dsi_digraph reversed(const dsi_digraph *g) {
    dsi_digraph result = *g;
    result.out = g->in;
    result.in = g->out;
    result.out_degree = g->in_degree;
    result.in_degree = g->out_degree;
    return result;
}

/* The ratio of a cut, or infinity if the floors do not allow it. */
static inline double allowed_ratio(dsi_floors floors, double cut, double vol0, double vol1) {
    if (vol0 < floors.of[0] || vol1 < floors.of[1]) return INFINITY;
    return greater(cut, 0) / lesser(vol0, vol1);
}

/* Whether node i has a neighbour on the other side. This is branch-free on purpose. */
static inline int is_on_border(const dsi_digraph *g, const uint8_t *side, int32_t i) {
    uint8_t own = side[i];
    int differs = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) differs |= side[g->adj[e]] ^ own;
    return differs;
}

static inline void swap_sides(int32_t n, uint8_t *side) {
    for (int32_t i = 0; i < n; i++) side[i] ^= 1;
}

/* ---- A pass on several threads ---- */

enum { DSI_MAX_BLOCKS = 32 };

/* The nodes from `begin` up to, but without, `end`. */
typedef struct {
    int32_t index, begin, end;
} dsi_block;

typedef void dsi_block_job(void *context, dsi_block block, dsi_run *run);

int32_t dsi_block_count(const dsi_digraph *g);

typedef struct {
    dsi_sum vol[2];
    int64_t entries1; /* The rows of side 1 have so many. */
} dsi_side_sizes;

/* The sizes of a cut's two sides, among the nodes of a block. */
dsi_side_sizes dsi_sizes_in_block(const dsi_digraph *g, const uint8_t *side, dsi_block block);

/* Runs the job on each block of the graph's nodes, on the run's team if it has one. */
void dsi_in_blocks(const dsi_digraph *g, dsi_block_job *job, void *context, dsi_run *run);

/* Some of the listed nodes of a scan. */
typedef struct {
    const int32_t *nodes;
    int32_t count;
    void *notes; /* It has room for one note for each of these nodes and each of their entries. */
    int64_t n_notes;
    int64_t work; /* It starts as the nodes plus their entries, and the reader may correct it. */
} dsi_slice;

/* Reads a slice's rows, beside other threads. It may write only what belongs to its own nodes and
 * no other slice reads. For all other changes it makes notes. */
typedef void dsi_row_reader(void *context, dsi_slice *slice);

typedef struct {
    dsi_row_reader *read;
    /* Carries out the notes of a turn, on one thread. A nonzero result ends the scan. If `read`
     * makes no notes, this is NULL and so is `notes`. */
    int (*commit)(void *context, const void *notes, int64_t count);
    void *context;
    void *notes; /* Scratch space for dsi_max_notes of them. */
    int64_t note_size;
} dsi_row_scan;

/* The most notes that one turn of a scan can make. O(n). */
int64_t dsi_max_notes(const dsi_digraph *g);

/* Scans the rows of distinct nodes, on the run's team if it has one. O(the listed rows). */
void dsi_scan_rows(const dsi_digraph *g, const int32_t *nodes, int32_t count, dsi_row_scan scan,
                   dsi_run *run);

/* ---- Building a graph ---- */

/* A sparse matrix in compressed rows, whose weights have this width. */
typedef struct {
    int64_t *ptr;
    int32_t *index;
    void *weight;
    int32_t width;
} dsi_csr;

/* Sorts m arcs by tail into `matrix`, whose ptr starts as zeros. Rows stay unsorted. O(m). */
void dsi_group(int32_t n, int64_t m, const int32_t *tail, const int32_t *head, const double *weight,
               dsi_csr matrix, dsi_run *run);

/* The fewest bytes that hold each of these weights exactly. O(count). */
int32_t dsi_narrowest_width(int64_t count, const double *weights);

/* What dsi_build finds out about the weights. */
typedef struct {
    double lightest; /* No positive weight off the diagonal is less. */
    int whole, symmetric;
} dsi_facts;

/* Merges the CSR matrix A, whose rows are sorted and without repeats, with its transpose. adj, out
 * and in have room for twice its entries, in weights of this width. `loop` starts as zeros, and
 * gets the diagonal. O(m). */
dsi_facts dsi_build(int32_t n, const int64_t *a_ptr, const int32_t *a_index, const double *a_weight,
                    int64_t *ptr, int32_t *adj, void *out, void *in, int32_t width,
                    double *out_degree, double *in_degree, double *loop, dsi_run *run);

/* The graph of the listed nodes, in the arena, with its rows in their order. `number` is scratch
 * space for each node of g, which must be zeros and is left so. O(the listed rows). */
dsi_digraph dsi_subgraph(const dsi_digraph *g, const int32_t *nodes, int32_t size, int32_t *number,
                         dsi_arena *arena);

/* ---- Connectivity ---- */

/* This is quicker than dsi_components, and most graphs need no more. O(m). */
int dsi_is_strongly_connected(const dsi_digraph *g, int32_t workers, dsi_run *run);

/* Numbers the strong components so that no arc leads to a higher one; returns the count. O(m). */
int32_t dsi_components(const dsi_digraph *g, int32_t *component, dsi_run *run);

/* How much flow each node can exchange with the graph at large, roughly. O(m) at most. */
void dsi_strengths(const dsi_digraph *g, double *strength, dsi_run *run);

/* ---- Cuts ---- */

/* Measures a cut by compensated sums of nonnegative terms, so rightly to within ROUND_UP.
 * O(n + entries of the side that has fewer). */
dsi_measures dsi_measure(const dsi_digraph *g, const uint8_t *side);

/* The same to the last digit, on the run's team. It finishes even if the run is stopped. */
dsi_measures dsi_measure_on_team(const dsi_digraph *g, const uint8_t *side, dsi_run *run);

/* Marks the nodes of side `which` that have a neighbour on the other. O(n + their entries). */
void dsi_mark_border(const dsi_digraph *g, const uint8_t *side, uint8_t which, uint8_t *marks,
                     dsi_run *run);

/* A well-balanced allowed cut of ratio 0, from the `count` strong components. Returns whether it
 * found one. O(m). */
int dsi_zero_cut(const dsi_digraph *g, dsi_floors floors, const int32_t *component, int32_t count,
                 uint8_t *side, dsi_run *run);

/* The best allowed level set of `score`, either way round; returns whether there is one. O(m). */
int dsi_sweep(const dsi_digraph *g, dsi_floors floors, const double *score, uint8_t *side,
              dsi_run *run);

/* The node that is the best allowed side `as_side` on its own, or -1. O(n). */
int32_t dsi_best_node(const dsi_digraph *g, dsi_floors floors, uint8_t as_side);
