/* Lower bounds. docs/proofs.md derives them. */
#pragma once

#include "graph/graph.h"

typedef struct {
    dsi_floors floors;
    double least, greatest;        /* An allowed cut's smaller side has a volume in this range. */
    double lightest;               /* Every cut weighs at least this. */
    int exact;                     /* Weights and volumes are whole numbers with exact sums. */
    double weight_gcd, volume_gcd; /* They divide each cut's weight and volume, or are 0. */
    double ceiling;                /* No cut lies from here up to the best ratio. */
    double cut, vol;               /* They belong to the best cut known, and follow a better one. */
} dsi_claim;

/* The ratio to prove: if no cut is below it, the best known cut is optimal. */
double dsi_target(const dsi_digraph *g, const dsi_claim *claim);

/* Whether cut / vol is below the best known ratio; exactly so for whole numbers. */
int dsi_refutes(const dsi_claim *claim, double cut, double vol);

typedef struct {
    double *values;
    int64_t count, room;
} dsi_list;

/* What a certificate needs, as docs/proofs.md describes it. Where it is NULL, nothing is kept. */
typedef struct {
    dsi_arena arena;
    dsi_list integers, numbers;
} dsi_record;

void dsi_record_integer(dsi_record *record, int64_t value);
void dsi_record_number(dsi_record *record, double value);

/* A step of a path is DSI_STEP_NODE times a node, plus these bits: it is in the smaller side; its
 * other branch is still to search. Node n stands for the range of volumes, and "in" for its upper
 * half. */
enum { DSI_STEP_IN = 1, DSI_STEP_OPEN = 2, DSI_STEP_NODE = 4 };
enum { DSI_MAX_HALVINGS = 32, DSI_MAX_ENUMERATED = 24 };

typedef struct {
    uint8_t as_side;            /* This side is the smaller. */
    int64_t *path;              /* It has room for n + DSI_MAX_HALVINGS steps. */
    int32_t depth;              /* It is -1 when nothing is left. */
    int32_t leaf;               /* Quadratic bounds leave so few free nodes to enumeration. */
    const dsi_digraph *thinned; /* They use its weights between free nodes; see dsi_thin. */
    int64_t budget;             /* No new branch is begun after this much work. */
    int64_t limit;              /* An unfinished flow is left for later after this much. */
    dsi_record *record;         /* It gets a token for each branch that is split or closed. */
} dsi_branch;

/* Searches on from the end of the path, depth first, and moves the path along. Returns whether it
 * wrote a better cut to `side`. With quadratics it takes O(n^2) memory. */
typedef int dsi_branching(const dsi_digraph *g, dsi_claim *claim, dsi_branch *branch, uint8_t *side,
                          dsi_arena *arena);
dsi_branching dsi_branch_by_flows, dsi_branch_by_quadratics, dsi_branch_by_enumeration;

/* Writes weights no greater than the graph's, and their sums, that are nearer to a circulation.
 * It takes from 1 to 100 rounds, of O(m) each. */
void dsi_thin(const dsi_digraph *g, int32_t rounds, double *out, double *in, double *out_degree,
              double *in_degree, dsi_run *run);

/* Roughly the ratio that a quadratic bound can show without branching. It is no proof. O(m). */
double dsi_relaxed_ratio(const dsi_digraph *g, dsi_claim claim, uint8_t as_side, dsi_run *run);

/* Whether the spectral bound shows the claim. `multiplier` is the multiplier of the range of
 * volumes, times their total. O(n^3), and O(n^2) memory. */
int dsi_spectrum_holds(const dsi_digraph *g, dsi_claim claim, uint8_t as_side, double multiplier,
                       dsi_record *record, dsi_run *run);

/* Routes rate * amount[i] from each node to the sinks. Writes at least what each sink takes in to
 * `taken` and marks the nodes behind the minimum cut: none, only if all of it is routed. */
void dsi_drain(const dsi_digraph *g, double rate, const double *amount, const uint8_t *is_sink,
               double *taken, uint8_t *stuck, dsi_run *run);

enum { TREES = 16 }; /* A forest has so many roots. */

typedef struct {
    const double *sends, *receives; /* Each node has these two demands. */
    double least;                   /* No side has less demand. With 0, all of it must be routed. */
    const double *load;             /* The arc of out[e] carries load[e] so far. */
    double peak, steepness;         /* Lengths grow as exp(steepness (load / weight - peak)). */
    int32_t ball_size;              /* The roots of one step lie in a ball of so many nodes. */
    int32_t candidates;             /* Its centre is the most open of so many nodes. */
    int is_forest; /* In place of a ball, a step has a forest, whose roots lie anywhere. */
    /* With a record, balls must be single nodes, and each flow follows a tree. A root that counts
     * adds itself and its multiple to the record, and n places to `trees` for each
     * way: those of the nodes' onward entries in their rows, from 1. */
    dsi_record *record;
    uint32_t *trees;
} dsi_routing;

/* In each step, routes a multiple of the demands to a few roots and back, and adds the flows to the
 * zeroed `added`. Returns the sum of the multiples, each less the share of `least` that it left
 * out. O(m + n log n) a step. */
double dsi_route(const dsi_digraph *g, dsi_routing in, int32_t steps, double *added, dsi_run *run);

/* The largest fill, which is load + share * added over weight; infinite if that is no number. */
double dsi_peak_fill(const dsi_digraph *g, const double *load, const double *added, double share,
                     dsi_run *run);

/* Moves load from the fullest arcs onto detours. Each pass keeps `step` of the level, until it is
 * at the goal, there is no room, or `budget` work is spent. Returns the largest fill after that.
 * The record gets each detour's nodes from last to first, and as numbers their count and its
 * amount. */
double dsi_detour(const dsi_digraph *g, double *load, double goal, double step, int64_t budget,
                  dsi_record *record, dsi_run *run);
