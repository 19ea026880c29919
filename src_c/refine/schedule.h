/* What the annealing of cuts and that of parts share: the unit of heat, and its draws. */
#pragma once

#include "graph/graph.h"

enum { DRAW_BITS = 8, DRAWS = 1 << DRAW_BITS };

/* A move is taken if its price is below the temperature times one of these, drawn at random. */
static inline void exponential_quantiles(double allowance[DRAWS]) {
    for (int k = 0; k < DRAWS; k++) allowance[k] = -log((k + 0.5) / DRAWS);
}

/* A typical arc's weight: the geometric mean, over some listed nodes, of their mean weights. */
static inline double typical_weight(const dsi_digraph *g, const int32_t *nodes, int32_t size) {
    double logs = 0;
    double count = 0;
    for (int64_t k = 0; k < size; k += size / DRAWS + 1) {
        if (!row_length(g, nodes[k])) continue;
        logs += log(degree(g, nodes[k]) / (double)row_length(g, nodes[k]) / 2);
        count++;
    }
    return count > 0 ? exp(logs / count) : 0;
}
