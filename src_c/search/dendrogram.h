/* The clusters of a small level at every scale. */
#pragma once

#include "coarsen/coarsen.h"

typedef struct {
    int32_t first, last, size; /* Its nodes are `first` and the `size` - 1 that follow it. */
    int32_t parent;            /* The cluster that it was merged into, or -1. */
    double mass, vol, leaving, entering;
} dsi_cluster;

typedef struct {
    dsi_cluster *clusters; /* The nodes, and then the results of the merges. */
    int32_t count;
    int32_t *next; /* The node that follows each node, in every cluster that goes on after it. */
} dsi_dendrogram;

/* A dendrogram of no more nodes than this costs about one pass over the graph `finest`. */
static inline double dendrogram_limit(const dsi_digraph *finest, const dsi_starts *tuning) {
    double size = greater((double)graph_size(finest), tuning->least_size);
    return lesser(sqrt(size), tuning->dendrogram_nodes);
}

/* Its memory is the arena's. O(n^2). */
dsi_dendrogram dsi_dendrogram_new(const dsi_level *level, dsi_arena *arena);

/* Writes `value` for each node of cluster k. */
static inline void mark_cluster(const dsi_dendrogram *d, int32_t k, uint8_t value, uint8_t *marks) {
    int32_t i = d->clusters[k].first;
    for (int32_t left = d->clusters[k].size; left > 0; left--) {
        marks[i] = value;
        i = d->next[i];
    }
}

/* Writes an allowed cut whose side `as_side` is a thin union of the clusters of a level. Returns
 * whether it found one. O(n^2). */
int dsi_thin_union(const dsi_dendrogram *d, const dsi_digraph *level, dsi_floors floors,
                   uint8_t as_side, uint8_t *side, dsi_run *run);
