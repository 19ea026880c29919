/* Personalised PageRank along the arcs, by pushes (Andersen, Chung and Lang, 2006).
 *
 * The threshold halves until enough nodes have been pushed. State lives in a hash table, so the
 * cost follows the nodes reached and not the size of the graph. */
#include "refine/refine.h"

enum { MOST_HALVINGS = 48, WORK_A_NODE = 1500 };

typedef struct {
    double residual, rank, degree;
    int32_t node, queued;
} visit;

typedef struct {
    const dsi_digraph *g;
    visit *visits;
    int32_t *table; /* Each slot holds a place in `visits`, plus 1. */
    int32_t *queue, count, room, head, tail;
    uint64_t mask;
} walker;

/* The node's place, which is added if it is new; -1 if there is no room for that. */
static inline int32_t place_of(walker *w, int32_t node) {
    uint64_t slot = (uint64_t)node * UINT64_C(0x9e3779b97f4a7c15) >> 31 & w->mask;
    for (; w->table[slot]; slot = (slot + 1) & w->mask)
        if (w->visits[w->table[slot] - 1].node == node) return w->table[slot] - 1;
    if (w->count == w->room) return -1;
    w->visits[w->count] = (visit){.degree = w->g->out_degree[node], .node = node};
    return (w->table[slot] = ++w->count) - 1;
}

static inline void queue_if_due(walker *w, int32_t k, double threshold) {
    visit *v = &w->visits[k];
    if (v->queued || !(v->residual > threshold * v->degree)) return;
    v->queued = 1;
    w->queue[w->tail] = k;
    w->tail = w->tail == w->room ? 0 : w->tail + 1;
}

/* Returns 0 if a neighbour found no room. */
static int push(walker *w, visit *v, double restart, double threshold) {
    const dsi_digraph *g = w->g;
    double moving = (1 - restart) * v->residual;
    v->rank += restart * v->residual;
    v->residual = v->queued = 0;
    for (int64_t e = g->ptr[v->node]; e < g->ptr[v->node + 1]; e++) {
        if (out_at(g, e) == 0) continue;
        int32_t k = place_of(w, g->adj[e]);
        if (k < 0) return 0;
        w->visits[k].residual += moving * (out_at(g, e) / v->degree);
        queue_if_due(w, k, threshold);
    }
    return 1;
}

int32_t dsi_push(const dsi_digraph *g, const int32_t *seeds, int32_t n_seeds, double restart,
                 int32_t wanted, int32_t room, int32_t *nodes, double *scores, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    walker w = {.g = g, .room = room, .mask = 1};
    while (w.mask < 2 * (uint64_t)room) w.mask = 2 * w.mask + 1;
    w.visits = TAKE(&arena, visit, room);
    w.table = TAKE_ZEROED(&arena, int32_t, (int64_t)w.mask + 1);
    w.queue = TAKE(&arena, int32_t, (int64_t)room + 1);
    if (run->status) goto done;
    double total = 0;
    for (int32_t k = 0; k < n_seeds; k++) total += g->out_degree[seeds[k]];
    for (int32_t k = 0; k < n_seeds; k++)
        w.visits[place_of(&w, seeds[k])].residual = total > 0 ? g->out_degree[seeds[k]] / total : 0;
    int32_t pushed = 0, fits = total > 0;
    int64_t most_work =
        run->work + WORK_A_NODE * (int64_t)wanted; /* In a mesh, the walk circles for long. */
    for (int halvings = 1; fits && pushed < wanted && halvings < MOST_HALVINGS; halvings++) {
        double threshold = ldexp(1 / total, -halvings);
        for (int32_t k = 0; k < w.count; k++) queue_if_due(&w, k, threshold);
        while (fits && w.head != w.tail) {
            visit *v = &w.visits[w.queue[w.head]];
            w.head = w.head == room ? 0 : w.head + 1;
            pushed += v->rank == 0;
            fits = !tick(run, 4 * row_length(g, v->node) + 1) && push(&w, v, restart, threshold);
        }
        if (pushed == w.count || run->work > most_work) break;
    }
    for (int32_t k = 0; k < w.count; k++) {
        const visit *v = &w.visits[k];
        nodes[k] = v->node;
        scores[k] = v->degree > 0 ? (v->rank + restart * v->residual) / v->degree : INFINITY;
    }
done:
    dsi_release(&arena);
    return w.count;
}
