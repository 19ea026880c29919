/* The weights and volumes of a cut, from scratch. */
#include "graph/graph.h"

enum { BATCH = 8 }; /* Adding so few terms plainly keeps the error within ROUND_UP. */

dsi_measures dsi_measure(const dsi_digraph *g, const uint8_t *side) {
    dsi_sum vol0 = {0, 0}, vol1 = {0, 0}, leaving = {0, 0}, entering = {0, 0};
    int64_t entries = 0;
    for (int32_t i = 0; i < g->n; i++) {
        sum_add(&vol0, g->vol[i] * BIT[!side[i]]);
        sum_add(&vol1, g->vol[i] * BIT[side[i]]);
        entries += row_length(g, i) * side[i];
    }
    /* A tie goes to the side of node 0, so that a cut and its mirror image sum in one order. */
    uint8_t shorter = 2 * entries == g->ptr[g->n] ? side[0] : 2 * entries < g->ptr[g->n];
    for (int32_t i = 0; i < g->n; i++) {
        if (side[i] != shorter) continue;
        int crosses = 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) crosses |= side[g->adj[e]] ^ shorter;
        for (int64_t e = g->ptr[i]; crosses && e < g->ptr[i + 1];) {
            int64_t end = e + BATCH < g->ptr[i + 1] ? e + BATCH : g->ptr[i + 1];
            double to = 0, from = 0;
            for (; e < end; e++) {
                to += BIT[side[g->adj[e]] ^ shorter] * out_at(g, e);
                from += BIT[side[g->adj[e]] ^ shorter] * in_at(g, e);
            }
            sum_add(&leaving, to);
            sum_add(&entering, from);
        }
    }
    dsi_measures result = {{0, 0}, {sum_value(vol0), sum_value(vol1)}};
    result.leaving[shorter] = sum_value(leaving);
    result.leaving[!shorter] = sum_value(entering);
    return result;
}
