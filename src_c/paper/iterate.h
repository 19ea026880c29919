/* The state of the DSI iteration. The short names are the paper's symbols. Subgradients are not
 * divided by the total degree here. */
#pragma once

#include "paper/paper.h"

/* The subdifferential of I+ at a node is [p - q, p + q]: q is the weight of its ties, the
 * neighbours j with x_i + x_j = 0. */
typedef struct {
    double p, q;
} dsi_interval;

/* What the ranks depend on, besides each node's own value and interval. */
typedef struct {
    double r, median, j0_sign;
    double room;    /* If an extreme is the median: by how much its volume exceeds the rest's. */
    int32_t chosen; /* The node of infinite rank, or -1. */
} dsi_rank_basis;

/* What a node's ties add to its entry. It holds for as long as r is above `down_to`. */
typedef struct {
    double sum, down_to;
} dsi_kept_ties;

/* This spares reading the same ties step after step (ties.c). */
typedef struct {
    dsi_kept_ties *kept;
    int is_valid;           /* Otherwise nothing in `kept` counts. */
    dsi_rank_basis basis;   /* That of the last choice. */
    int64_t jumped_entries; /* The nodes whose ranks have jumped since then have so many. */
    int64_t calm_steps;
} dsi_tie_cache;

struct dsi_iterate {
    dsi_digraph graph;
    dsi_arena arena;
    double *weight; /* By entry, out + in. One array is quicker to read than two. */
    double total_degree, greatest_vol;

    /* The vector. */
    double *x;              /* It is scaled so that its largest magnitude is 1. */
    int8_t *sign;           /* The signs of x, which are small enough to stay in the cache. */
    int is_ternary;         /* x equals its signs, as it does after any iteration. */
    dsi_interval *interval; /* By node. */

    /* The objective. */
    double r, j0;
    double median;         /* The paper's alpha. */
    double vol_difference; /* The paper's A: the volume below the median, less that above it. */
    double median_vol;     /* The paper's B: the volume at the median. */

    /* The chosen subgradient. A node's rank is |b_i| with the sign of chi_i, and is infinite at the
     * chosen node. It is never 0. It is kept in one of the two arrays, and the other has 0. */
    double *outer_rank; /* For the nodes at an extreme of x. */
    double *inner_rank; /* For the others. */
    double j_sign;      /* The paper's y is j_sign d^delta. */
    dsi_tie_cache ties;

    /* Among the nodes at the median, v is lead_v at the node `lead`, and median_share
     * d elsewhere. */
    int32_t lead;
    double lead_v;
    double median_share;

    /* The nodes that might change. */
    int32_t *list, n_listed;
    uint8_t *is_listed;
    double *s; /* Their entries of the subgradient, in the order of the list. */
};

/* -1, 0 or 1, without a branch. */
static inline int sign_of(double x) {
    return (x > 0) - (x < 0);
}

/* The paper's d^delta. */
static inline double imbalance(const dsi_digraph *g, int32_t i) {
    return g->out_degree[i] - g->in_degree[i];
}

/* The subdifferential of I+ plus that of J at node i. At J_0 = 0, y may have either sign. */
static inline dsi_interval interval_with_j(const dsi_digraph *g, const dsi_interval *interval,
                                           int32_t i, double j0_sign) {
    double j_freedom = j0_sign == 0 ? 1 : 0;
    return (dsi_interval){interval[i].p + j0_sign * imbalance(g, i),
                          interval[i].q + j_freedom * fabs(imbalance(g, i))};
}

/* Sets the fields of the objective from x and the intervals. O(n). */
void dsi_evaluate(dsi_iterate *it, dsi_run *run);

/* Chooses the subgradient, and lists the nodes where the paper's b does not agree with x. Returns
 * whether V_b has a node. O(n). */
int dsi_select(dsi_iterate *it);

/* Says that the rank of node i changes for another reason than r. O(entries of i). */
void dsi_note_jump(dsi_iterate *it, int32_t i);

/* After a choice: drops the kept sums that may no longer hold. O(n) at most. */
void dsi_review_ties(dsi_iterate *it, dsi_rank_basis now);

/* What the ties of node i add to its entry, afresh. It keeps that if it may. O(entries of i). */
double dsi_tie_sum(const dsi_iterate *it, int32_t i);

static inline int has_kept_ties(const dsi_iterate *it, int32_t i) {
    return it->ties.is_valid && it->r > it->ties.kept[i].down_to;
}

/* Entry i of the chosen subgradient. O(entries of i), unless its ties are kept. */
double dsi_subgradient_at(const dsi_iterate *it, int32_t i);

/* The tau at which sum min(|s_i|, tau) = excess over n entries, or infinity. Only `known` of them
 * are given; the others count as large. O(known) a round, in few rounds. */
double dsi_threshold(int32_t n, int32_t known, const double *s, double excess);
