/* Personalised PageRank along the arcs, by pushes (Andersen, Chung and Lang, 2006).
 *
 * A node's need is its residual over the work of pushing it, and it is due when that exceeds a
 * falling threshold. The usual rule divides by the weighted degree, which on uneven weights does
 * not bound the work. State lives in a hash table, so the cost does not follow the size of the
 * graph. */
#include "refine/refine.h"

static const double THRESHOLD_STEP = 0.5; /* A threshold is this share of the highest need. */

typedef struct {
    double residual, rank;
    double cost; /* The work of a push. It is infinite if the node passes nothing on. */
    int32_t node;
    uint8_t is_queued, was_pushed;
} visit;

typedef struct {
    const dsi_digraph *g;
    dsi_push_limits limits;
    double restart;
    visit *visits;
    int32_t *table; /* Each slot holds a place in `visits`, plus 1. */
    int32_t *queue, count, room, head, tail;
    uint64_t mask;
    int64_t size; /* The nodes that were pushed, plus their entries. */
    int has_skipped_row;
} walker;

static double cost_of(walker *w, int32_t node) {
    const dsi_digraph *g = w->g;
    if (g->vol[node] > w->limits.node_volume || g->out_degree[node] == 0) return INFINITY;
    if (row_length(g, node) < w->limits.size) return (double)row_length(g, node) + 1;
    w->has_skipped_row = 1;
    return INFINITY;
}

/* The node's place in `visits`, which is added if it is new. */
static inline int32_t place_of(walker *w, int32_t node) {
    uint64_t slot = (uint64_t)node * UINT64_C(0x9e3779b97f4a7c15) >> 31 & w->mask;
    for (; w->table[slot]; slot = (slot + 1) & w->mask)
        if (w->visits[w->table[slot] - 1].node == node) return w->table[slot] - 1;
    w->visits[w->count] = (visit){.cost = cost_of(w, node), .node = node};
    w->table[slot] = ++w->count;
    return w->count - 1;
}

static inline void queue_if_due(walker *w, int32_t k, double threshold) {
    visit *v = &w->visits[k];
    if (v->is_queued || !(v->residual > threshold * v->cost)) return;
    v->is_queued = 1;
    w->queue[w->tail] = k;
    w->tail = w->tail == w->room ? 0 : w->tail + 1;
}

static void push(walker *w, visit *v, double threshold, dsi_run *run) {
    const dsi_digraph *g = w->g;
    double moving = (1 - w->restart) * v->residual;
    double degree = g->out_degree[v->node];
    if (!v->was_pushed) w->size += row_length(g, v->node) + 1;
    v->was_pushed = 1;
    v->is_queued = 0;
    v->rank += w->restart * v->residual;
    v->residual = 0;
    for (int64_t e = g->ptr[v->node]; e < g->ptr[v->node + 1]; e++) {
        double weight = out_at(g, e);
        if (weight == 0) continue;
        int32_t k = place_of(w, g->adj[e]);
        w->visits[k].residual += moving * (weight / degree);
        queue_if_due(w, k, threshold);
    }
    tick_row(run, g, v->node);
}

static int may_go_on(const walker *w, const dsi_run *run) {
    return w->size < w->limits.size && !run->status;
}

static void start_at(walker *w, const int32_t *seeds, int32_t n_seeds) {
    const dsi_digraph *g = w->g;
    double total = 0;
    for (int32_t k = 0; k < n_seeds; k++) total += g->out_degree[seeds[k]];
    for (int32_t k = 0; k < n_seeds; k++) {
        visit *v = &w->visits[place_of(w, seeds[k])];
        if (g->out_degree[v->node] == 0) continue;
        v->residual = g->out_degree[v->node] / total;
        v->cost = (double)row_length(g, v->node) + 1; /* No limit holds a seed back. */
    }
}

static void push_by_need(walker *w, dsi_run *run) {
    int64_t deadline = run->work + w->limits.work;
    while (may_go_on(w, run) && run->work < deadline) {
        double highest_need = 0;
        for (int32_t k = 0; k < w->count; k++)
            highest_need = greater(highest_need, w->visits[k].residual / w->visits[k].cost);
        if (highest_need < DBL_MIN) return;

        double threshold = THRESHOLD_STEP * highest_need;
        for (int32_t k = 0; k < w->count; k++) queue_if_due(w, k, threshold);
        tick(run, w->count);
        while (w->head != w->tail && may_go_on(w, run) && run->work < deadline) {
            visit *v = &w->visits[w->queue[w->head]];
            w->head = w->head == w->room ? 0 : w->head + 1;
            push(w, v, threshold, run);
        }
    }
}

/* A walk circles for long in a mesh or among heavy arcs, so the size that it has left is filled
 * breadth first. Returns whether that ran out of nodes. */
static int push_outwards(walker *w, dsi_run *run) {
    for (int32_t k = 0; k < w->count; k++) {
        visit *v = &w->visits[k];
        if (v->was_pushed || v->cost == INFINITY) continue;
        if (!may_go_on(w, run)) return 0;
        push(w, v, INFINITY, run);
    }
    return !w->has_skipped_row;
}

dsi_reached dsi_push(const dsi_digraph *g, const int32_t *seeds, int32_t n_seeds, double restart,
                     dsi_push_limits limits, int32_t room, int32_t *nodes, double *ranks,
                     dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_reached reached = {0, 0};
    walker w = {.g = g, .limits = limits, .restart = restart, .room = room, .mask = 1};
    while (w.mask < 2 * (uint64_t)room) w.mask = 2 * w.mask + 1;
    w.visits = TAKE(&arena, visit, room);
    w.table = TAKE_ZEROED(&arena, int32_t, (int64_t)w.mask + 1);
    w.queue = TAKE(&arena, int32_t, (int64_t)room + 1);
    if (run->status) goto done;

    start_at(&w, seeds, n_seeds);
    push_by_need(&w, run);
    reached.is_all = push_outwards(&w, run);
    reached.count = w.count;
    for (int32_t k = 0; k < w.count; k++) {
        nodes[k] = w.visits[k].node;
        ranks[k] = w.visits[k].rank + restart * w.visits[k].residual;
    }
done:
    dsi_release(&arena);
    return reached;
}
