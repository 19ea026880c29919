/* Nearly shortest paths to or from a few nodes, and moving demands along them. */
#pragma once

#include "proof/proof.h"
#include "support/heap.h"

/* The way of a flow: from the nodes to a root, or from the root to the nodes. */
enum { INWARDS, OUTWARDS };

static const double SHORTEST = 1e-37, LONGEST = 1e38; /* A float can hold lengths in this range. */

typedef struct {
    const dsi_digraph *g;
    float *length[2]; /* A search of each way follows these: those of `in`, and of `out`. */
    int32_t *reverse; /* Each entry has this place in the other node's row. */
    double *distance; /* It is infinite for a node that the last search did not touch. */
    double *carried;  /* It is zero between calls. */
    double *share;
    int64_t *onward;
    int64_t *via;      /* The last search came to each node by this entry. */
    uint32_t *tree[2]; /* If it is set, each node of that way uses one arc, and notes it here. */
    int32_t *order, *hops, reached, sources;
    dsi_heap heap; /* After a search, `place` is each reached node's place in `order`. */
} dsi_paths;

static inline int64_t reverse_of(const dsi_paths *p, int64_t e) {
    return p->g->ptr[p->g->adj[e]] + p->reverse[e];
}

/* Adds to the load of the arc that a flow of this way takes, where entry e leads towards the root.
 * Without direction, the flow stands for both ways. */
static inline void add_flow(const dsi_paths *p, int way, double *flow, int64_t e, double amount) {
    if (way == INWARDS) flow[e] += amount;
    if (way == OUTWARDS || p->g->out == p->g->in) flow[reverse_of(p, e)] += amount;
}

/* The caller fills in the lengths. */
dsi_paths dsi_paths_open(const dsi_digraph *g, dsi_arena *arena);

/* Forgets the last search. */
void dsi_paths_clear(dsi_paths *p);

/* Dijkstra's search from the sources, through the marked nodes, or through all if `among` is NULL.
 * Returns how many it reached. */
int32_t dsi_paths_search(dsi_paths *p, int way, const int32_t *sources, int32_t n_sources,
                         const uint8_t *among, dsi_run *run);

/* Moves what the reached nodes carry to the sources, farthest node first, and adds it to `flow`.
 * Each arc grows longer by the share `crowding` for each unit of flow over weight. Returns 0 if
 * rounding leaves a node without a way on. */
int dsi_paths_gather(dsi_paths *p, int way, double *flow, double crowding, dsi_run *run);
