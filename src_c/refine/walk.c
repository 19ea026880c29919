/* A random walk along the arcs piles up in sets that are easy to enter and hard to leave. */
#include "refine/bisection.h"

static const float LAZINESS = 0.25f;
static const double THINNEST = 1e-15, DENSEST = 1e15; /* Single precision holds this range. */

/* Each walk's mass at a node, over the node's degree in its direction. */
typedef struct {
    float along, against;
} densities;

static inline float settled(float density, double arriving, double degree) {
    double steady = degree > 0 ? greater(lesser(arriving / degree, DENSEST), THINNEST) : density;
    return LAZINESS * density + (1 - LAZINESS) * (float)steady;
}

void dsi_walk(const dsi_digraph *graph, int32_t sweeps, float *quotient, dsi_run *run) {
    const dsi_digraph g = *graph;
    dsi_arena arena = {run, NULL};
    densities *at = TAKE(&arena, densities, g.n);
    for (int32_t i = 0; i < g.n && at; i++) at[i] = (densities){1, 1};
    for (int32_t sweep = 0; sweep < sweeps; sweep++) {
        for (int32_t k = 0; k < g.n && !run->status; k++) {
            int32_t i = sweep % 2 ? g.n - 1 - k : k;
            double along = 0, against = 0;
            for (int64_t e = g.ptr[i]; e < g.ptr[i + 1]; e++) {
                along += at[g.adj[e]].along * in_at(&g, e);
                against += at[g.adj[e]].against * out_at(&g, e);
            }
            at[i].along = settled(at[i].along, along, g.out_degree[i]);
            at[i].against = settled(at[i].against, against, g.in_degree[i]);
            tick_row(run, &g, i);
        }
    }
    for (int32_t i = 0; i < g.n && !run->status; i++) quotient[i] = at[i].along / at[i].against;
    dsi_release(&arena);
}

/* The bits of a float are nearly 2^23 times its logarithm, and every CPU gives them alike. */
static int64_t bits_of_float(float x) {
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

void dsi_take_logarithms(int32_t n, float *x) {
    int64_t sum = 0;
    for (int32_t i = 0; i < n; i++) sum += bits_of_float(x[i]);
    for (int32_t i = 0; i < n; i++) x[i] = (float)(bits_of_float(x[i]) - sum / n) * 0x1p-23f;
}

/* The level sets are taken at this many thresholds, so that one pass in node order prices
 * them all. */
enum { LEVELS = 2048 };

/* For each block of nodes and each level, what those nodes add to the set's cut and volume. */
typedef struct {
    const dsi_digraph *g;
    const uint16_t *level;
    int32_t levels;
    double *added_cut, *added_vol;
} level_tables;

static void price_levels(void *context, dsi_block block, dsi_run *run) {
    const level_tables *tables = context;
    const dsi_digraph g = *tables->g;
    const uint16_t *level = tables->level;
    double *added_cut = tables->added_cut + block.index * tables->levels;
    double *added_vol = tables->added_vol + block.index * tables->levels;
    for (int32_t i = block.begin; i < block.end && !tick_row(run, &g, i); i++) {
        double added = 0;
        for (int64_t e = g.ptr[i]; e < g.ptr[i + 1]; e++) {
            uint16_t other = level[g.adj[e]];
            added += out_at(&g, e) * BIT[other > level[i]] - in_at(&g, e) * BIT[other < level[i]];
        }
        added_cut[level[i]] += added;
        added_vol[level[i]] += g.vol[i];
    }
}

void dsi_densest_set(const dsi_digraph *graph, dsi_floors floors, const float *density,
                     uint8_t *side, dsi_run *run) {
    const dsi_digraph g = *graph;
    dsi_arena arena = {run, NULL};
    int32_t levels = g.n < LEVELS / 4 ? 4 * g.n : LEVELS, best_level = 0;
    uint16_t *level = TAKE(&arena, uint16_t, g.n);
    int32_t cells = dsi_block_count(&g) * levels;
    level_tables tables = {.g = &g, .level = level, .levels = levels};
    tables.added_cut = TAKE_ZEROED(&arena, double, cells);
    tables.added_vol = TAKE_ZEROED(&arena, double, cells);
    memset(side, 0, (size_t)g.n);
    if (run->status) goto done;
    double thinnest = INFINITY, densest = 0;
    for (int32_t i = 0; i < g.n; i++) {
        thinnest = lesser(thinnest, density[i]);
        densest = greater(densest, density[i]);
    }
    /* The bits of a double space the thresholds nearly evenly on a logarithmic scale. */
    double per_bit = levels / ((double)(bits_of(densest) - bits_of(thinnest)) * ROUND_UP + 1);
    for (int32_t i = 0; i < g.n; i++)
        level[i] = (uint16_t)((double)(int64_t)(bits_of(densest) - bits_of(density[i])) * per_bit);
    dsi_in_blocks(&g, price_levels, &tables, run);

    double cut = 0, vol = 0, best = INFINITY;
    for (int32_t k = 0; k + 1 < levels; k++) {
        for (int32_t cell = k; cell < cells; cell += levels) {
            cut += tables.added_cut[cell];
            vol += tables.added_vol[cell];
        }
        double ratio = allowed_ratio(floors, cut, g.total - vol, vol);
        best_level = ratio < best ? k : best_level;
        best = lesser(ratio, best);
    }
    for (int32_t i = 0; i < g.n; i++) side[i] = level[i] <= best_level;
done:
    dsi_release(&arena);
}
