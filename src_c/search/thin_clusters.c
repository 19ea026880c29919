/* The clusters of a coarse level that have the least weight across their borders.
 *
 * A flow cannot find a set that holds a hub. Where the degrees are flat, hubs are a random sample,
 * and any large set holds one. So the hubs keep clear of these clusters. They come from a
 * dendrogram, built by average linkage along chains of nearest neighbours (Murtagh, 1983). */
#include "search/search.h"

/* Its nodes are `first` and the `size` - 1 that follow it in the list of `next`. */
typedef struct {
    int32_t first, last, size;
    double mass, vol, leaving, entering;
} cluster;

typedef struct {
    int32_t n;
    double *shared;    /* The weight, both ways, between the open clusters in slots a and b. */
    int32_t *in_slot;  /* The cluster that a slot holds, or -1. */
    int32_t *next;     /* The list of nodes, in which every cluster is one stretch. */
    cluster *clusters; /* The nodes, and then the results of the merges. */
    int32_t count;
} dendrogram;

static void load_nodes(dendrogram *d, const dsi_level *level) {
    const dsi_digraph *g = &level->g;
    for (int32_t i = 0; i < g->n; i++) {
        double mass = level->mass[i] + FLT_MIN;
        d->clusters[i] = (cluster){i, i, 1, mass, g->vol[i], g->out_degree[i], g->in_degree[i]};
        d->in_slot[i] = i;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            /* The two rows of a pair may have rounded differently, and a chain must not cycle. */
            d->shared[i * d->n + g->adj[e]] = both_at(g, e);
            d->shared[g->adj[e] * d->n + i] = both_at(g, e);
        }
    }
    d->count = g->n;
}

/* The slot that shares most with slot a for its mass, or -1. Of equals, `favourite` wins. */
static int32_t nearest(const dendrogram *d, int32_t a, int32_t favourite) {
    const double *row = d->shared + a * d->n;
    int32_t best = -1;
    double closest = 0;
    for (int32_t b = 0; b < d->n; b++) {
        if (row[b] == 0) continue;
        double closeness = row[b] / d->clusters[d->in_slot[b]].mass;
        if (closeness > closest || (closeness == closest && b == favourite)) {
            best = b;
            closest = closeness;
        }
    }
    return best;
}

/* The union takes slot a. */
static void merge(dendrogram *d, int32_t a, int32_t b) {
    cluster x = d->clusters[d->in_slot[a]];
    cluster y = d->clusters[d->in_slot[b]];
    double inside = d->shared[a * d->n + b];
    d->next[x.last] = y.first;
    d->clusters[d->count] = (cluster){.first = x.first,
                                      .last = y.last,
                                      .size = x.size + y.size,
                                      .mass = x.mass + y.mass,
                                      .vol = x.vol + y.vol,
                                      .leaving = greater(x.leaving + y.leaving - inside, 0),
                                      .entering = greater(x.entering + y.entering - inside, 0)};
    d->in_slot[a] = d->count++;
    d->in_slot[b] = -1;

    for (int32_t other = 0; other < d->n; other++) {
        double sum = d->shared[a * d->n + other] + d->shared[b * d->n + other];
        if (other == a || other == b) sum = 0;
        d->shared[a * d->n + other] = sum;
        d->shared[other * d->n + a] = sum;
        d->shared[other * d->n + b] = 0;
    }
}

/* Follows nearest neighbours until two are each other's, and merges those. */
static void merge_all(dendrogram *d, int32_t *chain, dsi_run *run) {
    for (int32_t start = 0; start < d->n; start++) {
        int32_t length = d->in_slot[start] >= 0;
        chain[0] = start;
        while (length > 0 && !tick(run, d->n / 2)) {
            int32_t last = chain[length - 1];
            int32_t before = length > 1 ? chain[length - 2] : -1;
            int32_t near = nearest(d, last, before);
            if (near < 0) break;

            /* Rounding can lead a chain back into itself, which counts as a meeting too. */
            int32_t met = length - 2;
            while (met >= 0 && chain[met] != near) met--;
            if (met < 0) {
                chain[length++] = near;
            } else {
                merge(d, near, last);
                length = met + 1;
            }
        }
    }
}

/* Takes the clusters by rising ratio, each if there is still room for it. */
static void mark_thinnest(const dendrogram *d, const dsi_digraph *g, double room, uint8_t *is_thin,
                          dsi_arena *arena) {
    double *ratio = TAKE(arena, double, d->count);
    int32_t *order = TAKE(arena, int32_t, d->count);
    if (arena->run->status) return;
    for (int32_t k = 0; k < d->count; k++) {
        const cluster *c = &d->clusters[k];
        ratio[k] = c->vol > 0 ? lesser(c->leaving, c->entering) / c->vol : INFINITY;
    }
    dsi_sort(d->count, ratio, order, arena->run);

    memset(is_thin, 0, (size_t)g->n);
    for (int32_t k = 0; k < d->count && !arena->run->status; k++) {
        const cluster *c = &d->clusters[order[k]];
        double added = 0;
        for (int32_t i = c->first, left = c->size; left > 0; i = d->next[i], left--)
            added += is_thin[i] ? 0 : g->vol[i];
        if (added > room) continue;

        room -= added;
        for (int32_t i = c->first, left = c->size; left > 0; i = d->next[i], left--) is_thin[i] = 1;
    }
}

static void mark_on_level(const dsi_level *level, double share, uint8_t *is_thin, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t n = level->g.n;
    dendrogram d = {.n = n};
    d.shared = TAKE_ZEROED(&arena, double, n *n);
    d.in_slot = TAKE(&arena, int32_t, n);
    d.next = TAKE_ZEROED(&arena, int32_t, n);
    d.clusters = TAKE(&arena, cluster, 2 * n);
    int32_t *chain = TAKE(&arena, int32_t, n);
    if (!run->status) {
        load_nodes(&d, level);
        merge_all(&d, chain, run);
        mark_thinnest(&d, &level->g, share * level->g.total, is_thin, &arena);
    }
    dsi_release(&arena);
}

void dsi_mark_thin_clusters(const dsi_hierarchy *from, uint8_t *is_thin, dsi_run *run) {
    const dsi_starts *tuning = &from->tuning->starts;
    /* The dendrogram takes time in the square of its nodes, which stays within about a pass. */
    double size = greater((double)graph_size(&from->levels[0].g), tuning->least_size);
    double max_nodes = lesser(sqrt(size), tuning->dendrogram_nodes);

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
