/* The weights and volumes of a cut, from scratch. */
#include "internal.h"

dsi_measures dsi_measure(const dsi_graph *g, const uint8_t *side) {
    double vol0 = 0, vol1 = 0, leaving = 0, entering = 0;
    int64_t entries = 0;
    for (int32_t i = 0; i < g->n; i++) {
        vol0 += g->vol[i] * (1 - side[i]);
        vol1 += g->vol[i] * side[i];
        entries += row_length(g, i) * side[i];
    }
    /* A tie goes to the side of node 0, so that a cut and its mirror image sum in one order. */
    uint8_t shorter = 2 * entries == g->ptr[g->n] ? side[0] : 2 * entries < g->ptr[g->n];
    for (int32_t i = 0; i < g->n; i++) {
        if (side[i] != shorter) continue;
        double to = 0, from = 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            double crosses = side[g->adj[e]] ^ shorter;
            to += crosses * g->out[e];
            from += crosses * g->in[e];
        }
        leaving += to;
        entering += from;
    }
    dsi_measures result = {{0, 0}, {vol0, vol1}};
    result.leaving[shorter] = leaving;
    result.leaving[!shorter] = entering;
    return result;
}
