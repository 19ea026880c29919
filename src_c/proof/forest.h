/* Trees of nearly shortest paths to or from many roots at once, and moving demands along them. */
#pragma once

#include "proof/paths.h"
#include "proof/quad.h"

enum { TREE_QUADS = TREES / 4 };

/* One float for each tree. */
typedef struct {
    dsi_quad quad[TREE_QUADS];
} dsi_per_tree;

typedef struct {
    int32_t roots[TREES];
    double shares[TREES];   /* The weight of each tree in their mean. */
    dsi_per_tree *distance; /* By node. */

    /* By way, tree and node: the place of the node's onward entry in its row, counted from 1, or 0
     * if it has none. */
    int32_t *place[2][TREES];

    /* By way and node: what the node passes on, in the tree that was last gathered. */
    double *passed[2];

    /* Scratch space for dsi_forest_gather. */
    int32_t *parent, *waiting, *ready;
} dsi_forest;

dsi_forest dsi_forest_open(int32_t n, int ways, dsi_arena *arena);

/* Fills in `place`, for the roots that the caller chose. A tree may miss nodes. O(m). */
void dsi_forest_grow(dsi_forest *forest, const dsi_paths *paths, int way, dsi_run *run);

/* Moves the demands towards a tree's root, and fills in `passed`. Returns how much of them does not
 * arrive there. O(n). */
double dsi_forest_gather(dsi_forest *forest, const dsi_digraph *g, int way, int tree,
                         const double *demand, dsi_run *run);
