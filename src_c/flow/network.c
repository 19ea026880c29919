/* Setting up a flow, and changing its nodes and its rate. */
#include "flow/network.h"

enum { HEADER = sizeof(dsi_row) / sizeof(dsi_arc) };

dsi_network dsi_network_new(const dsi_digraph *g, uint8_t *role, dsi_arena *arena) {
    dsi_network net = {.g = *g, .role = role, .run = arena->run};
    net.label = TAKE(arena, int32_t, g->n);
    net.vertex = TAKE(arena, dsi_vertex, g->n);
    net.ways = TAKE(arena, uint8_t, g->n);
    net.live = TAKE(arena, int32_t, g->n);
    net.queue = TAKE(arena, int32_t, (int64_t)g->n + 2);
    net.seeds = TAKE(arena, int32_t, g->n);
    net.seed_label = TAKE(arena, int32_t, g->n);
    net.bits = TAKE_ZEROED(arena, uint64_t, g->n / 64 + 1);
    /* The part of the pool that is never written costs no memory. */
    net.pool = TAKE(arena, dsi_arc, g->ptr[g->n] + HEADER * (int64_t)g->n);
    for (int32_t i = 0; i < g->n && !net.run->status; i++) net.label[i] = FIXED;
    return net;
}

/* What the nodes fixed inside can send to a node, less what it can send to those fixed outside. */
static inline double from_fixed(const dsi_digraph *g, const uint8_t *role, int32_t i) {
    static const double IS_OUT[] = {1, 0, 0}, IS_IN[] = {0, 1, 0};
    double entering = 0, leaving = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        entering += in_at(g, e) * IS_IN[role[g->adj[e]]];
        leaving += out_at(g, e) * IS_OUT[role[g->adj[e]]];
    }
    return entering - leaving;
}

void dsi_network_load(dsi_network *net, const int32_t *nodes, int32_t size, double rate,
                      double typical_cut) {
    const dsi_digraph g = net->g;
    net->rate = rate;
    net->scale = fixed_scale(lesser(typical_cut + rate * g.total, SAFE_MAGNITUDE)) / FIXED_LIMIT;
    net->used = net->n_live = 0;
    net->n_closed = size;
    for (int32_t k = 0; k < size && !tick_row(net->run, &g, nodes[k]); k++) {
        int32_t i = nodes[k];
        if (k + LEAD < size) prefetch_rows(&g, nodes, k, 1);
        double supply = rate * g.vol[i] + from_fixed(&g, net->role, i);
        net->vertex[i] = (dsi_vertex){signed_scaled(net, supply), {.fill = 0}};
        net->label[i] = STUCK;
        net->ways[i] = 0;
    }
}

/* Labels the nodes by a breadth-first search from the deficits, and returns how many it queued. */
static int32_t find_depths(dsi_network *net, const int32_t *nodes, int32_t size) {
    const dsi_digraph g = net->g;
    int32_t *label = net->label, *queue = net->queue, found = 0;
    for (int32_t k = 0; k < size; k++) {
        int is_deficit = net->vertex[nodes[k]].excess < 0;
        label[queue[found] = nodes[k]] = is_deficit ? 0 : STUCK;
        found += is_deficit;
    }
    for (int32_t k = 0, level_end = found; k < found && found < size; k++) {
        if (k == level_end) dsi_order_for_cache(g.n, queue + k, (level_end = found) - k, net->bits);
        if (tick_row(net->run, &g, queue[k])) break;
        if (k + LEAD < found) prefetch_rows(&g, queue, k, 1);
        int32_t further = label[queue[k]] + 1;
        for (int64_t e = g.ptr[queue[k]], end = g.ptr[queue[k] + 1]; e < end; e++) {
            int32_t j = g.adj[e], is_new = (label[j] == STUCK) & (in_at(&g, e) > 0);
            label[j] = is_new ? further : label[j];
            queue[found] = j;
            found += is_new;
        }
    }
    return found;
}

/* Splits a node's excess among its arcs to the nodes of lesser depth, by their capacities. */
static inline void send_down(dsi_network *net, const dsi_digraph *g, int32_t i) {
    const int32_t *label = net->label;
    dsi_vertex *vertex = &net->vertex[i];
    int32_t depth = label[i], ways = 0, *down = net->seeds; /* It lists places in the row. */
    int64_t first = g->ptr[i];
    for (int32_t k = 0, length = (int32_t)row_length(g, i); k < length; k++) {
        down[ways] = k;
        ways += (label[g->adj[first + k]] < depth) & (out_at(g, first + k) > 0);
    }
    float room = 0;
    for (int32_t k = 0; k < ways; k++) room += scaled(net, out_at(g, first + down[k]));
    net->ways[i] = (uint8_t)(ways < MANY_WAYS ? ways : MANY_WAYS);
    float fill = vertex->fill = vertex->excess < room ? vertex->excess / room : 1;
    vertex->excess = vertex->excess < room ? 0 : vertex->excess - room;
    for (int32_t k = 0; k < ways; k++) {
        int64_t e = first + down[k];
        net->vertex[g->adj[e]].excess += fill * scaled(net, out_at(g, e));
    }
}

void dsi_network_drain(dsi_network *net, const int32_t *nodes, int32_t size) {
    const dsi_digraph g = net->g;
    const int32_t *queue = net->queue;
    if (net->run->status) return;
    for (int32_t k = find_depths(net, nodes, size) - 1; k >= 0 && net->label[queue[k]] > 0; k--) {
        if (k >= LEAD) {
            prefetch_rows(&g, queue, k, -1);
            PREFETCH(&net->vertex[queue[k - LEAD]]);
        }
        send_down(net, &g, queue[k]);
        if (tick_row(net->run, &g, queue[k])) return;
    }
    for (int32_t k = 0; k < size && !net->run->status; k++)
        if (net->vertex[nodes[k]].excess > 0 && net->label[nodes[k]] < STUCK)
            dsi_network_open(net, nodes[k]);
}

/* Gives a node a row, whose arcs the caller must fill in. */
static inline dsi_row *new_row(dsi_network *net, int32_t i) {
    int64_t length = row_length(&net->g, i);
    if (net->used > UINT32_MAX) net->run->status = DSI_NO_MEMORY;
    dsi_row *row = (dsi_row *)(net->pool + net->used);
    row->depth = net->label[i];
    row->fill = net->vertex[i].fill;
    row->cursor = 0;
    row->way = PASSABLE;
    row->borders_closed = 1;
    net->vertex[i].row = (uint32_t)net->used;
    net->used += HEADER + length;
    net->ways[i] = OPEN;
    net->n_closed--;
    tick(net->run, length + 1);
    return row;
}

void dsi_network_open(dsi_network *net, int32_t i) {
    const dsi_digraph g = net->g;
    dsi_row *row = new_row(net, i);
    dsi_arc *a = row->arcs;
    net->live[net->n_live++] = i;
    for (int64_t e = g.ptr[i], end = g.ptr[i + 1]; e < end; e++, a++) {
        int32_t j = g.adj[e];
        float room = scaled(net, out_at(&g, e)), back = scaled(net, in_at(&g, e)), sent = 0;
        if (net->label[j] != FIXED) {
            const dsi_row *other = net->ways[j] == OPEN ? row_of(net, j) : NULL;
            int32_t depth = other ? other->depth : net->label[j];
            if (depth < row->depth) sent = row->fill * room;
            if (depth > row->depth && back > 0)
                sent = -(other ? other->fill : net->vertex[j].fill) * back;
        }
        *a = arc_of(room - sent, back + sent > 0);
    }
}

static void open_without_flow(dsi_network *net, int32_t i) {
    const dsi_digraph g = net->g;
    dsi_arc *a = new_row(net, i)->arcs;
    for (int64_t e = g.ptr[i], end = g.ptr[i + 1]; e < end; e++, a++)
        *a = arc_of(scaled(net, out_at(&g, e)), scaled(net, in_at(&g, e)) > 0);
}

void dsi_network_revive(dsi_network *net, const int32_t *nodes, int32_t size) {
    net->n_live = 0;
    for (int32_t k = 0; k < size && !net->run->status; k++) {
        int32_t i = nodes[k];
        if (net->label[i] == FIXED) continue;
        if (net->ways[i] != OPEN) open_without_flow(net, i);
        net->label[net->live[net->n_live++] = i] = 0;
    }
    net->n_closed = 0;
}

/* For a lower rate the whole flow shrinks in proportion, which leaves no deficit inside
 * a pocket. */
void dsi_network_set_rate(dsi_network *net, const int32_t *nodes, int32_t size, double rate) {
    const dsi_digraph g = net->g;
    float kept = (float)lesser(rate / net->rate, 1);
    for (int32_t k = 0; k < size && !tick_row(net->run, &g, nodes[k]); k++) {
        int32_t i = nodes[k];
        dsi_arc *a = row_of(net, i)->arcs;
        for (int64_t e = g.ptr[i]; e < g.ptr[i + 1] && kept < 1; e++, a++) {
            float room = kept * room_of(*a) + (1 - kept) * scaled(net, out_at(&g, e));
            *a = arc_of(room, has_way_back(*a) | ((1 - kept) * scaled(net, in_at(&g, e)) > 0));
        }
        double added =
            kept < 1 ? (1 - kept) * from_fixed(&g, net->role, i) : (rate - net->rate) * g.vol[i];
        net->vertex[i].excess = kept * net->vertex[i].excess + signed_scaled(net, added);
    }
    net->rate = rate;
}

void dsi_network_fix(dsi_network *net, int32_t i, uint8_t role) {
    const dsi_arc *a = row_of(net, i)->arcs;
    net->role[i] = role;
    net->label[i] = FIXED;
    for (int64_t e = net->g.ptr[i]; e < net->g.ptr[i + 1]; e++, a++) {
        int32_t j = net->g.adj[e];
        if (net->label[j] == FIXED) continue;
        net->vertex[j].excess += role == DSI_IN ? room_of(*a) : -room_of(*arc_from(net, j, i));
    }
    tick_row(net->run, &net->g, i);
}

int32_t dsi_network_spread(dsi_network *net, uint8_t mark, uint8_t *marks, int32_t *list,
                           int32_t from, int32_t count) {
    const dsi_digraph g = net->g;
    for (int32_t k = from; k < count && !tick_row(net->run, &g, list[k]); k++) {
        int32_t i = list[k];
        if (net->ways[i] != OPEN) dsi_network_open(net, i);
        const dsi_arc *a = row_of(net, i)->arcs;
        for (int64_t e = g.ptr[i], end = g.ptr[i + 1]; e < end; e++, a++) {
            int32_t j = g.adj[e];
            int is_passable = mark == DSI_IN ? room_of(*a) > 0 : has_way_back(*a);
            if ((marks[j] != DSI_FREE) | !is_passable) continue;
            marks[list[count++] = j] = mark;
        }
    }
    return count;
}
