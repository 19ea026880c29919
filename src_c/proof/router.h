/* What the steps of a routing share with the loop that weighs them. */
#pragma once

#include "proof/exact_flow.h"
#include "proof/forest.h"

/* A step may raise an arc's exponent by this much, and fill this share of its way to the peak. */
static const double STEP_RISE = 0.8, STEP_HEADROOM = 0.8;
static const double MAX_DROPPED = 0.8; /* A step may drop this share of a side's demand. */

typedef struct {
    const dsi_digraph *g;
    dsi_routing in;
    double *added, unit;
    int ways; /* Without direction, one flow serves both. */
    dsi_paths paths;
    double *far, *near; /* A step has flows to the rim, and summed flows from it. */
    double *arrived[2]; /* By way, this much has arrived at each node of the ball. */
    int32_t *ball, ball_size, roots;
    int32_t centre; /* The next ball grows from here. At first it is -1. */
    uint8_t *in_ball;
    double *ties[2]; /* By way, a node next to a growing ball is tied to it so strongly. */
    dsi_forest forest;
    double *along[2]; /* By way, the trees pass so much along each entry. */
    dsi_flow flow;
    double *room[2];      /* These are the flow's capacities, as `in` and `out`. */
    double dropped, cost; /* The step has left out this much, and its present way costs this. */
} router;

/* What a step may add to the arc of out[e]. */
static inline double room_of(const router *r, int64_t e) {
    double weight = out_at(r->g, e), headroom = r->in.peak * weight - (r->in.load[e] + r->added[e]);
    return STEP_RISE / r->in.steepness * weight + STEP_HEADROOM * greater(headroom, 0);
}

/* The most open of a few of these nodes, or of any if they are NULL, and of their neighbours. */
int32_t dsi_open_node(const router *r, const int32_t *nodes, int32_t count, int candidates,
                      dsi_run *run);

/* Makes a ball in which each node reaches each other one. */
void dsi_choose_ball(router *r, int32_t centre, dsi_run *run);

/* Finds shortest paths inside the ball. Returns whether they reach all of it. */
int dsi_search_ball(router *r, int way, int32_t root, dsi_run *run);

/* Fills in `far`, `near`, `roots` and `dropped`. Returns whether each root has both of its flows.
 */
int dsi_route_step(router *r, dsi_run *run);

/* The same for a step with a forest, which has no `near`. */
int dsi_route_forest(router *r, dsi_run *run);
