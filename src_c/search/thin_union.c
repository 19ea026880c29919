/* A union of clusters that reaches a floor with little weight, by the greedy rule for a covering
 * knapsack: take the thinnest cluster that stays below the floor, and before that try each one that
 * would reach it. Arcs between two clusters are counted as cut, so the ratios are upper bounds. */
#include "flow/flow.h"
#include "search/dendrogram.h"

/* What a cluster would add to the union. That is less than itself once parts of it are taken. */
typedef struct {
    set_measures adds;
    int32_t size;
} item;

static double ratio_of(item offer) {
    return offer.adds.cut / offer.adds.vol;
}

static void take(const dsi_dendrogram *d, item *items, int32_t taken) {
    item whole = items[taken];
    for (int32_t k = taken; k >= 0; k = d->clusters[k].parent) {
        items[k].adds.cut -= whole.adds.cut;
        items[k].adds.vol -= whole.adds.vol;
        items[k].size -= whole.size;
    }
    /* Its own parts have nothing left to add. Parents come after their parts. */
    for (int32_t k = taken - 1; k >= 0; k--) {
        int32_t parent = d->clusters[k].parent;
        if (parent >= 0 && items[parent].size == 0) items[k].size = 0;
    }
}

int dsi_thin_union(const dsi_dendrogram *d, const dsi_digraph *level, dsi_floors floors,
                   uint8_t as_side, uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    item *items = TAKE(&arena, item, d->count);
    int32_t *taken = TAKE(&arena, int32_t, d->count);
    for (int32_t k = 0; k < d->count && !run->status; k++) {
        const dsi_cluster *c = &d->clusters[k];
        items[k] = (item){{as_side ? c->leaving : c->entering, c->vol}, c->size};
    }

    dsi_floors facing = {{floors.of[!as_side], floors.of[as_side]}};
    set_measures held = {0, 0};
    double best_ratio = INFINITY;
    int32_t best_count = 0; /* The best union has so many of the taken clusters, and `best_last`. */
    int32_t best_last = -1;
    for (int32_t count = 0; !tick(run, d->count); count++) {
        int32_t thinnest = -1;
        for (int32_t k = 0; k < d->count; k++) {
            if (items[k].size == 0 || !(items[k].adds.vol > 0)) continue;
            set_measures with = plus(held, items[k].adds);
            double ratio = allowed_ratio(facing, with.cut, level->total - with.vol, with.vol);
            if (ratio < best_ratio) {
                best_ratio = ratio;
                best_count = count;
                best_last = k;
            }
            int is_thinnest = thinnest < 0 || ratio_of(items[k]) < ratio_of(items[thinnest]);
            if (with.vol < facing.of[1] && is_thinnest) thinnest = k;
        }
        if (thinnest < 0) break;
        taken[count] = thinnest;
        held = plus(held, items[thinnest].adds);
        take(d, items, thinnest);
    }

    if (best_last >= 0) {
        memset(side, !as_side, (size_t)level->n);
        for (int32_t k = 0; k < best_count; k++) mark_cluster(d, taken[k], as_side, side);
        mark_cluster(d, best_last, as_side, side);
    }
    dsi_release(&arena);
    return best_last >= 0 && !run->status;
}
