/* The state of the DSI iteration. The short names are the paper's symbols. Subgradients are not
 * divided by the total degree here. */
#pragma once

#include "paper/paper.h"

/* The subdifferential of I+ at a node is [p - q, p + q]: q is the weight of its ties, the
 * neighbours j with x_i + x_j = 0. */
typedef struct {
    double p, q;
} dsi_interval;

struct dsi_iterate {
    dsi_digraph graph;
    dsi_arena arena;
    double *weight; /* By entry, out + in. One array is quicker to read than two. */
    double total_degree;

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
     * chosen node. It is kept in one of the two arrays, and the other has 0. */
    double *outer_rank; /* For the nodes at an extreme of x. */
    double *inner_rank; /* For the others. */
    double j_sign;      /* The paper's y is j_sign d^delta. */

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

/* Sets the fields of the objective from x and the intervals. O(n). */
void dsi_evaluate(dsi_iterate *it, dsi_run *run);

/* Chooses the subgradient, and lists the nodes where the paper's b does not agree with x. Returns
 * whether V_b has a node. O(n). */
int dsi_select(dsi_iterate *it);

/* Entry i of the chosen subgradient. O(entries of i). */
double dsi_subgradient_at(const dsi_iterate *it, int32_t i);

/* The tau at which sum min(|s_i|, tau) = excess over n entries, or infinity. Only `known` of them
 * are given; the others count as large. O(known) a round, in few rounds. */
double dsi_threshold(int32_t n, int32_t known, const double *s, double excess);
