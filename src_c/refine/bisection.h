/* A cut that knows what moving each node would cost: the state of every move-based search. */
#pragma once

#include "refine/refine.h"

typedef struct {
    const dsi_digraph *g;
    uint8_t *side;
    double *cost; /* The cut is this much heavier with the node on side 1 than on side 0. */
    double cut, vol[2];
    dsi_sum vol_sum[2]; /* Compensated, so that rounding cannot move `vol` across a floor. */
} dsi_bisection;

/* Fills in cost, cut and vol from g and side. O(n + entries of the shorter side). */
void dsi_bisection_load(dsi_bisection *p, dsi_run *run);

/* +1 for a node that would join side 1, -1 for one that would leave it. */
static inline double heading(const dsi_bisection *p, int32_t i) {
    return 1 - 2 * p->side[i];
}

/* Moves a node but leaves its neighbours' costs to the caller. */
static inline void move_alone(dsi_bisection *p, int32_t i) {
    double towards = heading(p, i);
    p->cut += towards * p->cost[i];
    sum_add(&p->vol_sum[0], -towards * p->g->vol[i]);
    sum_add(&p->vol_sum[1], towards * p->g->vol[i]);
    for (int s = 0; s < 2; s++) p->vol[s] = sum_value(p->vol_sum[s]);
    p->side[i] ^= 1;
}

static inline void move_node(dsi_bisection *p, int32_t i) {
    const dsi_digraph *g = p->g;
    double towards = heading(p, i);
    move_alone(p, i);
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++)
        p->cost[g->adj[e]] -= towards * both_at(g, e);
}

/* Whether the node has a neighbour on the other side. */
static inline int on_boundary(const dsi_bisection *p, int32_t i) {
    return p->side[i] ? p->cost[i] > -p->g->in_degree[i] : p->cost[i] < p->g->out_degree[i];
}
