/* A binary tree over a row of nodes, in which every cluster is a stretch of the row. Gap i lies
 * after place i, and each gap stands for the split that parts its two neighbours. */
#include "parts/parts.h"
#include "search/dendrogram.h"

void dsi_link_nodes(const dsi_digraph *g, int32_t *row, int32_t *split_sizes, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    float *mass = TAKE(&arena, float, g->n);
    int32_t *place = TAKE(&arena, int32_t, g->n);
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++) mass[i] = g->total > 0 ? (float)(g->vol[i] / g->total) : 1;
    dsi_dendrogram d = dsi_dendrogram_new(&(dsi_level){.g = *g, .mass = mass}, &arena);
    if (run->status) goto done;

    /* Each component has a root. They are lined up, and split off one by one from the end. */
    int32_t filled = 0;
    for (const dsi_cluster *root = d.clusters + d.count - 1; filled < g->n; root--) {
        if (root->parent >= 0) continue;
        if (filled > 0) split_sizes[filled - 1] = filled + root->size;
        int32_t i = root->first;
        for (int32_t left = root->size; left > 0; left--) {
            place[i] = filled;
            row[filled++] = i;
            i = d.next[i];
        }
    }

    for (const dsi_cluster *child = d.clusters; child < d.clusters + d.count; child++) {
        if (child->parent < 0) continue;
        const dsi_cluster *parent = &d.clusters[child->parent];
        if (child->first == parent->first) split_sizes[place[child->last]] = parent->size;
    }
done:
    dsi_release(&arena);
}

typedef struct {
    int32_t begin, end; /* Its places in the row. */
    double vol;
} stretch;

/* Adds up the arcs from the stretch `from` to the stretch `to`, and those back. */
static void weigh_arcs(const dsi_digraph *g, const int32_t *row, const int32_t *place, stretch from,
                       stretch to, double weights[2], dsi_run *run) {
    double there = 0;
    double back = 0;
    for (int32_t k = from.begin; k < from.end && !tick_row(run, g, row[k]); k++) {
        for (int64_t e = g->ptr[row[k]]; e < g->ptr[row[k] + 1]; e++) {
            int32_t other = place[g->adj[e]];
            double crosses = BIT[(other >= to.begin) & (other < to.end)];
            there += crosses * out_at(g, e);
            back += crosses * in_at(g, e);
        }
    }
    weights[0] = there;
    weights[1] = back;
}

void dsi_measure_merges(const dsi_digraph *g, const int32_t *row, const int32_t *gaps,
                        dsi_merges merges, dsi_run *run) {
    int32_t n = g->n;
    dsi_arena arena = {run, NULL};
    int32_t *place = TAKE(&arena, int32_t, n);
    int64_t *cluster_at = TAKE(&arena, int64_t, n); /* It is right at the ends of each stretch. */
    stretch *stretches = TAKE(&arena, stretch, 2 * (int64_t)n);
    for (int32_t k = 0; k < n && !run->status; k++) {
        place[row[k]] = k;
        cluster_at[k] = row[k];
        stretches[row[k]] = (stretch){k, k + 1, g->vol[row[k]]};
    }

    for (int64_t k = 0; k < n - 1 && !run->status; k++) {
        merges.children[2 * k] = cluster_at[gaps[k]];
        merges.children[2 * k + 1] = cluster_at[gaps[k] + 1];
        stretch left = stretches[merges.children[2 * k]];
        stretch right = stretches[merges.children[2 * k + 1]];
        merges.volumes[2 * k] = left.vol;
        merges.volumes[2 * k + 1] = right.vol;
        merges.sizes[k] = right.end - left.begin;

        /* Only the side with fewer nodes is read, so no row is read over log2(n) times. */
        if (left.end - left.begin <= right.end - right.begin)
            weigh_arcs(g, row, place, left, right, merges.weights + 2 * k, run);
        else
            weigh_arcs(g, row, place, right, left, merges.weights + 2 * k, run);

        stretches[n + k] = (stretch){left.begin, right.end, left.vol + right.vol};
        cluster_at[left.begin] = n + k;
        cluster_at[right.end - 1] = n + k;
    }
    dsi_release(&arena);
}
