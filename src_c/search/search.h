/* The steps of the search for a cut, and rounds of them on several threads (docs/method.md). */
#pragma once

#include "refine/refine.h"

typedef struct {
    dsi_digraph g;
    dsi_floors floors;
    const float *drift; /* A node's drift is how much more a walk piles up there going forwards. */
    const dsi_tuning *tuning;
    double unit; /* A ratio times this is roughly the conductance without node weights. */
} dsi_problem;

/* A cut from scratch, with about `tries` times the graph's size in work on the coarse levels. */
dsi_score dsi_multilevel(const dsi_problem *p, double tries, uint8_t *side, dsi_run *run);

/* Refines a cut on levels that keep it and its mate whole, so that moves can mix their parts. */
dsi_score dsi_cross(const dsi_problem *p, const uint8_t *mate, uint8_t *side, dsi_run *run);

/* Marks the best-connected nodes, enough of them to take in the flow of all the rest at this
 * conductance. With a `reach` below 1 they come from a random ball with that share of the volume,
 * or twice their own. `drift` may be NULL. O(m). */
void dsi_mark_hubs(const dsi_digraph *g, const float *drift, dsi_hubs hubs, double conductance,
                   double reach, uint8_t *is_hub, dsi_run *run);

typedef enum {
    DSI_WALK,       /* Takes the best level set of a random walk. */
    DSI_MULTILEVEL, /* Makes a cut from scratch. */
    DSI_POCKETS,    /* Looks for a side that is clear of the hubs. */
    DSI_SUBSET,     /* Looks for a side within the mate's nodes. */
    DSI_BAND,       /* Runs flows in a band, which widens while it gains. */
    DSI_ANNEAL,
    DSI_CROSS, /* Mixes the cut with the mate. */
    DSI_MOVES
} dsi_step_kind;

typedef struct {
    dsi_step_kind kind;
    uint8_t as_side;             /* A walk or a flow looks for this side. */
    double tries, least_balance; /* A multilevel start has these tries, and may raise the floors. */
    int by_drift;                /* If so, it is slow to merge nodes that differ in drift. */
    double rate;                 /* Pockets and subsets must have a ratio below this. */
    double hub_factor;           /* The hubs are chosen for this multiple of the rate. */
    double band_share;           /* The band holds this share of half the volume on each side. */
    double sizes, temperature;   /* Annealing works for so long, and starts so warm. */
} dsi_step;

enum { DSI_MAX_STEPS = 6 };

/* Steps that are applied in turn. Each keeps the better of the cut before it and its own. */
typedef struct {
    dsi_step steps[DSI_MAX_STEPS];
    int32_t n_steps;
    uint64_t seed;
    int has_cut; /* This says whether `side` holds a cut, even after the run is stopped. */
    uint8_t *side;
    const uint8_t *mate;
    float *density;        /* A walk writes its result here. */
    dsi_measures measures; /* These belong to the cut in `side`. */
    int64_t work;
} dsi_plan;

void dsi_run_plans(const dsi_problem *p, dsi_plan *plans, int32_t count, int32_t workers,
                   dsi_run *run);
