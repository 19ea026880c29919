/* The depth-first search over the smaller side S, which all three ways of branching share.
 *
 * A branch fixes some nodes inside S and some outside, and confines vol(S) to a range. A bound
 * either closes the branch, by showing that none of its sets is below the target, or splits it. */
#pragma once

#include "proof/proof.h"

typedef struct {
    double low, high;
} dsi_range;

/* A set's weight and volume. As a function of theta, cut - theta vol is a line. */
typedef struct {
    double cut, vol;
} dsi_line;

typedef struct {
    dsi_digraph graph; /* Reversed if need be, so that cut(S) is the weight that leaves S. */
    uint8_t as_side;   /* The side that S is in the caller's graph. */
    dsi_claim *claim;
    double target; /* It falls when a better cut is found. */

    /* The present branch. */
    uint8_t *role;
    dsi_range volumes;
    int32_t depth, halvings;

    int64_t give_up;    /* Once run->work passes this, a bound may leave its branch for later. */
    uint8_t *best_side; /* A better cut is written here. */
    int has_better_cut;
    dsi_record *record;
    dsi_run *run;
} dsi_tree;

/* A bound's verdict on a branch is one of these, or the decision by which to split it. */
enum { CLOSED = -1, POSTPONED = -2 };

/* The tokens of a certificate's tree (docs/proofs.md, "Trees"). The first four are its leaves. */
enum { BY_VOLUME, BY_ENUMERATION, BY_FLOW, BY_QUADRATIC, SPLIT_TOKEN, FIRST_NODE_TOKEN = 7 };

/* The verdict that closes the branch. The certificate gets this kind of leaf. */
static inline int64_t close_branch(dsi_tree *tree, int leaf_token) {
    dsi_record_integer(tree->record, leaf_token);
    return CLOSED;
}

/* The verdict that splits on node i, and searches this role for it first. */
static inline int64_t split_on_node(int32_t i, uint8_t first_role) {
    return DSI_DECISION_NODE * (int64_t)i + (first_role == DSI_IN ? DSI_DECISION_IN : 0);
}

/* The verdict that halves the range of volumes, and searches the upper half first. A path may hold
 * at most DSI_MAX_HALVINGS of these. */
static inline int64_t split_on_volume(const dsi_tree *tree) {
    return split_on_node(tree->graph.n, DSI_IN);
}

/* The root branch, in which only the nodes too heavy for S are fixed. O(n). */
dsi_tree dsi_tree_open(const dsi_digraph *g, dsi_claim *claim, uint8_t as_side, uint8_t *best_side,
                       dsi_arena *arena);

/* Asks the bound for its verdict on branch after branch, from the one that the path leads to.
 * Returns whether it found a better cut. */
int dsi_tree_search(dsi_tree *tree, dsi_branch *branch, int64_t bound(void *), void *context);

/* Measures a set afresh, and keeps it if it is allowed and beats the best cut. O(m). */
dsi_line dsi_consider(dsi_tree *tree, const uint8_t *set);

/* What remains of a branch once its fixed nodes are summed up: a problem on the free nodes alone.
 * All of these sums have only terms of at least 0. */
typedef struct {
    int32_t size;        /* The number of free nodes. */
    int32_t *nodes;      /* The free nodes, in rising order. */
    int32_t *number;     /* A free node's place in `nodes`. */
    double *if_in;       /* By place: the weight from the node to those fixed outside S. */
    double *if_out;      /* By place: the weight to the node from those fixed inside S. */
    double fixed_cut;    /* The weight from the nodes fixed inside to those fixed outside. */
    double fixed_vol;    /* The volume of the nodes fixed inside. */
    double greatest_vol; /* The same with all free nodes. */
    uint8_t *set;        /* Marks the nodes fixed inside. Enumeration fills in the free ones. */
} dsi_remainder;

dsi_remainder dsi_remainder_open(int32_t n, dsi_arena *arena);

/* Fills in the present branch. Returns 0 if none of its sets has a volume in range. O(m). */
int dsi_remainder_load(dsi_remainder *rest, const dsi_tree *tree);

/* Considers each set of the branch that may be below the target. At most DSI_MAX_ENUMERATED nodes
 * may be free. */
void dsi_enumerate(dsi_tree *tree, dsi_remainder *rest);
