/* The weights that run between layers, and between the bins that layers are made of. */
#include "layers/layers.h"

dsi_crossing dsi_crossing_weights(const dsi_digraph *g, const int32_t *layer, dsi_run *run) {
    dsi_crossing crossing = {0, 0};
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            double is_higher = BIT[layer[g->adj[e]] > layer[i]];
            crossing.forward += is_higher * out_at(g, e);
            crossing.backward += is_higher * in_at(g, e);
        }
    }
    return crossing;
}

void dsi_bin_flows(const dsi_digraph *g, const int32_t *bin, int32_t bins, double *flow,
                   dsi_run *run) {
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        double *row = flow + (int64_t)bin[i] * bins;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) row[bin[g->adj[e]]] += out_at(g, e);
    }
}
