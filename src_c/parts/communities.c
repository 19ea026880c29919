/* Communities of high modularity, by the Leiden method (Traag, Waltman and van Eck).
 *
 * Nodes move to the community that suits them best. Each community is then divided into small
 * aggregates, which become the nodes of the next level and move as wholes. The moves are repeated
 * on the way back down. */
#include "coarsen/coarsen.h"
#include "parts/parts.h"

/* Moves on one level end after so many visits for each node. Later ones gain next to nothing. */
enum { VISITS = 6 };

typedef struct {
    double price;
    double *share;    /* Each community has this share of the volume. */
    int32_t *members; /* It has so many nodes of this level. */
    double *weight;   /* The node in hand has this weight with it. */
    int32_t *touched, *queue, capacity;
    uint8_t *is_queued;
    dsi_run *run;
} grouper;

static void load(grouper *s, const dsi_digraph *g, const int32_t *part) {
    memset(s->share, 0, (size_t)s->capacity * sizeof *s->share);
    memset(s->members, 0, (size_t)s->capacity * sizeof *s->members);
    for (int32_t i = 0; i < g->n; i++) {
        s->share[part[i]] += g->vol[i] / g->total;
        s->members[part[i]]++;
        int32_t place = random_below(s->run, i + 1); /* This shuffles the queue as it fills. */
        s->queue[i] = i;
        s->queue[i] = s->queue[place];
        s->queue[place] = i;
    }
}

/* Moves the node to its best community, unless a fence is in the way. That may be `empty`, unless
 * this is -1. Returns whether it moved. */
static int move(grouper *s, const dsi_digraph *g, const int32_t *fence, int32_t *part, int32_t i,
                int32_t empty) {
    int32_t own = part[i], best = own, count = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        if (fence && fence[g->adj[e]] != fence[i]) continue;
        int32_t other = s->touched[count] = part[g->adj[e]];
        count += s->weight[other] == 0;
        s->weight[other] += both_at(g, e);
    }
    double share = g->vol[i] / g->total, price = s->price * share;
    double gain = s->weight[own] - price * (s->share[own] - share) + NOISE * degree(g, i);
    if (gain < 0 && empty >= 0 && s->members[own] > 1) {
        best = empty;
        gain = 0;
    }
    for (int32_t k = 0; k < count; k++) {
        int32_t other = s->touched[k];
        double offer = s->weight[other] - price * s->share[other];
        s->weight[other] = 0;
        if (other == own || offer <= gain) continue;
        best = other;
        gain = offer;
    }
    tick_row(s->run, g, i);
    if (best == own) return 0;
    s->share[own] -= share;
    s->share[best] += share;
    s->members[own]--;
    s->members[best]++;
    part[i] = best;
    return 1;
}

/* Visits every node, and again those whose neighbours have left for another community. */
static void move_all(grouper *s, const dsi_level *level, int32_t *part) {
    const dsi_digraph *g = &level->g;
    load(s, g, part);
    memset(s->is_queued, 1, (size_t)g->n);
    int32_t head = 0, tail = 0, waiting = g->n, empty = 0;
    for (int64_t left = (int64_t)VISITS * g->n; waiting && left && !s->run->status; left--) {
        if (head + LEAD < g->n) prefetch_rows(g, s->queue, head, 1);
        int32_t i = s->queue[head];
        head = head + 1 < g->n ? head + 1 : 0;
        waiting--;
        s->is_queued[i] = 0;
        while (empty < s->capacity && s->members[empty]) empty++;
        if (!move(s, g, level->group, part, i, empty < s->capacity ? empty : -1)) continue;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (s->is_queued[j] || part[j] == part[i]) continue;
            s->is_queued[s->queue[tail] = j] = 1;
            tail = tail + 1 < g->n ? tail + 1 : 0;
            waiting++;
        }
    }
}

/* Each node that is still alone joins an aggregate of its community. Returns their number. They are
 * numbered as they first appear, so that no node has a parent with a higher number. */
static int32_t aggregate(grouper *s, const dsi_level *level, const int32_t *part) {
    const dsi_digraph *g = &level->g;
    int32_t *parent = level->parent, *number = s->members, count = 0;
    for (int32_t i = 0; i < g->n; i++) parent[i] = i;
    load(s, g, parent);
    for (int32_t k = 0; k < g->n && !s->run->status; k++) {
        if (k + LEAD < g->n) prefetch_rows(g, s->queue, k, 1);
        if (s->members[parent[s->queue[k]]] == 1) move(s, g, part, parent, s->queue[k], -1);
    }
    for (int32_t i = 0; i < g->n; i++) number[i] = -1;
    for (int32_t i = 0; i < g->n; i++) {
        if (number[parent[i]] < 0) number[parent[i]] = count++;
        parent[i] = number[parent[i]];
    }
    return count;
}

int32_t dsi_find_communities(const dsi_digraph *g, double price, const int32_t *fence,
                             int32_t *part, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    grouper s = {.price = price,
                 .share = TAKE(&arena, double, g->n),
                 .members = TAKE(&arena, int32_t, g->n),
                 .weight = TAKE_ZEROED(&arena, double, g->n),
                 .touched = TAKE(&arena, int32_t, (int64_t)g->n + 1),
                 .queue = TAKE(&arena, int32_t, g->n),
                 .capacity = g->n,
                 .is_queued = TAKE(&arena, uint8_t, g->n),
                 .run = run};
    dsi_level levels[DSI_MAX_LEVELS] = {{.g = *g,
                                         .mass = TAKE_ZEROED(&arena, float, g->n),
                                         .group = fence,
                                         .parent = TAKE(&arena, int32_t, g->n)}};
    dsi_level *level = levels;
    for (; !run->status; level++) {
        move_all(&s, level, part);
        int32_t count = aggregate(&s, level, part);
        if (count == level->g.n || level + 1 == levels + DSI_MAX_LEVELS) break;
        if (!dsi_contract(level, count, INT64_MAX, level + 1, &arena)) break;
        for (int32_t i = 0; i < level->g.n; i++) part[level->parent[i]] = part[i];
    }
    while (level > levels && !run->status) {
        level--;
        for (int32_t i = level->g.n - 1; i >= 0; i--) part[i] = part[level->parent[i]];
        move_all(&s, level, part);
    }
    dsi_release(&arena);
    return run->status ? 0 : dsi_connected_pieces(g, part, run);
}
