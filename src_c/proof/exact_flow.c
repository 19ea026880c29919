/* First-in first-out push-relabel (Goldberg and Tarjan, 1988), with gaps and global relabelling.
 *
 * A label bounds the distance to a deficit; n means that none can be reached. */
#include "proof/exact_flow.h"

void dsi_flow_open(dsi_flow *f, const dsi_digraph *g, dsi_arena *arena) {
    *f = (dsi_flow){.g = *g, .scale = 1, .give_up = INT64_MAX};
    f->flow = TAKE_ZEROED(arena, int64_t, g->ptr[g->n]);
    f->node = TAKE_ZEROED(arena, dsi_flow_node, g->n);
    f->label = TAKE(arena, int32_t, g->n);
    f->stuck = TAKE_ZEROED(arena, uint8_t, g->n);
    f->queue = TAKE(arena, int32_t, (int64_t)g->n + 1);
    f->active = TAKE(arena, int32_t, (int64_t)g->n + 1);
    f->count = TAKE(arena, int32_t, (int64_t)g->n + 1);
}

static inline void activate(dsi_flow *f, int32_t i) {
    f->active[f->tail] = i;
    f->tail = f->tail == f->g.n ? 0 : f->tail + 1;
}

/* Labels by breadth-first search from the deficits. Returns whether any excess can move. */
static int relabel_all(dsi_flow *f, dsi_run *run) {
    const dsi_digraph g = f->g;
    int32_t *label = f->label, *queue = f->queue, size = f->g.n, found = 0;
    int64_t waiting = 0;
    for (int32_t i = 0; i < size; i++) {
        int32_t is_sink = f->node[i].excess < 0;
        label[i] = is_sink ? 0 : size;
        queue[found] = i;
        found += is_sink;
        waiting += is_sink ? 0 : f->node[i].excess;
        f->node[i].cursor = f->count[i] = 0;
    }
    if (waiting <= f->enough) return 0;
    for (int32_t k = 0; k < found; k++) {
        int32_t i = queue[k], further = label[i] + 1;
        f->count[label[i]]++;
        if (tick(run, found == size ? 1 : row_length(&g, i) + 1)) return 0;
        if (found == size) continue;
        for (int64_t e = g.ptr[i]; e < g.ptr[i + 1]; e++) {
            int32_t j = g.adj[e];
            if (label[j] != size || capacity(f, in_at(&g, e)) + f->flow[e] <= 0) continue;
            label[j] = further;
            queue[found++] = j;
        }
    }
    tick(run, size);
    f->head = f->tail = 0;
    while (found-- > 0) /* The farthest go first, so that excess gathers on its way. */
        if (f->node[queue[found]].excess > 0) activate(f, queue[found]);
    return f->tail > 0;
}

/* Pushes along admissible entries. Returns whether the excess is gone. */
static inline int push_from(dsi_flow *f, int32_t i) {
    const dsi_digraph *g = &f->g;
    dsi_flow_node *node = &f->node[i];
    int32_t lower = f->label[i] - 1;
    for (int64_t e = g->ptr[i] + node->cursor; e < g->ptr[i + 1]; e++) {
        int32_t j = g->adj[e];
        if (f->label[j] != lower) continue;
        int64_t room = capacity(f, out_at(g, e)) - f->flow[e];
        if (room <= 0) continue;
        int64_t amount = room < node->excess ? room : node->excess, had = f->node[j].excess;
        f->flow[e] += amount;
        f->flow[entry_to(g, j, i)] -= amount;
        f->node[j].excess += amount;
        if (had <= 0 && had + amount > 0) activate(f, j);
        if ((node->excess -= amount) == 0) {
            node->cursor = (int32_t)(e - g->ptr[i]);
            return 1;
        }
    }
    return 0;
}

static inline void relabel(dsi_flow *f, int32_t i) {
    const dsi_digraph *g = &f->g;
    int32_t lowest = f->g.n - 1;
    /* Past a label that no node has, there is no way down. */
    if (--f->count[f->label[i]] > 0) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t other = f->label[g->adj[e]];
            other |= capacity(f, out_at(g, e)) > f->flow[e] ? 0 : INT32_MAX;
            lowest = other < lowest ? other : lowest;
        }
    }
    f->label[i] = lowest + 1;
    f->node[i].cursor = 0;
    if (f->label[i] < f->g.n) f->count[f->label[i]]++;
}

int64_t dsi_flow_solve(dsi_flow *f, dsi_run *run) {
    int64_t left = 0;
    while (!run->status && run->work <= f->give_up && relabel_all(f, run)) {
        int64_t credit = f->g.ptr[f->g.n] / 2 + 2 * (int64_t)f->g.n; /* Then labels are renewed. */
        while (f->head != f->tail && credit >= 0 && run->work <= f->give_up) {
            int32_t i = f->active[f->head];
            f->head = f->head == f->g.n ? 0 : f->head + 1;
            while (!tick(run, 2 * row_length(&f->g, i) + 8) && f->label[i] < f->g.n &&
                   !(f->label[i] > 0 && push_from(f, i))) {
                relabel(f, i);
                credit -= row_length(&f->g, i) + 4;
            }
        }
        if (f->head == f->tail) break;
    }
    for (int32_t i = 0; i < f->g.n; i++) left += f->node[i].excess > 0 ? f->node[i].excess : 0;
    return left;
}

int dsi_flow_supply(dsi_flow *f, double rate, const double *amount, const uint8_t *is_sink,
                    dsi_run *run) {
    double total = 0;
    for (int32_t i = 0; i < f->g.n; i++) total += is_sink[i] ? 0 : rate * amount[i];
    if (!(total < SAFE_MAGNITUDE)) return 0;
    f->scale = fixed_scale(total);
    for (int32_t i = 0; i < f->g.n && !tick_row(run, &f->g, i); i++) {
        f->node[i].excess = is_sink[i] ? BOTTOMLESS : fixed_product_up(rate, amount[i], f->scale);
        memset(f->flow + f->g.ptr[i], 0, (size_t)row_length(&f->g, i) * sizeof *f->flow);
    }
    return !run->status;
}

int32_t dsi_flow_source_side(dsi_flow *f, dsi_run *run) {
    const dsi_digraph *g = &f->g;
    int32_t found = 0;
    for (int32_t i = 0; i < f->g.n; i++) {
        f->queue[found] = i;
        found += f->stuck[i] = f->node[i].excess > 0;
    }
    for (int32_t k = 0; k < found && !tick_row(run, g, f->queue[k]); k++) {
        int32_t i = f->queue[k];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (f->stuck[j] || capacity(f, out_at(g, e)) <= f->flow[e]) continue;
            f->stuck[j] = 1;
            f->queue[found++] = j;
        }
    }
    return found;
}
