/* What the iterations of a routing share with the loop in route.c.
 *
 * An iteration routes all demands once, to and from its roots, and leaves the mean of their flows.
 * The loop then adds as large a multiple of that to the loads as there is room for. */
#pragma once

#include "proof/exact_flow.h"
#include "proof/forest.h"

/* An iteration may raise the exponent of an arc's length by this much, */
static const double MAX_RISE = 0.8;
/* and may also use this share of what the arc lacks to be at the peak. */
static const double HEADROOM_SHARE = 0.8;
/* An iteration may leave out this share of a side's least demand. */
static const double MAX_DROPPED = 0.8;

typedef struct {
    const dsi_digraph *graph;
    dsi_routing routing;
    double *added;      /* By entry, the load that the iterations so far have added. */
    double mean_weight; /* It keeps the lengths near 1. */
    int ways;           /* 2, or 1 in an undirected graph, where one flow serves both ways. */
    dsi_paths paths;

    /* The result of an iteration. A ball of one node and a forest use only the shared flow. */
    double *shared_flow; /* By entry, the flow outside the ball, which all roots have in common. */
    double *root_flows;  /* By entry, the sum of the roots' own flows inside the ball. */
    int32_t n_roots;     /* The number of roots in that sum. */
    double dropped;      /* The demand left out, by the way that leaves out more. */

    /* Iterations with a ball. */
    int32_t *ball, ball_size;
    uint8_t *in_ball;
    int32_t centre;     /* The next ball grows from here. At first it is -1. */
    double *ties[2];    /* By way and node, how strongly it is tied to the growing ball. */
    double *arrived[2]; /* By way and place in the ball, the demand that has gathered there. */
    double cost;        /* The flow times length of the way in hand. */
    dsi_flow max_flow;
    double *capacity[2]; /* The maximum flow's capacities, indexed as paths.length is. */

    /* Iterations with a forest. */
    dsi_forest forest;
    double *tree_flows[2]; /* By way and onward entry, the weighted sum of the trees' flows. */
} dsi_router;

/* What an iteration may add to the arc of out[e]. */
static inline double room_of(const dsi_router *router, int64_t e) {
    const dsi_routing *routing = &router->routing;
    double weight = out_at(router->graph, e);
    double headroom = routing->peak * weight - (routing->load[e] + router->added[e]);
    return MAX_RISE / routing->steepness * weight + HEADROOM_SHARE * greater(headroom, 0);
}

static inline const double *demands_of(const dsi_router *router, int way) {
    return way == INWARDS ? router->routing.sends : router->routing.receives;
}

/* Draws `candidates` random nodes, and returns the most open: the one through which flow passes
 * most freely. They come from the first `count` of `nodes`, or from the whole graph if that is
 * NULL. Every other one is replaced by a neighbour, unless `nodes` is the ball. */
int32_t dsi_most_open_node(const dsi_router *router, const int32_t *nodes, int32_t count,
                           int candidates, dsi_run *run);

/* Makes a ball in which each node reaches each other one. */
void dsi_choose_ball(dsi_router *router, int32_t centre, dsi_run *run);

/* Finds shortest paths inside the ball. Returns whether they reach all of it. */
int dsi_search_ball(dsi_router *router, int way, int32_t root, dsi_run *run);

/* One iteration with a ball, and one with a forest. Each returns whether every root has both of its
 * flows. If not, the result must not be used. */
int dsi_route_ball(dsi_router *router, dsi_run *run);
int dsi_route_forest(dsi_router *router, dsi_run *run);
