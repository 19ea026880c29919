/* Searches that move nodes from side to side. */
#pragma once

#include "graph/graph.h"

typedef struct {
    double shortfall; /* The sides miss their floors by this volume, which is compared first. */
    double ratio;
} dsi_score;

static inline dsi_score score_of(dsi_floors floors, double cut, const double vol[2]) {
    double shortfall = greater(floors.of[0] - vol[0], 0) + greater(floors.of[1] - vol[1], 0);
    double smaller = lesser(vol[0], vol[1]);
    return (dsi_score){shortfall, smaller > 0 ? greater(cut, 0) / smaller : INFINITY};
}

static inline int is_better(dsi_score a, dsi_score b) {
    return a.shortfall != b.shortfall ? a.shortfall < b.shortfall : a.ratio < b.ratio;
}

/* The share by which the ratio fell. Any progress from a cut that is not allowed counts as 1. */
static inline double gain_between(dsi_score before, dsi_score after) {
    if (before.shortfall > 0) return is_better(after, before);
    return 1 - after.ratio / before.ratio;
}

/* Improves a cut by rounds of moves. A round ends once moves without gain have cost `patience`
 * entries, and a few more in a large graph. O(m) to start, then O(n + moved entries log n)
 * a round. */
dsi_score dsi_move_search(const dsi_digraph *g, dsi_floors floors, uint8_t *side, int32_t patience,
                          const dsi_tuning *tuning, dsi_run *run);

/* Anneals an allowed cut for so many passes, and leaves its last state. The temperatures
 * are in units of a typical arc's weight. */
void dsi_anneal(const dsi_digraph *g, dsi_floors floors, uint8_t *side, double passes,
                double temperature, double last_temperature, dsi_run *run);

/* Sweeps towards the steady walks along the arcs and against them, and writes how much denser the
 * first is at each node. O(m) a sweep. */
void dsi_walk(const dsi_digraph *g, int32_t sweeps, float *quotient, dsi_run *run);

/* Replaces positive numbers with their approximate binary logarithms, centred on 0. O(n). */
void dsi_take_logarithms(int32_t n, float *x);

/* The best of many upper level sets of positive densities, as side 1. O(m). */
void dsi_densest_set(const dsi_digraph *g, dsi_floors floors, const float *density, uint8_t *side,
                     dsi_run *run);

/* Ranks the nodes that a walk along the arcs reaches from distinct seeds, until about `wanted` of
 * them have passed it on or `room` are reached. Returns how many it wrote. Independent of n. */
int32_t dsi_push(const dsi_digraph *g, const int32_t *seeds, int32_t n_seeds, double restart,
                 int32_t wanted, int32_t room, int32_t *nodes, double *scores, dsi_run *run);
