/* Partitions into k parts (docs/clusters.md). Nothing here needs memory of the order of n k. */
#pragma once

#include "search/search.h"

typedef struct {
    dsi_digraph graph; /* It is undirected if the objective is the normalised cut. */
    int32_t k;
    int by_conductance;     /* The objective is the largest ratio, and not the sum of them. */
    int connected;          /* Each part must be connected. */
    double floor;           /* Each part needs this positive volume. */
    double ceiling;         /* None may have more. It may be infinite. */
    double shortfall_price; /* Volume below a floor or above a ceiling is priced at this ratio. */

    /* Nodes with different tags are never contracted together. A node's tag is
     *
     *     part * tag_unit + 2 * (its part in the mate) + (1 if it is pinned to its part).
     *
     * The array may be NULL. */
    const int32_t *tag;
    int32_t tag_unit;

    const dsi_tuning *tuning;
    double modularity_price; /* Unless it is 0, pieces merge by modularity with this price. */
} dsi_parts_problem;

/* The part that a node is pinned to, or -1. */
static inline int32_t pin_of(const dsi_parts_problem *problem, int32_t i) {
    if (!problem->tag || problem->tag[i] % 2 == 0) return -1;
    return problem->tag[i] / problem->tag_unit;
}

/* How moves treat the constraints. Priced, a missed floor or ceiling only adds to the ratio.
 * Enforced, they come before all else, and parts stay connected where the problem asks for it. */
typedef enum { DSI_PRICED, DSI_ENFORCED } dsi_constraints;

/* Moves nodes between the parts: annealing for so many passes, and then moves that gain. If the
 * constraints are enforced, the score has the volume that still misses them. */
dsi_score dsi_move_parts(const dsi_parts_problem *problem, int32_t *part, double passes,
                         double temperature, dsi_constraints constraints, dsi_run *run);

/* Flows between each pair of neighbouring parts, in a band with this share of the smaller. The
 * graph must be undirected, with sorted rows. */
void dsi_flow_between_parts(const dsi_parts_problem *problem, int32_t *part, double share,
                            dsi_run *run);

/* Merges `count` pieces, numbered from 0, greedily into k parts, and returns whether it could. The
 * nodes of one pin end in one part with that number. */
int dsi_merge_pieces(const dsi_parts_problem *problem, int32_t *piece, int32_t count,
                     int only_neighbours, dsi_run *run);

/* Replaces each node's part with the number of its connected piece of that part, and returns how
 * many pieces there are. O(m). */
int32_t dsi_connected_pieces(const dsi_digraph *g, int32_t *part, dsi_run *run);

/* Splits the graph into k parts by recursive bisection. `evenness`, from 0 to 1, is how nearly each
 * side must have its full share. */
void dsi_bisect_into_parts(const dsi_parts_problem *problem, double evenness, int32_t *part,
                           dsi_run *run);

/* Cuts some of the `count` parts in two at their bottlenecks, and returns the new count. */
int32_t dsi_split_parts(const dsi_parts_problem *problem, int32_t *part, int32_t count,
                        dsi_run *run);

/* Improves a partition, whose parts are numbered below n, for modularity: the weight inside the
 * parts, both ways, less `price` / 2 times the square of each one's share of the volume. Parts grow
 * only among nodes with the same value in `fence`, which may be NULL. They end connected and
 * numbered from 0. Returns their count. About O(m). */
int32_t dsi_find_communities(const dsi_digraph *g, double price, const int32_t *fence,
                             int32_t *part, dsi_run *run);

/* A whole tree by average linkage. Writes the nodes in the order of its leaves to `row`, and for
 * each of the n - 1 gaps between them the size of the least cluster that spans it. O(n^2). */
void dsi_link_nodes(const dsi_digraph *g, int32_t *row, int32_t *split_sizes, dsi_run *run);

/* The n - 1 merges of a tree. Cluster i is node i, and cluster n + k the result of merge k. */
typedef struct {
    int64_t *children; /* Two for each merge: the clusters on the left and on the right. */
    double *volumes;   /* Two for each: their volumes. */
    double *weights;   /* Two for each: the weights between them, each way, in any order. */
    int64_t *sizes;    /* The nodes in the result. */
} dsi_merges;

/* Merges a row of all the nodes by closing its gaps in the listed order. O(m log n). */
void dsi_measure_merges(const dsi_digraph *g, const int32_t *row, const int32_t *gaps,
                        dsi_merges merges, dsi_run *run);

/* Searches all partitions of up to 32 nodes for one that beats `best`, and updates that. Returns
 * whether it got through them within the work. */
int dsi_enumerate_parts(const dsi_parts_problem *problem, int64_t work, int32_t *part,
                        dsi_score *best, dsi_run *run);

typedef enum {
    DSI_FRESH,   /* Makes a partition from scratch. */
    DSI_CYCLE,   /* Moves nodes on levels that keep the partition and its mate whole. */
    DSI_RESHAPE, /* Does the same, and splits and merges parts at the top. */
    DSI_MEND     /* Does only what it takes to meet the constraints. */
} dsi_parts_kind;

typedef struct {
    dsi_parts_kind kind;
    int32_t top_nodes;  /* The top level has so many nodes for each part. */
    double tries;       /* The search at the top takes so many passes over the whole graph. */
    double passes;      /* Annealing on each level takes so many passes over that level. */
    double temperature; /* It starts so warm. */
    double band_share;  /* Flows between two parts free this share of the smaller. */
} dsi_parts_step;

/* `pin` is each node's part or -1, and `mate` a second partition; either may be NULL. The score's
 * shortfall is infinite if the pins or connectedness could not be met. */
dsi_score dsi_take_parts_step(dsi_parts_problem problem, dsi_parts_step step, const int32_t *pin,
                              const int32_t *mate, int32_t *part, int32_t workers, dsi_run *run);
