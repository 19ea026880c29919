/* Quadratic bounds on a branch (docs/proofs.md, "By quadratics"). A relaxation proposes
 * multipliers, and a factorisation decides whether they close the branch.
 *
 * Weights and volumes are here in units of a power of two near their means, so that single
 * precision can hold them and no underflow matters. */
#pragma once

#include "proof/tree.h"
#include "proof/vector.h"

/* The problem of a branch. For the indicator s of S on the free nodes,
 *
 *     cut(S) = constant + sum of linear[v] s[v] - sum over pairs of pair_weight(v, w) s[v] s[w]
 *     vol(S) = fixed_vol + sum of vol[v] s[v]
 *
 * where a pair's weight is that of its two arcs. */
typedef struct {
    int32_t size;         /* The number of free nodes. */
    const int32_t *nodes; /* Their numbers in the graph. */

    /* The pairs, as sorted rows. Each pair stands in both of its rows. */
    int64_t *ptr;
    int32_t *adj;
    double *pair_weight;

    double constant, *linear;
    double fixed_vol, *vol;
    double middle, radius; /* vol(S) lies within the radius of the middle. */
    double offset, rate;   /* The claim is that cut(S) > offset + rate vol(S). */

    /* The whole graph's nodes, weight and volume. */
    int32_t n;
    double total_weight, total_vol;

    int is_recorded; /* If so, the form must be definite enough for a certificate's checker too. */
} dsi_quadratic;

/* Any values give a true bound, if `range` is at least 0. */
typedef struct {
    double *binary; /* y in docs/proofs.md. They multiply s[v]^2 - s[v]. */
    double range;   /* mu in docs/proofs.md. It multiplies (vol(S) - middle)^2 - radius^2. */
} dsi_multipliers;

/* The number of doubles that dsi_is_definite needs as workspace, for a graph of n nodes. */
int64_t dsi_cholesky_workspace(int32_t n);

/* Roughly the work of dsi_is_definite. */
int64_t dsi_cholesky_work(int32_t size);

/* Whether these multipliers prove the claim of q, rounding included. O(size^3). */
int dsi_is_definite(const dsi_quadratic *q, dsi_multipliers multipliers, double *workspace,
                    dsi_run *run);

/* A point of the semidefinite relaxation. The first axis stands for "inside S". */
typedef struct {
    dsi_vector *of_node; /* A unit vector for each node of the graph. */
    dsi_vector *of_free; /* Copies of those of the free nodes, which a sweep works on. */
    dsi_vector excess;   /* The volume as a vector, less the middle of its range. */
    dsi_vector force;    /* The Lagrange multiplier that holds the volume in range. */

    /* The cut's coefficients in terms of the vectors. */
    float *pull;     /* By free node, that of its first coordinate. */
    float *coupling; /* By pair, that of the product of its two vectors. */

    double cut, vol;
    double rate; /* An estimate of the highest rate that the relaxation can show. */
    dsi_multipliers multipliers;
} dsi_relaxation;

/* Starts from random vectors. */
dsi_relaxation dsi_relaxation_open(const dsi_digraph *g, dsi_arena *arena);

/* Turns to a new branch, from the vectors in `of_node`. O(m RANK). */
void dsi_relaxation_load(dsi_relaxation *point, const dsi_quadratic *q, dsi_run *run);

/* Improves each vector once, and renews the rate and, roughly, the multipliers. O(m RANK). */
void dsi_relaxation_sweep(dsi_relaxation *point, const dsi_quadratic *q, dsi_run *run);

/* Renews the multipliers from the present vectors and force alone, so that they fit each other.
 * O(m RANK). */
void dsi_relaxation_fit_multipliers(dsi_relaxation *point, const dsi_quadratic *q, dsi_run *run);
