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
    int64_t excess; /* The excess is the supply less the net outflow. */
    int32_t cursor;
} dsi_flow_node;

typedef struct {
    dsi_digraph g;
    double scale;    /* A unit of weight is this power of two in fixed point. */
    int64_t *flow;   /* Each entry has a flow, and its reverse has the negative. */
    int64_t give_up; /* A solve ends early once run->work passes this. At first it never does. */
    int64_t enough;  /* A solve also ends once no more excess than this is left. */
    dsi_flow_node *node;
    int32_t *label, *queue, *count;
    int32_t *active, head, tail; /* The nodes with excess wait in this ring. */
    uint8_t *stuck;              /* dsi_flow_source_side sets it. */
} dsi_flow;

/* Starts with no flow and no supplies. Takes its memory from the arena. */
void dsi_flow_open(dsi_flow *f, const dsi_digraph *g, dsi_arena *arena);

static inline int64_t capacity(const dsi_flow *f, double weight) {
    return fixed_down(weight, f->scale);
}

/* Routes as much excess as possible to the nodes with deficits. Returns the excess that is left.
 * Even when it ends early, cut(S) - supply(S) is at least minus that amount for every S. */
int64_t dsi_flow_solve(dsi_flow *f, dsi_run *run);

/* Clears the flow, and supplies rate * amount[i], rounded up, to each node but the sinks, which
 * take any amount. Returns 0, and does nothing, if the total is too large. After a solve, `held_by`
 * says what each node holds. */
int dsi_flow_supply(dsi_flow *f, double rate, const double *amount, const uint8_t *is_sink,
                    dsi_run *run);

static const int64_t BOTTOMLESS = -(INT64_C(1) << 62);

static inline double held_by(const dsi_flow *f, int32_t i, int is_sink) {
    return real_up(f->node[i].excess - (is_sink ? BOTTOMLESS : 0), f->scale);
}

/* After a solve, marks the smallest minimiser in `stuck`, lists it in `queue`, returns its size. */
int32_t dsi_flow_source_side(dsi_flow *f, dsi_run *run);
