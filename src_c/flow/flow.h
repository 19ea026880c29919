/* Cuts by flows, for the search. Capacities are single precision, so nothing here is a proof; the
 * proofs have their own flow, in proof/exact_flow.h. */
#pragma once

#include "graph/graph.h"

/* A ratio must be below this share of another to count as a gain, and not as a tie. */
static const double STRICT = 1 - 16 * FLT_EPSILON;
/* No rate exceeds this multiple of the target. At a higher one, the set takes in nearly
 * all nodes. */
static const double STEEPEST = 8;
/* Flows get at least the budget of a graph of this size, since on a tiny graph any flow
 * is cheap. */
enum { LEAST_FLOW_SIZE = 4096 };

/* Looks for a better cut among those that differ only in a band along the boundary, which holds
 * up to this share of half the volume on each side. Returns whether it changed the cut. */
int dsi_improve_in_band(const dsi_digraph *g, dsi_floors floors, uint8_t *side, double share,
                        const dsi_tuning *tuning, dsi_run *run);

/* MQI on any set: looks for a side 1 below `rate` that respects `role`, which it overwrites.
 * Writes the best allowed side found to `allowed`, and the largest that is below its floor to
 * `undersized`. Returns which of them it wrote, and DSI_JAMMED if the first flow ran out of work
 * before any node was known to be stuck. */
enum { DSI_ALLOWED = 1, DSI_UNDERSIZED = 2, DSI_JAMMED = 4 };
int dsi_best_subset(const dsi_digraph *g, dsi_floors floors, uint8_t *role, double rate,
                    uint8_t *allowed, uint8_t *undersized, const dsi_tuning *tuning, dsi_run *run);

/* A set has this weight leaving it, and this volume. */
typedef struct {
    double cut, vol;
} set_measures;

static inline set_measures plus(set_measures a, set_measures b) {
    return (set_measures){a.cut + b.cut, a.vol + b.vol};
}

/* The share by which a cut that holds this set may beat the ratio `target`, if the rest of its
 * floor costs that ratio. */
static inline double saving_of(set_measures set, double floor, double target) {
    return (set.vol - set.cut / target) / floor;
}

/* The weight that a set below its floor may add for each unit of volume, and still reach the floor
 * with the ratio `target`. */
static inline double break_even(set_measures set, double floor, double target) {
    if (set.vol >= floor) return target;
    return lesser(target + (target * set.vol - set.cut) / (floor - set.vol), STEEPEST * target);
}

/* The work after which flows on a graph of this size give up, counted from now. */
static inline int64_t flow_deadline(int64_t size, const dsi_tuning *tuning, const dsi_run *run) {
    return run->work + (int64_t)(tuning->flows.budget * (double)(size + LEAST_FLOW_SIZE));
}
