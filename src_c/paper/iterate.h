/* The state of the DSI iteration, in the paper's symbols. Subgradients are not divided by the total
 * degree here. */
#pragma once

#include "paper/paper.h"

/* The subdifferential of I+ at a node is [p - q, p + q]: q is the weight of its ties, the
 * neighbours j with x_i + x_j = 0. */
typedef struct {
    double p, q;
} dsi_interval;

struct dsi_iterate {
    dsi_digraph g;
    dsi_arena arena;
    double *weight; /* It holds out + in, since the passes are bound by memory. */
    double total_degree;

    double *x;    /* It is scaled so that its largest magnitude is 1. */
    int8_t *sign; /* The signs of x are small enough to stay in the cache. */
    int ternary;  /* It says that x equals sign, as it does after any step. */
    dsi_interval *plus;

    double r, j0;
    double median, a, b; /* These are the paper's alpha, A and B. */

    /* The ranks: |b_i| with the sign of chi_i, or infinity at the chosen node. A node at an extreme
     * of x has its rank in `outer`, any other in `inner`, and each has 0 in the other array. */
    double *outer, *inner;
    double j_sign; /* The paper's y is j_sign d^delta. */
    double share;  /* At the median v = share d, except that v = lead_v at `lead`. */
    double lead_v;
    int32_t lead;

    int32_t *list, listed; /* Only the listed nodes might change. */
    uint8_t *is_listed;
    double *s; /* Their entries of the subgradient are in the order of the list. */
};

/* Sets r, j0, median, a and b from x and `plus`. O(n). */
void dsi_evaluate(dsi_iterate *it, dsi_run *run);

/* Chooses the subgradient, and lists the nodes where b does not agree with x. Returns whether V_b
 * has a node. O(n). */
int dsi_select(dsi_iterate *it);

/* Entry i of the chosen subgradient. O(entries of i). */
double dsi_subgradient_at(const dsi_iterate *it, int32_t i);

/* The tau at which sum min(|s_i|, tau) = excess over n entries, or infinity. Only `known` of them
 * are given; the others count as large. O(known) a round, in few rounds. */
double dsi_threshold(int32_t n, int32_t known, const double *s, double excess);
