/* The levels of a multilevel search, for cuts and for k parts alike. */
#pragma once

#include "graph/graph.h"

enum { DSI_MAX_LEVELS = 48 };
enum { DSI_HUGE_LEVEL = 1 << 24 }; /* From so many entries, memory matters more than time. */

typedef struct {
    dsi_digraph g;
    const float *mass;    /* Each node has a share of the graph, by volume and degree. */
    const float *drift;   /* Nodes that differ in it are slow to merge. It may be NULL. */
    const int32_t *group; /* Nodes of different groups are never merged. It may be NULL. */
    int32_t *parent;      /* Each node is part of this node of the next level. */
} dsi_level;

typedef struct {
    dsi_level levels[DSI_MAX_LEVELS];
    dsi_arena arenas[DSI_MAX_LEVELS];
    int top;
    int32_t top_nodes; /* A level with no more nodes is not contracted. */
    double heaviest;   /* No aggregate may have more mass. */
    const dsi_tuning *tuning;
    dsi_run *run;
} dsi_hierarchy;

/* Takes a set of the next level's nodes down to this one. That works in place, since no node has a
 * parent with a higher number. */
static inline void project(const dsi_level *fine, uint8_t *side) {
    for (int32_t i = fine->g.n - 1; i >= 0; i--) side[i] = side[fine->parent[i]];
}

/* Starts with the graph as the only level. It borrows the arrays. O(n). */
void dsi_hierarchy_open(dsi_hierarchy *h, const dsi_digraph *g, const float *drift,
                        const int32_t *group, const dsi_tuning *tuning, dsi_run *run);

/* Starts from the top level of another, which it only reads. */
void dsi_hierarchy_fork(dsi_hierarchy *h, const dsi_hierarchy *from, dsi_run *run);

/* Adds a level and returns 1, unless the top one is small enough or will not shrink. O(m). */
int dsi_add_level(dsi_hierarchy *h);
void dsi_drop_level(dsi_hierarchy *h);
void dsi_hierarchy_close(dsi_hierarchy *h);

/* Fills level->parent with aggregates of mass at most `cap`, and returns their number. With
 * `rounds` of 0 they are small; otherwise that many rounds of label propagation grow those that
 * level->parent already holds. O(m) a round. */
int32_t dsi_aggregate(dsi_level *level, double cap, int rounds, const dsi_tuning *tuning,
                      dsi_run *run);

/* Merges each aggregate into one node, which keeps every cut's weights and volumes. The new level's
 * arrays go into `arena`. Returns 0 if a sample shows that it needs over `room` entries. O(m). */
int dsi_contract(const dsi_level *fine, int32_t count, int64_t room, dsi_level *coarse,
                 dsi_arena *arena);

/* Numbers groups of nodes, on chains and in pendant trees, that a good cut need not split. Each is
 * one node or has at most the volume `cap`, which is positive. Returns their count. O(m). */
int32_t dsi_reduce(const dsi_digraph *g, double cap, int32_t *group, dsi_run *run);

/* Lists the arcs between different groups, as arcs between the groups. The lists have room for all
 * the entries. Returns their length. O(m). */
int64_t dsi_arcs_between(const dsi_digraph *g, const int32_t *group, int32_t *tail, int32_t *head,
                         double *weight, dsi_run *run);
