/* Cuts by flows, for the search. Capacities are single precision, so nothing here is a proof; the
 * proofs have their own flow, in proof/exact_flow.h. */
#pragma once

#include "graph/graph.h"

static const double STRICT = 1 - 16 * FLT_EPSILON; /* It keeps a tie from passing for a gain. */

typedef struct {
    int32_t head, reverse;
    float room, reverse_room;
} dsi_arc;

typedef struct {
    int32_t begin, end; /* Its arcs lie in this range. */
    double excess;
} dsi_vertex;

/* Some free nodes as a network of their own, numbered in the order of `nodes`. For a set T of them,
 *
 *     cut(T and the inside) - rate vol(T) = constant - excess(T) + room of the arcs that leave T
 *
 * in units of 1 / scale. Pushing flow and fixing nodes both keep that true. */
typedef struct {
    const int32_t *nodes;
    int32_t size, n_arcs;
    dsi_vertex *vertex;
    dsi_arc *arcs;
    int32_t *label, *queue, *count;
    uint8_t *role; /* DSI_FREE unless the node has been fixed */
    double scale, constant;
} dsi_network;

/* Takes its memory from the arena, and borrows `nodes`. `role` says of each node of g where it
 * stands; the listed ones are the free ones. The constant leaves out the arcs between fixed nodes.
 * The rows must be sorted. Returns 0 if the network would be too large. O(the listed rows). */
int dsi_network_open(dsi_network *net, const dsi_digraph *g, const int32_t *nodes, int32_t size,
                     const uint8_t *role, double rate, double typical_cut, dsi_arena *arena);

/* Pushes the excess towards the deficits until none can move, and returns 1; or until run->work
 * passes `give_up`, and returns 0. */
int dsi_network_solve(dsi_network *net, int64_t give_up, dsi_run *run);

/* After giving up: forgets the excess that could still move. What is left is stuck for good. */
void dsi_network_drop_moving(dsi_network *net, dsi_run *run);

/* Gives `mark` to the unmarked free nodes that list[from .. count) reach, along arcs with room if
 * the mark is DSI_IN and against them if it is DSI_OUT. Lists them, and returns the new count. */
int32_t dsi_network_spread(const dsi_network *net, uint8_t mark, uint8_t *marks, int32_t *list,
                           int32_t from, int32_t count, dsi_run *run);

/* Takes a free node out of the network, to the inside or the outside. O(its arcs). */
void dsi_network_fix(dsi_network *net, int32_t v, uint8_t role);

/* Looks for a better cut among those that differ only in a band along the boundary, which holds
 * up to this share of half the volume on each side. Returns whether it changed the cut. */
int dsi_improve_in_band(const dsi_digraph *g, dsi_floors floors, uint8_t *side, double share,
                        const dsi_tuning *tuning, dsi_run *run);

/* MQI on any set: looks for a side 1 below `rate` that respects `role`, which it overwrites.
 * Writes the best allowed side found to `allowed`, and the largest that is below its floor to
 * `undersized`. Returns which of them it wrote. */
enum { DSI_ALLOWED = 1, DSI_UNDERSIZED = 2 };
int dsi_best_subset(const dsi_digraph *g, dsi_floors floors, uint8_t *role, double rate,
                    uint8_t *allowed, uint8_t *undersized, const dsi_tuning *tuning, dsi_run *run);

/* The work after which flows on this graph give up, counted from now. */
static inline int64_t flow_deadline(const dsi_digraph *g, const dsi_tuning *tuning,
                                    const dsi_run *run) {
    enum { LEAST_SIZE = 4096 }; /* On a tiny graph, any flow is cheap. */
    return run->work + (int64_t)(tuning->flows.budget * (double)(graph_size(g) + LEAST_SIZE));
}
