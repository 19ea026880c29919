/* A dendrogram by average linkage, along chains of nearest neighbours (Murtagh, 1983). */
#include "search/dendrogram.h"

/* Each cluster that is not yet merged into another has a slot. */
typedef struct {
    dsi_dendrogram result;
    int32_t n;
    double *shared;   /* The weight, both ways, between the clusters in slots a and b. */
    int32_t *in_slot; /* The cluster that a slot holds, or -1. */
} merging;

static void load_nodes(merging *m, const dsi_level *level) {
    const dsi_digraph *g = &level->g;
    for (int32_t i = 0; i < g->n; i++) {
        double mass = level->mass[i] + FLT_MIN;
        m->result.clusters[i] =
            (dsi_cluster){i, i, 1, -1, mass, g->vol[i], g->out_degree[i], g->in_degree[i]};
        m->in_slot[i] = i;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            /* The two rows of a pair may have rounded differently, and a chain must not cycle. */
            m->shared[i * m->n + g->adj[e]] = both_at(g, e);
            m->shared[g->adj[e] * m->n + i] = both_at(g, e);
        }
    }
    m->result.count = g->n;
}

/* The slot that shares most with slot a for its mass, or -1. Of equals, `favourite` wins. */
static int32_t nearest(const merging *m, int32_t a, int32_t favourite) {
    const double *row = m->shared + a * m->n;
    int32_t best = -1;
    double closest = 0;
    for (int32_t b = 0; b < m->n; b++) {
        if (row[b] == 0) continue;
        double closeness = row[b] / m->result.clusters[m->in_slot[b]].mass;
        if (closeness > closest || (closeness == closest && b == favourite)) {
            best = b;
            closest = closeness;
        }
    }
    return best;
}

/* The union takes slot a. */
static void merge(merging *m, int32_t a, int32_t b) {
    dsi_cluster x = m->result.clusters[m->in_slot[a]];
    dsi_cluster y = m->result.clusters[m->in_slot[b]];
    double inside = m->shared[a * m->n + b];
    m->result.next[x.last] = y.first;
    m->result.clusters[m->result.count] =
        (dsi_cluster){.first = x.first,
                      .last = y.last,
                      .size = x.size + y.size,
                      .parent = -1,
                      .mass = x.mass + y.mass,
                      .vol = x.vol + y.vol,
                      .leaving = greater(x.leaving + y.leaving - inside, 0),
                      .entering = greater(x.entering + y.entering - inside, 0)};
    m->result.clusters[m->in_slot[a]].parent = m->result.count;
    m->result.clusters[m->in_slot[b]].parent = m->result.count;
    m->in_slot[a] = m->result.count++;
    m->in_slot[b] = -1;

    for (int32_t other = 0; other < m->n; other++) {
        double sum = m->shared[a * m->n + other] + m->shared[b * m->n + other];
        if (other == a || other == b) sum = 0;
        m->shared[a * m->n + other] = sum;
        m->shared[other * m->n + a] = sum;
        m->shared[other * m->n + b] = 0;
    }
}

/* Follows nearest neighbours until two are each other's, and merges those. */
static void merge_all(merging *m, int32_t *chain, dsi_run *run) {
    for (int32_t start = 0; start < m->n; start++) {
        int32_t length = m->in_slot[start] >= 0;
        chain[0] = start;
        while (length > 0 && !tick(run, m->n / 2)) {
            int32_t last = chain[length - 1];
            int32_t before = length > 1 ? chain[length - 2] : -1;
            int32_t near = nearest(m, last, before);
            if (near < 0) break;

            /* Rounding can lead a chain back into itself, which counts as a meeting too. */
            int32_t met = length - 2;
            while (met >= 0 && chain[met] != near) met--;
            if (met < 0) {
                chain[length++] = near;
            } else {
                merge(m, near, last);
                length = met + 1;
            }
        }
    }
}

dsi_dendrogram dsi_dendrogram_new(const dsi_level *level, dsi_arena *arena) {
    int32_t n = level->g.n;
    merging m = {.n = n};
    m.result.clusters = TAKE(arena, dsi_cluster, 2 * n);
    m.result.next = TAKE_ZEROED(arena, int32_t, n);

    dsi_arena scratch = {arena->run, NULL};
    int64_t pairs = (int64_t)n * n;
    m.shared = TAKE_ZEROED(&scratch, double, pairs);
    m.in_slot = TAKE(&scratch, int32_t, n);
    int32_t *chain = TAKE(&scratch, int32_t, n);
    if (!arena->run->status) {
        load_nodes(&m, level);
        merge_all(&m, chain, arena->run);
    }
    dsi_release(&scratch);
    return m.result;
}
