/* The depth-first search over the smaller side S, which each way of bounding a branch shares. */
#pragma once

#include "proof/proof.h"

typedef struct {
    double low, high;
} dsi_range;

/* A set, as the function cut - theta vol of theta. */
typedef struct {
    double cut, vol;
} dsi_line;

typedef struct {
    dsi_digraph g; /* It faces so that S is side 1. */
    uint8_t as_side;
    dsi_claim *claim;
    double target;
    uint8_t *role;     /* Each node has this role in the present branch. */
    dsi_range volumes; /* S may have these volumes in it. */
    int32_t depth, halvings;
    int64_t give_up; /* After this much work a bound may leave its branch for later. */
    uint8_t *best;
    int found;
    dsi_record *record;
    dsi_run *run;
} dsi_tree;

/* What a bound makes of a branch: one of these, or a choice. */
enum { CLOSED = -1, POSTPONED = -2 };

/* The tokens of a certificate's tree. The first four are its leaves. */
enum { BY_VOLUME, BY_ENUMERATION, BY_FLOW, BY_QUADRATIC, SPLIT_TOKEN, FIRST_NODE_TOKEN = 7 };

static inline int64_t closed(dsi_tree *t, int leaf) {
    dsi_record_integer(t->record, leaf);
    return CLOSED;
}

/* Branch on node i, with this role first. */
static inline int64_t choose_node(int32_t i, uint8_t first) {
    return DSI_STEP_NODE * (int64_t)i + (first == DSI_IN ? DSI_STEP_IN : 0);
}

/* Halve the range of volumes, the upper half first. At most DSI_MAX_HALVINGS times on a path. */
static inline int64_t choose_halves(const dsi_tree *t) {
    return choose_node(t->g.n, DSI_IN);
}

dsi_tree dsi_tree_open(const dsi_digraph *g, dsi_claim *claim, uint8_t as_side, uint8_t *best,
                       dsi_arena *arena);

/* Calls the bound on branch after branch, from the one that the path leads to. Returns whether
 * it found a better cut. */
int dsi_tree_search(dsi_tree *t, dsi_branch *branch, int64_t bound(void *), void *context);

/* Measures a set afresh, and keeps it if it beats the best cut. O(m). */
dsi_line dsi_consider(dsi_tree *t, const uint8_t *set);

/* The branch's problem on its free nodes. All its sums are of terms that are at least 0. */
typedef struct {
    int32_t size, *nodes;
    int32_t *number;         /* Each free node has this place in `nodes`. */
    double *if_in, *if_out;  /* A free node adds these weights with the fixed nodes. */
    double fixed_cut;        /* The fixed nodes alone cut this much. */
    double fixed_vol, reach; /* S has at least the first volume, and at most the second. */
    uint8_t *set;            /* It marks the nodes fixed in S. */
} dsi_remainder;

dsi_remainder dsi_remainder_open(int32_t n, dsi_arena *arena);

/* Fills in the present branch. Returns 0 if none of its sets has a volume in range. O(m). */
int dsi_remainder_load(dsi_remainder *r, const dsi_tree *t);

/* Considers each set of the branch that may be below the target. At most DSI_MAX_ENUMERATED nodes
 * may be free. */
void dsi_enumerate(dsi_tree *t, dsi_remainder *r);
