/* The paper's algorithm and its baseline (docs/paper.md). */
#pragma once

#include "graph/graph.h"

/* Heat steps on y = x / sqrt(vol), until one lowers the Rayleigh quotient by less than the share
 * `tolerance`. vol[i] is at least both degrees of i. Returns the steps taken, each O(m). */
int64_t dsi_heat(const dsi_digraph *g, const double *vol, double *y, int64_t max_steps,
                 double tolerance, dsi_run *run);

/* The state of the DSI iteration. It borrows the graph's arrays; free it with dsi_iterate_free. */
typedef struct dsi_iterate dsi_iterate;
dsi_iterate *dsi_iterate_new(const dsi_digraph *g, dsi_run *run);
void dsi_iterate_free(dsi_iterate *it);

/* Moves to the finite vector x and returns r(x), which is infinite where N(x) = 0. O(m). */
double dsi_iterate_load(dsi_iterate *it, const double *x, dsi_run *run);

/* Does one iteration and returns the new r, or infinity if no subgradient descends.
 * O(n + entries of the nodes that might change). */
double dsi_iterate_step(dsi_iterate *it, dsi_run *run);

/* The signs of the current vector. */
const int8_t *dsi_iterate_signs(const dsi_iterate *it);

/* The boundary subgradient of Q_r at the current vector. O(m). */
void dsi_subgradient(dsi_iterate *it, double *s);

/* The minimiser of |x|_inf - <x, s> on the unit sphere of the 1-norm. O(n) a round. */
void dsi_subproblem(int32_t n, const double *s, double *x);

/* Flips single nodes while that lowers the conductance; returns how many. O(m + n a round). */
int64_t dsi_flip(const dsi_digraph *g, uint8_t *side, dsi_run *run);
