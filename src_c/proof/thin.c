/* Lighter weights that flow in and out of each node more evenly (docs/proofs.md).
 *
 * Each node has a height, and an arc that runs downhill loses weight by the quotient of its ends'.
 * A node rises while more leaves it than enters. Any heights are sound: no arc ever gains. */
#include "proof/proof.h"

static const double GREATEST_RISE = 4; /* A height may change by this factor in one round. */

static inline double kept(double weight, double from, double to) {
    return weight * lesser(to / from, 1);
}

void dsi_thin(const dsi_digraph *g, int32_t rounds, double *out, double *in, double *out_degree,
              double *in_degree, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    double *height = TAKE(&arena, double, g->n);
    for (int32_t i = 0; i < g->n && height; i++) {
        height[i] = 1;
        out_degree[i] = g->out_degree[i];
        in_degree[i] = g->in_degree[i];
    }
    for (int32_t k = 0; k < rounds && !run->status; k++) {
        for (int32_t i = 0; i < g->n; i++) {
            double rise = out_degree[i] == in_degree[i] ? 1 : sqrt(out_degree[i] / in_degree[i]);
            height[i] *= greater(lesser(rise, GREATEST_RISE), 1 / GREATEST_RISE);
        }
        for (int32_t i = 0; i < g->n && !tick(run, 2 * row_length(g, i) + 1); i++) {
            out_degree[i] = in_degree[i] = 0;
            for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
                out_degree[i] += out[e] = kept(out_at(g, e), height[i], height[g->adj[e]]);
                in_degree[i] += in[e] = kept(in_at(g, e), height[g->adj[e]], height[i]);
            }
        }
    }
    dsi_release(&arena);
}
