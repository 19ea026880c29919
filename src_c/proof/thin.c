/* Lighter weights that flow in and out of each node more evenly (docs/proofs.md, "By quadratics").
 *
 * Each node has a height. An arc that runs downhill is multiplied by its head's height over its
 * tail's. A node rises while more leaves it than enters. Any heights are sound, since no arc ever
 * gains weight. */
#include "proof/proof.h"

static const double GREATEST_RISE = 4; /* A height may change by this factor in one round. */

static inline double kept(double weight, double tail_height, double head_height) {
    return weight * lesser(head_height / tail_height, 1);
}

void dsi_thin(const dsi_digraph *g, int32_t rounds, double *out, double *in, double *out_degree,
              double *in_degree, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    double *height = TAKE(&arena, double, g->n);
    if (!height) return;
    for (int32_t i = 0; i < g->n; i++) {
        height[i] = 1;
        out_degree[i] = g->out_degree[i];
        in_degree[i] = g->in_degree[i];
    }

    for (int32_t k = 0; k < rounds && !run->status; k++) {
        for (int32_t i = 0; i < g->n; i++) {
            if (out_degree[i] == in_degree[i]) continue;
            double rise = sqrt(out_degree[i] / in_degree[i]);
            height[i] *= greater(lesser(rise, GREATEST_RISE), 1 / GREATEST_RISE);
        }
        for (int32_t i = 0; i < g->n && !tick(run, 2 * row_length(g, i) + 1); i++) {
            out_degree[i] = 0;
            in_degree[i] = 0;
            for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
                int32_t j = g->adj[e];
                out[e] = kept(out_at(g, e), height[i], height[j]);
                out_degree[i] += out[e];
                in[e] = kept(in_at(g, e), height[j], height[i]);
                in_degree[i] += in[e];
            }
        }
    }
    dsi_release(&arena);
}
