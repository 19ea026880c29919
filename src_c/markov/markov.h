/* The sequential parts of finding a Markov chain's stationary vector. None of them subtracts. */
#pragma once

#include "support/support.h"

/* Row j lists the flows into state j from the other states. */
typedef struct {
    int32_t n;
    const int64_t *ptr;
    const int32_t *source;
    const double *flow;
} dsi_chain;

/* One Gauss-Seidel sweep towards factors y that balance each state's flows. A state keeps the share
 * `damping` of its old factor, so that a periodic chain cannot oscillate. O(m). */
void dsi_relax(dsi_chain chain, const double *outflow, double damping, int backwards, double *y,
               dsi_run *run);

/* Adds each flow, times the factor y of its source, to sums[place[e]]. O(m). */
void dsi_sum_flows(dsi_chain chain, const double *y, const int32_t *place, double *sums,
                   dsi_run *run);

/* For symmetric flows: groups each state with a neighbour that it is strongly coupled to, in pairs
 * where it can. Returns the number of groups. O(m). */
int32_t dsi_pair_states(dsi_chain chain, int32_t *group, dsi_run *run);

/* The chain of the `count` groups, as rows in `ptr` and `source`. place[e] is the entry that flow e
 * becomes, plus 1, or 0 if it stays inside a group. O(m). */
void dsi_merge_states(dsi_chain chain, const int32_t *group, int32_t count, int64_t *ptr,
                      int32_t *source, int32_t *place, dsi_run *run);
