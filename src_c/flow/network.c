/* First-in first-out push-relabel (Goldberg and Tarjan, 1988) on a compact copy of the free nodes.
 *
 * A label bounds the distance to a deficit. An arc holds its own room and its reverse's, so that
 * the breadth-first search from the deficits reads the arcs in order. */
#include "flow/flow.h"

enum { FIXED = INT32_MAX }; /* A fixed node has this label, and a stuck one has `size`. */
/* A network may have so many arcs, or this fraction of the entries. */
enum { LEAST_LIMIT = 1 << 23, LIMIT_SHARE = 6 };
enum { UNKNOWN = -1 }; /* Most arcs carry no flow, so the first push looks up the reverse. */
enum { PUSH_WORK = 2 };
static const double MAX_ROOM = 1e30;

/* Copies a node's arcs to free nodes, and folds those to fixed nodes into its excess. */
static inline void copy_row(dsi_network *net, const dsi_digraph *g, int32_t v,
                            const int32_t *number, double rate) {
    int32_t i = net->nodes[v], end = net->n_arcs;
    double scale = net->scale, entering = 0, leaving = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int32_t w = number[g->adj[e]];
        double out = lesser(out_at(g, e) * scale, MAX_ROOM),
               in = lesser(in_at(g, e) * scale, MAX_ROOM);
        net->arcs[end] = (dsi_arc){w, UNKNOWN, (float)out, (float)in};
        end += w >= 0;
        entering += in * BIT[w == ~DSI_IN];
        leaving += out * BIT[w == ~DSI_OUT];
    }
    net->vertex[v] = (dsi_vertex){net->n_arcs, end, rate * g->vol[i] * scale + entering - leaving};
    net->constant += entering;
    net->n_arcs = end;
}

int dsi_network_open(dsi_network *net, const dsi_digraph *g, const int32_t *nodes, int32_t size,
                     const uint8_t *role, double rate, double typical_cut, dsi_arena *arena) {
    dsi_run *run = arena->run;
    int64_t entries = 0;
    double magnitude = typical_cut;
    for (int32_t v = 0; v < size; v++) {
        entries += row_length(g, nodes[v]);
        magnitude += rate * g->vol[nodes[v]];
    }
    int is_too_large = entries > LEAST_LIMIT && entries > g->ptr[g->n] / LIMIT_SHARE;
    if (is_too_large || entries >= INT32_MAX || !(magnitude < SAFE_MAGNITUDE)) return 0;
    *net =
        (dsi_network){.nodes = nodes, .size = size, .scale = fixed_scale(magnitude) / FIXED_LIMIT};
    int32_t *number = TAKE(arena, int32_t, g->n);
    net->vertex = TAKE(arena, dsi_vertex, size);
    net->arcs = TAKE(arena, dsi_arc, entries + 1);
    net->label = TAKE(arena, int32_t, size);
    net->queue = TAKE(arena, int32_t, (int64_t)size + 1);
    net->count = TAKE(arena, int32_t, (int64_t)size + 1);
    net->role = TAKE(arena, uint8_t, size);
    if (run->status) return 0;
    memset(net->role, DSI_FREE, (size_t)size);
    for (int32_t i = 0; i < g->n; i++) number[i] = ~role[i];
    for (int32_t v = 0; v < size; v++) number[nodes[v]] = v;
    for (int32_t v = 0; v < size && !tick_row(run, g, nodes[v]); v++)
        copy_row(net, g, v, number, rate);
    return !run->status;
}

/* The nodes with excess that may still reach a deficit, as a ring in `queue`. */
typedef struct {
    int32_t head, tail;
} ring;

static inline void activate(dsi_network *net, ring *active, int32_t v) {
    net->queue[active->tail] = v;
    active->tail = active->tail == net->size ? 0 : active->tail + 1;
}

/* Sets each label to the true distance. Returns the active nodes, the farthest first, so that the
 * excess gathers on its way. */
static ring relabel_all(dsi_network *net, dsi_run *run) {
    int32_t *label = net->label, *queue = net->queue, size = net->size, found = 0, waiting = 0,
            n_free = 0;
    for (int32_t v = 0; v < size; v++) {
        int is_free = net->role[v] == DSI_FREE, is_sink = is_free & (net->vertex[v].excess < 0);
        label[v] = is_sink ? 0 : is_free ? size : FIXED;
        queue[found] = v;
        found += is_sink;
        n_free += is_free;
        waiting += is_free & (net->vertex[v].excess > 0);
        net->count[v] = 0;
    }
    for (int32_t k = 0; k < found && found < n_free && waiting; k++) {
        const dsi_vertex *vertex = &net->vertex[queue[k]];
        int32_t further = label[queue[k]] + 1;
        for (const dsi_arc *a = net->arcs + vertex->begin; a < net->arcs + vertex->end; a++) {
            int is_new = (label[a->head] == size) & (a->reverse_room > 0);
            label[a->head] = is_new ? further : label[a->head];
            queue[found] = a->head;
            found += is_new;
        }
        if (tick(run, vertex->end - vertex->begin + 2)) return (ring){0, 0};
    }
    tick(run, size);
    int32_t kept = 0;
    for (int32_t k = 0; k < found; k++) {
        net->count[label[queue[k]]]++;
        queue[kept] = queue[k];
        kept += net->vertex[queue[k]].excess > 0;
    }
    for (int32_t k = 0; k < kept / 2; k++) {
        int32_t v = queue[k];
        queue[k] = queue[kept - 1 - k];
        queue[kept - 1 - k] = v;
    }
    return (ring){0, kept};
}

static inline int32_t arc_to(const dsi_network *net, int32_t from, int32_t to) {
    int32_t a = net->vertex[from].begin, wanted = net->nodes[to];
    for (int32_t length = net->vertex[from].end - a; length > 1; length -= length / 2)
        a += net->nodes[net->arcs[a + length / 2].head] <= wanted ? length / 2 : 0;
    return a;
}

static inline void push(dsi_network *net, int32_t v, dsi_arc *a, double amount) {
    if (a->reverse == UNKNOWN) {
        a->reverse = arc_to(net, a->head, v);
        net->arcs[a->reverse].reverse = (int32_t)(a - net->arcs);
    }
    dsi_arc *reverse = &net->arcs[a->reverse];
    reverse->reverse_room = a->room = (float)(a->room - amount);
    reverse->room = a->reverse_room = (float)(a->reverse_room + amount);
    net->vertex[a->head].excess += amount;
}

/* Pushes and relabels until the excess is gone or stuck. Returns the arcs read for relabelling. */
static inline int64_t discharge(dsi_network *net, ring *active, int32_t v, dsi_run *run) {
    dsi_vertex *vertex = &net->vertex[v];
    int32_t *label = net->label;
    double excess = vertex->excess;
    int64_t relabelling = 0;
    while (label[v] < net->size) {
        int32_t own = label[v], lowest = net->size - 1;
        for (dsi_arc *a = net->arcs + vertex->begin; a < net->arcs + vertex->end; a++) {
            int32_t other = label[a->head] | (a->room > 0 ? 0 : FIXED);
            if (other >= own) {
                lowest = other < lowest ? other : lowest;
                continue;
            }
            double amount = lesser(excess, a->room), had = net->vertex[a->head].excess;
            push(net, v, a, amount);
            run->work += PUSH_WORK;
            if (had <= 0 && had + amount > 0) activate(net, active, a->head);
            if ((excess -= amount) == 0) break;
        }
        if (excess == 0) break;
        /* Past a label that no node has, there is no way down. */
        label[v] = --net->count[own] > 0 ? lowest + 1 : net->size;
        net->count[label[v]]++;
        relabelling += vertex->end - vertex->begin + 4;
    }
    vertex->excess = excess;
    return relabelling;
}

int dsi_network_solve(dsi_network *net, int64_t give_up, dsi_run *run) {
    net->count[net->size] = 0;
    while (!run->status && run->work <= give_up) {
        ring active = relabel_all(net, run);
        int64_t credit = net->n_arcs / 3 + net->size; /* Then the labels are renewed. */
        while (active.head != active.tail && credit >= 0 && run->work <= give_up) {
            int32_t v = net->queue[active.head];
            active.head = active.head == net->size ? 0 : active.head + 1;
            int64_t relabelling = discharge(net, &active, v, run);
            credit -= relabelling;
            if (tick(run, relabelling + net->vertex[v].end - net->vertex[v].begin + 3)) return 0;
        }
        if (active.head == active.tail) return !run->status;
    }
    return 0;
}

void dsi_network_drop_moving(dsi_network *net, dsi_run *run) {
    for (ring active = relabel_all(net, run); active.tail > 0;)
        net->vertex[net->queue[--active.tail]].excess = 0;
}

int32_t dsi_network_spread(const dsi_network *net, uint8_t mark, uint8_t *marks, int32_t *list,
                           int32_t from, int32_t count, dsi_run *run) {
    for (int32_t k = from; k < count; k++) {
        const dsi_vertex *vertex = &net->vertex[list[k]];
        for (const dsi_arc *a = net->arcs + vertex->begin; a < net->arcs + vertex->end; a++) {
            float room = mark == DSI_IN ? a->room : a->reverse_room;
            if ((marks[a->head] != DSI_FREE) | (room <= 0)) continue;
            marks[a->head] = mark;
            list[count++] = a->head;
        }
        if (tick(run, vertex->end - vertex->begin + 1)) break;
    }
    return count;
}

void dsi_network_fix(dsi_network *net, int32_t v, uint8_t role) {
    const dsi_vertex *vertex = &net->vertex[v];
    net->role[v] = role;
    if (role == DSI_IN) net->constant -= vertex->excess;
    for (const dsi_arc *a = net->arcs + vertex->begin; a < net->arcs + vertex->end; a++) {
        if (net->role[a->head] != DSI_FREE) continue;
        net->vertex[a->head].excess += role == DSI_IN ? a->room : -a->reverse_room;
        if (role == DSI_IN) net->constant += a->room;
    }
}
