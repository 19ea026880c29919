/* The clusters of a coarse level that have the least weight across their borders.
 *
 * A flow cannot find a set that holds a hub. Where the degrees are flat, hubs are a random sample,
 * and any large set holds one. So the hubs keep clear of these clusters. */
#include "search/dendrogram.h"
#include "search/search.h"

/* Takes the clusters by rising ratio, each if there is still room for it. */
static void mark_thinnest(const dsi_dendrogram *d, const dsi_digraph *g, double room,
                          uint8_t *is_thin, dsi_arena *arena) {
    double *ratio = TAKE(arena, double, d->count);
    int32_t *order = TAKE(arena, int32_t, d->count);
    if (arena->run->status) return;
    for (int32_t k = 0; k < d->count; k++) {
        const dsi_cluster *c = &d->clusters[k];
        ratio[k] = c->vol > 0 ? lesser(c->leaving, c->entering) / c->vol : INFINITY;
    }
    dsi_sort(d->count, ratio, order, arena->run);

    memset(is_thin, 0, (size_t)g->n);
    for (int32_t k = 0; k < d->count && !arena->run->status; k++) {
        const dsi_cluster *c = &d->clusters[order[k]];
        double added = 0;
        for (int32_t i = c->first, left = c->size; left > 0; i = d->next[i], left--)
            added += is_thin[i] ? 0 : g->vol[i];
        if (added > room) continue;

        room -= added;
        mark_cluster(d, order[k], 1, is_thin);
    }
}

static void mark_on_level(const dsi_level *level, double share, uint8_t *is_thin, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_dendrogram d = dsi_dendrogram_new(level, &arena);
    if (!run->status) mark_thinnest(&d, &level->g, share * level->g.total, is_thin, &arena);
    dsi_release(&arena);
}

void dsi_mark_thin_clusters(const dsi_hierarchy *from, uint8_t *is_thin, dsi_run *run) {
    const dsi_starts *tuning = &from->tuning->starts;
    double max_nodes = dendrogram_limit(&from->levels[0].g, tuning);

    int level = from->top;
    while (level > 0 && from->levels[level - 1].g.n <= max_nodes) level--;
    dsi_hierarchy above;
    dsi_hierarchy_fork(&above, from, run);
    while (above.levels[above.top].g.n > max_nodes && dsi_add_level(&above)) continue;
    const dsi_level *chosen = above.top > 0 ? &above.levels[above.top] : &from->levels[level];

    memset(is_thin, 0, (size_t)from->levels[0].g.n);
    if (chosen->g.n <= max_nodes && !run->status) {
        mark_on_level(chosen, tuning->thin_share, is_thin, run);
        for (int k = above.top - 1; k >= 0; k--) project(&above.levels[k], is_thin);
        for (int k = level - 1; k >= 0; k--) project(&from->levels[k], is_thin);
    }
    dsi_hierarchy_close(&above);
}
