/* A random walk along the arcs piles up in sets that are easy to enter and hard to leave. */
#include "refine/bisection.h"

static const float LAZINESS = 0.25f;
static const double THINNEST = 1e-15, DENSEST = 1e15; /* Single precision holds this range. */

void dsi_walk(const dsi_digraph *g, int32_t sweeps, float *density, dsi_run *run) {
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

void dsi_densest_set(const dsi_digraph *g, dsi_floors floors, const float *density, uint8_t *side,
                     dsi_run *run) {
    const uint64_t leading_bits = ~UINT64_C(0) << 40; /* The sort skips the bytes that are 0. */
    dsi_arena arena = {run, NULL};
    double *key = TAKE(&arena, double, g->n);
    int32_t *order = TAKE(&arena, int32_t, g->n), best_size = 1;
    memset(side, 0, (size_t)g->n);
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++) {
        uint64_t bits = bits_of(1 / (double)density[i]) & leading_bits;
        memcpy(&key[i], &bits, sizeof bits);
    }
    dsi_sort(g->n, key, order, run);
    double cut = 0, vol = 0, best = INFINITY;
    for (int32_t k = 0; k + 1 < g->n && !run->status; k++) {
        int32_t i = order[k];
        double shared = 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++)
            shared += BIT[side[g->adj[e]]] * both_at(g, e);
        side[i] = 1;
        cut += g->out_degree[i] - shared;
        vol += g->vol[i];
        double ratio = allowed_ratio(floors, cut, g->total - vol, vol);
        if (ratio < best) {
            best = ratio;
            best_size = k + 1;
        }
        tick(run, 2 * row_length(g, i) + 2);
    }
    for (int32_t k = best_size; k < g->n && !run->status; k++) side[order[k]] = 0;
done:
    dsi_release(&arena);
}
