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

typedef struct {
    int64_t size;       /* The walk ends once the nodes that passed it on, plus their entries, are
                         * so many. A node that has more on its own passes nothing on. */
    int64_t work;       /* After this much, it only spreads breadth first. */
    double node_volume; /* A heavier node passes nothing on, unless it is a seed. */
} dsi_push_limits;

typedef struct {
    int32_t count;
    int is_all; /* Whether a larger size would reach no more nodes. */
} dsi_reached;

/* Lists the nodes that a walk along the arcs reaches, the seeds first, and their personalised
 * PageRank. The seeds are distinct, and within the size. The lists have `room` for the seeds plus
 * twice the size, or for all nodes. O(size + work), whatever the weights and n. */
dsi_reached dsi_push(const dsi_digraph *g, const int32_t *seeds, int32_t n_seeds, double restart,
                     dsi_push_limits limits, int32_t room, int32_t *nodes, double *ranks,
                     dsi_run *run);

/* Grows a set from node 0, ignoring direction, by its neighbour of least key. It passes over nodes
 * whose key is infinite or that would take it above `max_volume`. Lists the set in `order`, and
 * returns its length. A listed node's `parent` is the earlier one with which it shares most weight,
 * or -1 for node 0. O(m + n log n). */
int32_t dsi_grow(const dsi_digraph *g, const double *key, double max_volume, int32_t *order,
                 int32_t *parent, dsi_run *run);
