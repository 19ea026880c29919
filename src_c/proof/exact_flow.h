/* Minimum cuts with supplies at the nodes: min over S of cut(S) - supply(S).
 *
 * Real capacities become 62-bit fixed-point numbers, rounded down. The flow is then exact, it
 * always ends, and what it proves holds for the real capacities too.
 *
 * Any flow within the capacities is a valid start for any supplies. A warm start is therefore just
 * a change to `excess`, followed by another solve. */
#pragma once

#include "graph/graph.h"

typedef struct {
    int64_t excess; /* The supply less the net outflow. Below 0 it is a deficit. */
    int32_t cursor; /* The place in the node's row at which the next push starts to look. */
} dsi_flow_node;

typedef struct {
    dsi_digraph graph;
    double scale;    /* A unit of weight is this power of two in fixed point. */
    int64_t *flow;   /* By entry. The reverse entry has the negative. */
    int64_t give_up; /* A solve ends early once run->work passes this. At first it never does. */
    int64_t enough;  /* A solve also ends once no more excess than this is left. */
    dsi_flow_node *node;
    uint8_t *stuck; /* The result of dsi_flow_source_side. */

    /* The working state of push-relabel. */
    int32_t *label;
    int32_t *label_count;        /* The number of nodes with each label. */
    int32_t *queue;              /* For breadth-first searches. */
    int32_t *active, head, tail; /* The nodes with excess wait in this ring of n + 1 places. */
} dsi_flow;

/* Starts with no flow and no supplies. Takes its memory from the arena. */
void dsi_flow_open(dsi_flow *flow, const dsi_digraph *g, dsi_arena *arena);

/* Routes as much excess as possible to the nodes with deficits. Returns the excess that is left.
 * Even when it ends early, cut(S) - supply(S) is at least minus that amount for every S. */
int64_t dsi_flow_solve(dsi_flow *flow, dsi_run *run);

/* Clears the flow, and supplies rate * amount[i], rounded up, to each node but the sinks, which
 * take any amount. Returns 0, and does nothing, if the total is too large. */
int dsi_flow_supply(dsi_flow *flow, double rate, const double *amount, const uint8_t *is_sink,
                    dsi_run *run);

/* A sink starts with this excess, a deficit that no flow can fill. */
static const int64_t SINK_EXCESS = -(INT64_C(1) << 62);

/* After dsi_flow_supply and a solve: what a sink has taken in, or what is left at another node,
 * rounded up. */
static inline double held_by(const dsi_flow *flow, int32_t i, int is_sink) {
    int64_t held = flow->node[i].excess;
    if (is_sink) held -= SINK_EXCESS;
    return real_up(held, flow->scale);
}

/* After a solve, finds the smallest minimiser: the nodes that the excess can still reach. Marks
 * them in `stuck`, lists them in `queue`, and returns their number. O(m). */
int32_t dsi_flow_source_side(dsi_flow *flow, dsi_run *run);
