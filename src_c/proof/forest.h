/* Trees of nearly shortest paths to or from many roots at once, and moving demands along them. */
#pragma once

#include "proof/paths.h"
#include "proof/quad.h"

enum { TREE_QUADS = TREES / 4 };

typedef struct {
    dsi_quad quad[TREE_QUADS];
} dsi_per_tree;

typedef struct {
    int32_t roots[TREES];
    dsi_per_tree *distance;
    /* By way and tree, each node's onward entry has this place in its row, from 1, or there is none
     * and it is 0. */
    int32_t *place[2][TREES];
    double *passed[2]; /* By way, each node passes on so much in the tree that was last gathered. */
    double shares[TREES]; /* The trees have these weights in their mean. */
    int32_t *parent, *waiting, *ready;
} dsi_forest;

dsi_forest dsi_forest_open(int32_t n, int ways, dsi_arena *arena);

/* Fills in `place`, for the roots that the caller chose. A tree may miss nodes. */
void dsi_forest_grow(dsi_forest *f, const dsi_paths *p, int way, dsi_run *run);

/* Moves the demands towards a tree's root, and fills in `passed`. Returns how much misses it. */
double dsi_forest_gather(dsi_forest *f, const dsi_digraph *g, int way, int tree,
                         const double *demand, dsi_run *run);
