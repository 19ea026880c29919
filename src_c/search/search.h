/* The steps of the search for a cut, and rounds of them on several threads (docs/method.md). */
#ifndef DSI_SEARCH_H
#define DSI_SEARCH_H

#include "refine/refine.h"

typedef struct {
    dsi_graph g;
    dsi_goal goal;
    const float *drift; /* how much more a walk along the arcs piles up than one against them */
    const dsi_tuning *tuning;
} dsi_problem;

/* A cut from scratch, with about `tries` times the graph's size in work on the coarse levels. */
dsi_score dsi_multilevel(const dsi_problem *p, double tries, uint8_t *side, dsi_run *run);

/* Refines a cut on levels that keep it and its mate whole, so that moves can mix their parts. */
dsi_score dsi_cross(const dsi_problem *p, const uint8_t *mate, uint8_t *side, dsi_run *run);

/* Marks the best-connected nodes, until they hold this share of the volume. With a `reach`
 * below 1 they come from a random ball of that share, or of twice their own. It reads only the
 * graph and the drift. O(m). */
void dsi_mark_hubs(const dsi_problem *p, double share, double reach, uint8_t *is_hub, dsi_run *run);

typedef enum {
    DSI_WALK,       /* the best level set of a random walk, as side `as_side` */
    DSI_MULTILEVEL, /* a cut from scratch, with `amount` tries and the least balance `rate`;
                       with `as_side` it coarsens by the drift */
    DSI_POCKETS,    /* a side `as_side` below `rate`, clear of hubs with the share `amount` */
    DSI_SUBSET,     /* a side `as_side` within the mate's nodes */
    DSI_BAND,       /* flows in a band of width `amount`, which widens while it gains */
    DSI_ANNEAL,     /* `amount` times the graph's size in work, from the temperature `rate` */
    DSI_CROSS,      /* with the mate */
    DSI_MOVES
} dsi_step_kind;

typedef struct {
    dsi_step_kind kind;
    uint8_t as_side;
    double amount, rate;
} dsi_step;

enum { DSI_MAX_STEPS = 6 };

/* Steps that are applied in turn. Each keeps the better of the cut before it and its own. */
typedef struct {
    dsi_step steps[DSI_MAX_STEPS];
    int32_t n_steps;
    uint64_t seed;
    int has_cut; /* whether `side` holds one: at the start, and also when the run is stopped */
    uint8_t *side;
    const uint8_t *mate;
    float *density;        /* a walk writes here */
    dsi_measures measures; /* of the last cut */
    int64_t work;
} dsi_task;

void dsi_run_tasks(const dsi_problem *p, dsi_task *tasks, int32_t count, int32_t workers,
                   dsi_run *run);

#endif
