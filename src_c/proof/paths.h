/* Nearly shortest paths to or from a few nodes, and moving demands along them.
 *
 * A flow has one of two ways: inwards, from the nodes to a root, or outwards. Both are worked out
 * alike, by moving each node's demand towards the root along "onward" entries. The inward flow uses
 * the arc out[e] of such an entry, and the outward flow uses the opposite arc, in[e]. */
#pragma once

#include "proof/proof.h"
#include "support/heap.h"

enum { INWARDS, OUTWARDS };

/* A float can hold lengths in this range. */
static const double SHORTEST = 1e-37;
static const double LONGEST = 1e38;

typedef struct {
    const dsi_digraph *graph;
    int32_t *reverse_place; /* By entry, the place of its reverse in the other node's row. */

    /* By way and entry, the length that a search from the root follows: that of the arc in[e] for
     * INWARDS, and of out[e] for OUTWARDS. An onward entry e thus has length[!way][e]. */
    float *length[2];

    /* The result of the last search. */
    int32_t *order; /* The nodes that it reached, nearest first. The sources lead. */
    int32_t n_reached, n_sources;
    double *distance; /* It is infinite for a node that the search did not touch. */
    int32_t *hops;    /* The number of arcs on a node's path. */
    int64_t *via;     /* The entry by which the search came to a node. */
    dsi_heap heap;    /* After a search, heap.place is each reached node's place in `order`. */

    /* For moving demands. */
    double *carried; /* What each node holds. It is zero between iterations. */
    int64_t *onward; /* The onward entries of the node in hand, */
    double *share;   /* and the proportions in which it uses them. */

    /* By way. If it is set, each node uses one onward entry, and writes its place here, from 1. */
    uint32_t *tree[2];
} dsi_paths;

static inline int64_t reverse_of(const dsi_paths *paths, int64_t e) {
    return paths->graph->ptr[paths->graph->adj[e]] + paths->reverse_place[e];
}

/* By onward entry, the weights of the arcs that a flow of this way uses. */
static inline const void *onward_weights(const dsi_digraph *g, int way) {
    return way == INWARDS ? g->out : g->in;
}

/* Adds to the load of the arc that a flow of this way uses for the onward entry e. In an undirected
 * graph the inward flow stands for both ways, and loads both arcs. */
static inline void add_flow(const dsi_paths *paths, int way, double *flow, int64_t e,
                            double amount) {
    if (way == INWARDS) flow[e] += amount;
    if (way == OUTWARDS || is_undirected(paths->graph)) flow[reverse_of(paths, e)] += amount;
}

/* The caller fills in the lengths. O(m). */
dsi_paths dsi_paths_open(const dsi_digraph *g, dsi_arena *arena);

/* Forgets the last search. */
void dsi_paths_clear(dsi_paths *paths);

/* Dijkstra's search from the sources, through the marked nodes, or through all if `among` is NULL.
 * Returns how many it reached. */
int32_t dsi_paths_search(dsi_paths *paths, int way, const int32_t *sources, int32_t n_sources,
                         const uint8_t *among, dsi_run *run);

/* Moves what the reached nodes carry to the sources, farthest node first, and adds it to `flow`.
 * Each arc grows longer by the share `crowding` for each unit of flow over weight. Returns 0 if
 * rounding leaves a node without an onward entry. */
int dsi_paths_gather(dsi_paths *paths, int way, double *flow, double crowding, dsi_run *run);
