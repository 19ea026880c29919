/* A random walk along the arcs piles up in sets that are easy to enter and hard to leave. */
#include "refine/bisection.h"

static const float LAZINESS = 0.25f;
static const double THINNEST = 1e-15, DENSEST = 1e15; /* Single precision holds this range. */

void dsi_walk(const dsi_digraph *graph, int32_t sweeps, float *density, dsi_run *run) {
    const dsi_digraph copy = *graph, *g = &copy;
    for (int32_t i = 0; i < g->n; i++) density[i] = 1;
    for (int32_t sweep = 0; sweep < sweeps; sweep++) {
        for (int32_t k = 0; k < g->n; k++) {
            int32_t i = sweep % 2 ? g->n - 1 - k : k;
            double arriving = 0;
            for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++)
                arriving += density[g->adj[e]] * in_at(g, e);
            double steady = g->out_degree[i] > 0 ? arriving / g->out_degree[i] : density[i];
            steady = greater(lesser(steady, DENSEST), THINNEST);
            density[i] = LAZINESS * density[i] + (1 - LAZINESS) * (float)steady;
            if (tick_row(run, g, i)) return;
        }
    }
}

/* The bits of a float are nearly 2^23 times its logarithm, and every CPU gives them alike. */
static int64_t log_quotient(float a, float b) {
    int32_t bits[2];
    memcpy(bits, (float[]){a, b}, sizeof bits);
    return (int64_t)bits[0] - bits[1];
}

void dsi_drift(int32_t n, const float *against, float *along) {
    int64_t sum = 0;
    for (int32_t i = 0; i < n; i++) sum += log_quotient(along[i], against[i]);
    for (int32_t i = 0; i < n; i++)
        along[i] = (float)(log_quotient(along[i], against[i]) - sum / n) * 0x1p-23f;
}

/* The level sets are taken at this many thresholds, so that one pass in node order prices them all.
 */
enum { LEVELS = 2048 };

void dsi_densest_set(const dsi_digraph *graph, dsi_floors floors, const float *density,
                     uint8_t *side, dsi_run *run) {
    const dsi_digraph g = *graph;
    dsi_arena arena = {run, NULL};
    int32_t levels = g.n < LEVELS / 4 ? 4 * g.n : LEVELS, best_level = 0;
    uint16_t *level = TAKE(&arena, uint16_t, g.n);
    double *added_cut = TAKE_ZEROED(&arena, double, levels);
    double *added_vol = TAKE_ZEROED(&arena, double, levels);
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
    for (int32_t i = 0; i < g.n && !tick_row(run, &g, i); i++) {
        double added = 0;
        for (int64_t e = g.ptr[i]; e < g.ptr[i + 1]; e++) {
            uint16_t other = level[g.adj[e]];
            added += out_at(&g, e) * BIT[other > level[i]] - in_at(&g, e) * BIT[other < level[i]];
        }
        added_cut[level[i]] += added;
        added_vol[level[i]] += g.vol[i];
    }
    double cut = 0, vol = 0, best = INFINITY;
    for (int32_t k = 0; k + 1 < levels; k++) {
        cut += added_cut[k];
        vol += added_vol[k];
        double ratio = allowed_ratio(floors, cut, g.total - vol, vol);
        best_level = ratio < best ? k : best_level;
        best = lesser(ratio, best);
    }
    for (int32_t i = 0; i < g.n; i++) side[i] = level[i] <= best_level;
done:
    dsi_release(&arena);
}
