/* The steps of the search for a cut, and rounds of them on several threads (docs/method.md). */
#pragma once

#include "coarsen/coarsen.h"
#include "flow/flow.h"
#include "refine/refine.h"

typedef struct {
    dsi_digraph g;
    dsi_floors floors;
    const float
        *drift; /* How much more a walk piles up at a node along the arcs than against them. */
    const dsi_tuning *tuning;
    double unit;           /* A ratio times this is roughly the conductance without node weights. */
    int may_be_smaller[2]; /* By side: whether to search with it as the smaller one. */
    int has_floor;         /* A balance was asked for. */
    int is_symmetric;      /* Every cut weighs the same both ways. */
} dsi_problem;

/* The problem with both floors raised to at least this share of the volume. */
static inline dsi_problem with_balance(const dsi_problem *p, double balance) {
    dsi_problem raised = *p;
    for (int s = 0; s < 2; s++)
        raised.floors.of[s] = greater(p->floors.of[s], balance * p->g.total);
    return raised;
}

/* The graph with less weight around the helper nodes whose two degrees differ much, or the graph
 * itself if it has none. O(m). */
dsi_digraph dsi_thin_helper_nodes(const dsi_digraph *g, dsi_arena *arena);

/* Moves on one level of a hierarchy, under floors that a coarse level may relax. */
dsi_score dsi_refine_level(const dsi_problem *p, const dsi_digraph *g, dsi_floors floors,
                           uint8_t *side, dsi_run *run);

/* Takes a cut of the top level down to the finest, with moves on each. It drops the levels. */
dsi_score dsi_descend(const dsi_problem *p, dsi_hierarchy *h, uint8_t *side);

/* What a multilevel start finds besides its cut, for the flows to follow. */
typedef struct {
    uint8_t *even;    /* A cut with a large share on each side. */
    uint8_t *is_thin; /* The nodes in the thinnest clusters of a coarse level. */
} dsi_leads;

/* A cut from scratch, with about `tries` passes of work on the coarse levels. It writes both of the
 * leads, unless they are NULL. */
dsi_score dsi_multilevel(const dsi_problem *p, double tries, uint8_t *side, dsi_leads leads,
                         dsi_run *run);

/* Marks the finest nodes that lie in the thinnest clusters of a coarse level. O(m). */
void dsi_mark_thin_clusters(const dsi_hierarchy *from, uint8_t *is_thin, dsi_run *run);

/* A slow mode is a vector that changes little across the arcs. The functions below smooth it
 * sqrt(work / the level's size) times on each level, so more often on the coarse ones. This is the
 * `work` with which a level of this size is smoothed `steps` times. */
static inline double mode_work(double steps, double size) {
    return steps * steps * size;
}

/* Writes a slow mode of the top level of a hierarchy. */
void dsi_slow_mode(const dsi_hierarchy *from, double work, float *mode, dsi_run *run);

/* Takes a slow mode down to a level from the one above it. */
void dsi_refine_mode(const dsi_level *fine, double work, float *mode, dsi_run *run);

/* The best level set of a slow mode. O(m). */
void dsi_cut_mode(const dsi_problem *p, const float *mode, uint8_t *side, dsi_run *run);

/* Refines a cut on levels whose aggregates cross neither it nor its mate, a second cut. Moves can
 * then combine the two. */
dsi_score dsi_cross(const dsi_problem *p, const uint8_t *mate, uint8_t *side, dsi_run *run);

/* Under a floor the best cut is often a union of a few thin sets and a filler, as in a knapsack,
 * and each flow meets only some of them. This is a record of the sets that were met. */
typedef struct {
    uint32_t *signature;         /* Two nodes have the same if no set has separated them. */
    set_measures most_promising; /* The set below the floor that promised the greatest saving. */
} dsi_sets_met;

/* A signature after one more set, or after all the sets of another signature. It is a hash, and
 * a collision only lets two nodes merge that could have stayed apart. */
static inline uint32_t signed_with(uint32_t signature, uint32_t more) {
    uint32_t mixed = (signature + 1) * UINT32_C(0x9e3779b1);
    return (mixed ^ (mixed >> 15)) + more;
}

static inline void add_set(dsi_sets_met *met, const uint8_t *set, int32_t n) {
    for (int32_t i = 0; i < n; i++) met->signature[i] = signed_with(met->signature[i], set[i]);
}

static inline void keep_most_promising(dsi_sets_met *met, set_measures set, double rate) {
    if (saving_of(set, 1, rate) > saving_of(met->most_promising, 1, rate))
        met->most_promising = set;
}

/* A union of thin clusters, on levels that merge only nodes of the same signature. Its ratio is
 * infinite if there is none. O(m). */
dsi_score dsi_recombine(const dsi_problem *p, const uint32_t *signature, uint8_t *side,
                        dsi_run *run);

/* The share of the volume that hubs need, to take in the flow of all the rest. */
static inline double hub_share(dsi_hubs hubs, double conductance) {
    double share = hubs.per_conductance * conductance + hubs.per_root * sqrt(conductance);
    return lesser(share, hubs.max_share);
}

/* Marks the best-connected nodes, enough of them to take in the flow of all the rest at this
 * conductance. With a `reach` below 1 they come from a random ball, which has that share of the
 * volume or twice the hubs' own. No node in `spared` is marked. Both `spared` and `drift` may be
 * NULL. O(m). */
void dsi_mark_hubs(const dsi_digraph *g, const float *drift, const uint8_t *spared, dsi_hubs hubs,
                   double conductance, double reach, uint8_t *is_hub, dsi_run *run);

typedef enum {
    DSI_SPECTRAL,      /* Takes the best level set of a slow mode. */
    DSI_MULTILEVEL,    /* Makes a cut from scratch. */
    DSI_POCKETS,       /* Looks for a side that is clear of the hubs. */
    DSI_SUBSET,        /* Looks for a side within the mate's nodes. */
    DSI_BAND,          /* Runs flows in a band, which widens while it gains. */
    DSI_ANNEAL_AFRESH, /* Anneals from random sides. */
    DSI_ANNEAL,
    DSI_CROSS, /* Mixes the cut with the mate. */
    DSI_MOVES,
    DSI_RECOMBINE, /* Unites the sets met, if one of them promises enough against the rate. */
    DSI_WALK       /* Takes the best level set of the drift. */
} dsi_step_kind;

typedef struct {
    dsi_step_kind kind;
    uint8_t as_side;             /* A flow looks for this side. */
    double tries, least_balance; /* A multilevel start has these tries, and may raise the floors. */
    int by_drift;                /* If so, it is slow to merge nodes that differ in drift. */
    double mode_steps;           /* A spectral start smooths so often on the finest level. */
    double rate;                 /* Pockets and subsets must have a ratio below this. */
    double hub_factor;           /* The hubs are chosen for this multiple of the rate. */
    int in_ball;                 /* If so, the hubs all come from one random ball. */
    int spares_side;            /* If so, none of them lies in that side of the plan's first cut. */
    int spares_mate;            /* If so, none of them is a node of the mate. */
    double band_share;          /* The band holds this share of half the volume on each side. */
    double passes, temperature; /* Annealing takes so many passes, and starts so warm. */
} dsi_step;

enum { DSI_MAX_STEPS = 6 };

/* Steps that are applied in turn. Each keeps the better of the cut before it and its own. */
typedef struct {
    dsi_step steps[DSI_MAX_STEPS];
    int32_t n_steps;
    uint64_t seed;
    int has_cut; /* This says whether `side` holds a cut, even after the run is stopped. */
    uint8_t *side;
    const uint8_t *mate;   /* A second set, for the steps that take two. */
    dsi_leads leads;       /* A multilevel start writes these, unless they are NULL. */
    float *drift;          /* A walk writes its result here. */
    dsi_sets_met met;      /* Flows add to it, unless its signature is NULL. */
    dsi_measures measures; /* These belong to the cut in `side`. */
    int needs_more_hubs;   /* A flow for pockets jammed, and more hubs were to be had. */
    int64_t work;
} dsi_plan;

/* Runs the plans side by side. With one worker, it uses the team that the run may have already. */
void dsi_run_plans(const dsi_problem *p, dsi_plan *plans, int32_t count, int32_t workers,
                   dsi_run *run);

/* Is told of each better cut, on the calling thread. A nonzero result stops the run. */
typedef int dsi_report(void *context, const uint8_t *side, dsi_measures measures);

typedef struct {
    uint8_t *given; /* This cut is one more start. It may be NULL. */
    uint8_t *even;  /* It gets the best cut with a large share on each side. */
    float *drift;   /* It gets the drift, unless the problem is symmetric. */
    dsi_report *report;
    void *context;
} dsi_opening;

/* The part of the search that every effort runs: a few starts, then flows around the best. */
void dsi_open_search(const dsi_problem *p, dsi_opening opening, int32_t workers, dsi_run *run);
