/* Lower bounds. docs/proofs.md derives them.
 *
 *     The claim     claim.c
 *     Branching     tree.c and remainder.c, with one of three ways to close a branch:
 *       enumeration   enumerate.c
 *       flows         flow_bound.c, exact_flow.c
 *       quadratics    quadratic.c, cholesky.c, relaxation.c, thin.c
 *     Routing       route.c, whose iterations are of two kinds:
 *       balls         ball_iteration.c, ball.c, paths.c
 *       forests       forest_iteration.c, forest.c
 *                   drain.c brings the demands into a core, and detour.c lowers the fullest arcs.
 *     Certificates  record.c */
#pragma once

#include "graph/graph.h"

/* ---- The claim: no allowed cut has a lower ratio than the best one known ---- */

typedef struct {
    dsi_floors floors;
    double least, greatest;        /* The range of volumes of an allowed cut's smaller side. */
    double lightest;               /* Every cut weighs at least this. */
    int exact;                     /* Weights and volumes are whole numbers with exact sums. */
    double weight_gcd, volume_gcd; /* Divisors of every cut's weight and volume, or 0. */
    double ceiling;                /* No cut lies from here up to the best ratio. */
    double cut, vol;               /* The best cut known. A search updates them. */
} dsi_claim;

/* The ratio to prove, lambda in docs/proofs.md. If no cut is below it, the claim holds. */
double dsi_target(const dsi_digraph *g, const dsi_claim *claim);

/* Whether cut / vol is below the best known ratio. For whole numbers the answer is exact. */
int dsi_refutes(const dsi_claim *claim, double cut, double vol);

/* ---- Certificates ---- */

typedef struct {
    double *values;
    int64_t count, capacity;
} dsi_list;

/* The two lists of a certificate, as docs/proofs.md describes them. */
typedef struct {
    dsi_arena arena;
    dsi_list integers, numbers;
} dsi_record;

/* These append to a list. They do nothing if the record is NULL. */
void dsi_record_integer(dsi_record *record, int64_t value);
void dsi_record_number(dsi_record *record, double value);

/* ---- Branching ---- */

/* A branch is a path of decisions. Each is a node times DSI_DECISION_NODE, plus the two flags.
 * Node n stands for halving the range of volumes, and "in" then means the upper half. */
enum {
    DSI_DECISION_IN = 1,   /* The node is in the smaller side. */
    DSI_DECISION_OPEN = 2, /* The opposite decision is still to be searched. */
    DSI_DECISION_NODE = 4
};

enum { DSI_MAX_HALVINGS = 32 };   /* A path halves the range of volumes at most so often. */
enum { DSI_MAX_ENUMERATED = 24 }; /* Enumeration takes at most so many free nodes. */

typedef struct {
    uint8_t as_side;            /* The side that is the smaller one. */
    int64_t *path;              /* It has room for n + DSI_MAX_HALVINGS decisions. */
    int32_t depth;              /* The length of the path, or -1 once the search has ended. */
    int32_t leaf_nodes;         /* Quadratic bounds leave so few free nodes to enumeration. */
    const dsi_digraph *thinned; /* They use its weights between free nodes; see dsi_thin. */
    int64_t budget;             /* No new branch is begun after this much work. */
    int64_t limit;              /* An unfinished flow is left for later after this much. */
    dsi_record *record;         /* It gets a token for each branch that is split or closed. */
} dsi_branch;

/* Searches on from the end of the path, depth first, and moves the path along. Returns whether it
 * wrote a better cut to `side`. With quadratics it takes O(n^2) memory. */
typedef int dsi_branching(const dsi_digraph *g, dsi_claim *claim, dsi_branch *branch, uint8_t *side,
                          dsi_arena *arena);
dsi_branching dsi_branch_by_flows;
dsi_branching dsi_branch_by_quadratics;
dsi_branching dsi_branch_by_enumeration;

/* Writes weights no greater than the graph's, and their sums, that are nearer to a circulation.
 * `rounds` is from 1 to 100, and each costs O(m). */
void dsi_thin(const dsi_digraph *g, int32_t rounds, double *out, double *in, double *out_degree,
              double *in_degree, dsi_run *run);

/* Estimates the ratio that a quadratic bound can show without branching. It is no proof. O(m). */
double dsi_relaxed_ratio(const dsi_digraph *g, dsi_claim claim, uint8_t as_side, dsi_run *run);

/* Whether the spectral bound shows the claim. `multiplier` is mu, the multiplier of the range of
 * volumes, times the total volume. O(n^3), and O(n^2) memory. */
int dsi_spectrum_holds(const dsi_digraph *g, dsi_claim claim, uint8_t as_side, double multiplier,
                       dsi_record *record, dsi_run *run);

/* ---- Routing ---- */

/* Routes rate * amount[i] from each node to the sinks. `taken` gets an upper bound on what each
 * sink takes in. `stuck` marks the nodes behind the minimum cut; if it marks none, everything was
 * routed. */
void dsi_drain(const dsi_digraph *g, double rate, const double *amount, const uint8_t *is_sink,
               double *taken, uint8_t *stuck, dsi_run *run);

enum { TREES = 16 }; /* A forest has so many roots. */

/* An arc's fill is its load over its weight. The congestion is the largest fill. */
typedef struct {
    const double *sends, *receives; /* Each node's two demands, a and b in docs/proofs.md. */
    double least;           /* No side has less demand. If it is 0, no demand may be left out. */
    const double *load;     /* The arc of out[e] carries load[e] so far. */
    double peak, steepness; /* An arc's length grows as exp(steepness (fill - peak)). */
    int32_t ball_size;      /* The roots of one iteration lie in a ball of so many nodes. */
    int32_t candidates;     /* Its centre is the most open of so many random nodes. */
    int is_forest;          /* Use forests, whose roots lie anywhere, in place of balls. */

    /* With a record, balls must be single nodes, and each flow follows a tree. For each root that
     * counts, the record gets the root and the multiple of the demands that it routed. `trees` gets
     * n values for each way: the place of each node's onward entry in its row, counted from 1. */
    dsi_record *record;
    uint32_t *trees;
} dsi_routing;

/* Each iteration routes a multiple of the demands to a few roots and back, and adds the flows to
 * `added`, which starts as zeros. Returns the sum of the multiples, each reduced by the share of
 * `least` that it left out. O(m + n log n) an iteration. */
double dsi_route(const dsi_digraph *g, dsi_routing routing, int32_t iterations, double *added,
                 dsi_run *run);

/* The largest fill under the loads load + share * added, or infinity if one is NaN. O(m). */
double dsi_peak_fill(const dsi_digraph *g, const double *load, const double *added, double share,
                     dsi_run *run);

/* Moves load from the fullest arcs onto detours. Each round aims at `shrink` times the fill that
 * the last one reached, until that is at the goal, there is no room, or `budget` work is spent.
 * Returns the largest fill after that.
 *
 * For each detour the record gets its nodes from last to first as integers, and their count and the
 * amount as numbers. */
double dsi_detour(const dsi_digraph *g, double *load, double goal, double shrink, int64_t budget,
                  dsi_record *record, dsi_run *run);
