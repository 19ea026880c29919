/* Quadratic bounds on a branch (docs/proofs.md): a relaxation proposes, and a factorisation
 * decides.
 *
 * Weights and volumes are here in units of a power of two near their means, so that single
 * precision can hold them and no underflow matters. */
#pragma once

#include "proof/tree.h"
#include "proof/vector.h"

/* The problem of a branch. For the indicator s of S on the free nodes,
 *
 *     cut(S) = constant + sum of linear[v] s[v] - sum over pairs of pair_weight(v, w) s[v] s[w]
 *
 * where a pair's weight is that of its two arcs. Each pair stands in both of its rows. */
typedef struct {
    int32_t size;
    const int32_t *nodes;
    int64_t *ptr;
    int32_t *adj;
    double *pair_weight, *linear, *vol;
    double constant, fixed_vol;
    double middle, radius; /* vol(S) lies within the radius of the middle. */
    double offset, rate;   /* The claim is that cut(S) > offset + rate vol(S). */
    int32_t n;             /* This and the totals belong to the whole graph. */
    double total_weight, total_vol;
    int is_recorded; /* If so, the form must be definite enough for a certificate's checker too. */
} dsi_quadratic;

/* Any values give a true bound, if `range` is at least 0. */
typedef struct {
    double *binary; /* These multiply s[v]^2 - s[v]. */
    double range;   /* This multiplies (vol(S) - middle)^2 - radius^2. */
} dsi_multipliers;

/* Doubles that dsi_is_definite needs for a graph of n nodes. */
int64_t dsi_cholesky_room(int32_t n);

/* Roughly the work of dsi_is_definite. */
int64_t dsi_cholesky_work(int32_t size);

/* Whether these multipliers prove the claim of q, rounding included. O(size^3). */
int dsi_is_definite(const dsi_quadratic *q, dsi_multipliers y, double *room, dsi_run *run);

/* A point of the semidefinite relaxation. The first axis stands for "inside S". */
typedef struct {
    dsi_vector *of_node; /* Each node of the graph has a unit vector. */
    dsi_vector *free;    /* Those of the free nodes are copied here to be improved. */
    dsi_vector force;    /* This multiplier holds the volume in range. */
    dsi_vector excess;   /* This is the volume as a vector, less the middle. */
    float *pull, *weight;
    double cut, vol;
    double rate; /* The relaxation seems to allow no higher rate. */
    dsi_multipliers y;
} dsi_relaxation;

/* Starts from random vectors. */
dsi_relaxation dsi_relaxation_open(const dsi_digraph *g, dsi_arena *arena);

/* Turns to a new branch, from the vectors in `of_node`. O(m RANK). */
void dsi_relaxation_load(dsi_relaxation *x, const dsi_quadratic *q, dsi_run *run);

/* Improves each vector once, and renews the rate and, roughly, the multipliers. O(m RANK). */
void dsi_relaxation_sweep(dsi_relaxation *x, const dsi_quadratic *q, dsi_run *run);

/* Renews the multipliers from the present vectors and force alone, so that they fit each other. */
void dsi_relaxation_price(dsi_relaxation *x, const dsi_quadratic *q, dsi_run *run);
