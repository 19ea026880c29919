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
    net.seeds = TAKE(arena, int32_t, (int64_t)g->n + 1);
    net.seed_label = TAKE(arena, int32_t, g->n);
    net.bits = TAKE_ZEROED(arena, uint64_t, g->n / 64 + 1);
    net.notes = TAKE(arena, dsi_push_note, dsi_max_notes(g));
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

/* Runs a reader that makes no notes. */
static void for_rows(dsi_network *net, const int32_t *nodes, int32_t count, dsi_row_reader *read,
                     void *context) {
    dsi_scan_rows(&net->g, nodes, count, (dsi_row_scan){.read = read, .context = context},
                  net->run);
}

static void load_supplies(void *context, dsi_slice *slice) {
    const dsi_network *net = context;
    const int32_t *nodes = slice->nodes;
    const dsi_digraph g = net->g;
    for (int32_t k = 0; k < slice->count; k++) {
        int32_t i = nodes[k];
        if (k + LEAD < slice->count) prefetch_rows(&g, nodes, k, 1);
        double supply = net->rate * g.vol[i] + from_fixed(&g, net->role, i);
        net->vertex[i] = (dsi_vertex){signed_scaled(net, supply), {.fill = 0}};
        net->label[i] = STUCK;
        net->ways[i] = 0;
    }
}

void dsi_network_load(dsi_network *net, const int32_t *nodes, int32_t size, double rate,
                      double typical_cut) {
    double all_supply = lesser(typical_cut + rate * net->g.total, SAFE_MAGNITUDE);
    net->rate = rate;
    net->scale = fixed_scale(all_supply) / FIXED_LIMIT;
    net->used = 0;
    net->n_live = 0;
    net->n_closed = size;
    for_rows(net, nodes, size, load_supplies, net);
}

/* ---- Opening nodes ---- */

void dsi_network_open(dsi_network *net, int32_t i) {
    if (net->used > UINT32_MAX) net->run->status = DSI_NO_MEMORY;
    dsi_row *row = (dsi_row *)(net->pool + net->used);
    row->depth = net->label[i];
    row->fill = net->vertex[i].fill;
    row->cursor = 0;
    row->is_blocked = 0;
    row->borders_closed = 1;

    net->vertex[i].row = (uint32_t)net->used;
    net->used += HEADER + row_length(&net->g, i);
    net->ways[i] = OPEN;
    net->n_closed--;
    net->live[net->n_live++] = i;
}

/* What the node with this row sent to j in the drain. It is negative if flow came in. */
static inline float drained(const dsi_network *net, const dsi_row *row, int32_t j, float room,
                            float back) {
    if (net->label[j] == FIXED) return 0;
    const dsi_row *other = is_open(net, j) ? row_of(net, j) : NULL;
    int32_t depth = other ? other->depth : net->label[j];
    if (depth < row->depth) return row->fill * room;
    if (depth == row->depth || !(back > 0)) return 0;
    return -(other ? other->fill : net->vertex[j].fill) * back;
}

static void fill_after_drain(void *context, dsi_slice *slice) {
    const dsi_network *net = context;
    const int32_t *nodes = slice->nodes;
    const dsi_digraph g = net->g;
    for (int32_t k = 0; k < slice->count; k++) {
        if (k + LEAD < slice->count) prefetch_rows(&g, nodes, k, 1);
        dsi_row *row = row_of(net, nodes[k]);
        dsi_arc *a = row->arcs;
        for (int64_t e = g.ptr[nodes[k]], end = g.ptr[nodes[k] + 1]; e < end; e++, a++) {
            float room = scaled(net, out_at(&g, e));
            float back = scaled(net, in_at(&g, e));
            float sent = drained(net, row, g.adj[e], room, back);
            *a = arc_of(room - sent, back + sent > 0);
        }
    }
}

void dsi_network_fill_arcs(dsi_network *net, int32_t first) {
    for_rows(net, net->live + first, net->n_live - first, fill_after_drain, net);
}

static void fill_without_flow(void *context, dsi_slice *slice) {
    const dsi_network *net = context;
    const int32_t *nodes = slice->nodes;
    const dsi_digraph g = net->g;
    for (int32_t k = 0; k < slice->count; k++) {
        dsi_arc *a = row_of(net, nodes[k])->arcs;
        for (int64_t e = g.ptr[nodes[k]], end = g.ptr[nodes[k] + 1]; e < end; e++, a++)
            *a = arc_of(scaled(net, out_at(&g, e)), scaled(net, in_at(&g, e)) > 0);
    }
}

void dsi_network_revive(dsi_network *net, const int32_t *nodes, int32_t size) {
    net->n_live = 0;
    for (int32_t k = 0; k < size && !net->run->status; k++)
        if (net->label[nodes[k]] != FIXED && !is_open(net, nodes[k]))
            dsi_network_open(net, nodes[k]);
    for_rows(net, net->live, net->n_live, fill_without_flow, net);

    net->n_live = 0;
    net->n_closed = 0;
    for (int32_t k = 0; k < size && !net->run->status; k++) {
        if (net->label[nodes[k]] == FIXED) continue;
        net->label[nodes[k]] = 0;
        net->live[net->n_live++] = nodes[k];
    }
}

/* ---- Changing a flow ---- */

typedef struct {
    dsi_network *net;
    double rate;
} new_rate;

/* For a lower rate the whole flow shrinks in proportion, which leaves no deficit in a pocket. */
static void adapt_to_rate(void *context, dsi_slice *slice) {
    const dsi_network *net = ((new_rate *)context)->net;
    const int32_t *nodes = slice->nodes;
    double rate = ((new_rate *)context)->rate;
    const dsi_digraph g = net->g;
    float kept = (float)lesser(rate / net->rate, 1);
    for (int32_t k = 0; k < slice->count; k++) {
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
}

void dsi_network_set_rate(dsi_network *net, const int32_t *nodes, int32_t size, double rate) {
    for_rows(net, nodes, size, adapt_to_rate, &(new_rate){net, rate});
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
        if (!is_open(net, i)) {
            dsi_network_open(net, i);
            dsi_network_fill_arcs(net, net->n_live - 1);
            if (net->run->status) break;
        }
        const dsi_arc *a = row_of(net, i)->arcs;
        for (int64_t e = g.ptr[i], end = g.ptr[i + 1]; e < end; e++, a++) {
            int32_t j = g.adj[e];
            int is_passable = mark == DSI_IN ? room_of(*a) > 0 : has_way_back(*a);
            if ((marks[j] != DSI_FREE) | !is_passable) continue;
            marks[j] = mark;
            list[count++] = j;
        }
    }
    return count;
}
