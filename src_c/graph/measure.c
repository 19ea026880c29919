/* The weights and volumes of a cut, from scratch. Its loops are branch-free on purpose. */
#include "graph/graph.h"

enum { BATCH = 8 }; /* Adding so few terms plainly keeps the error within ROUND_UP. */

static inline int is_on_boundary(const dsi_digraph *g, const uint8_t *side, int32_t i) {
    uint8_t own = side[i];
    int differs = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) differs |= side[g->adj[e]] ^ own;
    return differs;
}

/* Adds the weights between node i and the other side. */
static inline void add_crossing_arcs(const dsi_digraph *g, const uint8_t *side, int32_t i,
                                     dsi_sum *leaving, dsi_sum *entering) {
    uint8_t own = side[i];
    int64_t row_end = g->ptr[i + 1];
    for (int64_t begin = g->ptr[i]; begin < row_end; begin += BATCH) {
        int64_t end = begin + BATCH < row_end ? begin + BATCH : row_end;
        double to = 0;
        double from = 0;
        for (int64_t e = begin; e < end; e++) {
            double crosses = BIT[side[g->adj[e]] ^ own];
            to += crosses * out_at(g, e);
            from += crosses * in_at(g, e);
        }
        sum_add(leaving, to);
        sum_add(entering, from);
    }
}

dsi_measures dsi_measure(const dsi_digraph *g, const uint8_t *side) {
    dsi_sum vol0 = {0, 0};
    dsi_sum vol1 = {0, 0};
    int64_t entries1 = 0;
    for (int32_t i = 0; i < g->n; i++) {
        sum_add(&vol0, g->vol[i] * BIT[!side[i]]);
        sum_add(&vol1, g->vol[i] * BIT[side[i]]);
        entries1 += row_length(g, i) * side[i];
    }

    /* Only the side with fewer entries is read. A tie goes to the side of node 0, so that a cut and
     * its mirror image sum in one order. */
    int64_t entries0 = entry_count(g) - entries1;
    uint8_t shorter = entries1 < entries0 ? 1 : 0;
    if (entries1 == entries0) shorter = side[0];

    dsi_sum leaving = {0, 0};
    dsi_sum entering = {0, 0};
    for (int32_t i = 0; i < g->n; i++)
        if (side[i] == shorter && is_on_boundary(g, side, i))
            add_crossing_arcs(g, side, i, &leaving, &entering);

    dsi_measures result = {.vol = {sum_value(vol0), sum_value(vol1)}};
    result.leaving[shorter] = sum_value(leaving);
    result.leaving[!shorter] = sum_value(entering);
    return result;
}
