/* The first flow: all excess runs straight down the shortest paths to the deficits.
 *
 * A node's depth is its distance from the deficits. The nodes of one depth make a level. They do
 * not send to each other, so threads can share a level. */
#include "flow/network.h"

/* ---- The depths, by a breadth-first search against the arcs ---- */

typedef struct {
    dsi_network *net;
    int32_t depth;       /* The nodes that are found now get this. */
    int32_t found, size; /* So many nodes are in the queue, of so many free ones. */
} depth_search;

static void note_unseen(void *context, dsi_slice *slice) {
    const dsi_network *net = ((depth_search *)context)->net;
    const int32_t *nodes = slice->nodes;
    const dsi_digraph g = net->g;
    const int32_t *label = net->label;
    int32_t *unseen = slice->notes;
    int64_t noted = 0;
    for (int32_t k = 0; k < slice->count; k++) {
        if (k + LEAD < slice->count) prefetch_rows(&g, nodes, k, 1);
        noted += list_tails(&g, label, STUCK, nodes[k], unseen + noted);
    }
    slice->n_notes = noted;
}

static int queue_unseen(void *context, const void *notes, int64_t count) {
    depth_search *s = context;
    s->found = queue_new_nodes(s->net, notes, count, STUCK, s->depth, s->found);
    return s->found == s->size;
}

/* Labels the nodes with their depths, and queues them by rising depth. Returns their number. */
static int32_t find_depths(dsi_network *net, const int32_t *nodes, int32_t size) {
    depth_search s = {.net = net, .size = size};
    for (int32_t k = 0; k < size; k++) {
        int is_deficit = net->vertex[nodes[k]].excess < 0;
        net->label[nodes[k]] = is_deficit ? 0 : STUCK;
        net->queue[s.found] = nodes[k];
        s.found += is_deficit;
    }

    dsi_row_scan scan = {note_unseen, queue_unseen, &s, net->notes, sizeof(int32_t)};
    for (int32_t begin = 0; begin < s.found && s.found < size && !net->run->status;) {
        int32_t end = s.found;
        s.depth++;
        dsi_scan_rows(&net->g, net->queue + begin, end - begin, scan, net->run);
        dsi_order_for_cache(net->g.n, net->queue + end, s.found - end, net->bits);
        begin = end;
    }
    return s.found;
}

/* ---- Sending the excess down ---- */

typedef struct {
    int32_t to;
    float amount;
} delivery;

/* Splits a node's excess among its arcs to the nodes of lesser depth, by their capacities. Returns
 * the number of those arcs. */
static inline int32_t send_down(const dsi_network *net, const dsi_digraph *g, int32_t i,
                                delivery *sent) {
    const int32_t *label = net->label;
    int32_t depth = label[i];
    int64_t first = g->ptr[i];
    int32_t ways = 0;
    for (int32_t k = 0, length = (int32_t)row_length(g, i); k < length; k++) {
        sent[ways].to = k; /* For now, this is the arc's place in the row. */
        ways += (label[g->adj[first + k]] < depth) & (out_at(g, first + k) > 0);
    }

    float room = 0;
    for (int32_t k = 0; k < ways; k++) {
        int64_t e = first + sent[k].to;
        sent[k] = (delivery){g->adj[e], scaled(net, out_at(g, e))};
        room += sent[k].amount;
    }

    dsi_vertex *vertex = &net->vertex[i];
    float fill = vertex->excess < room ? vertex->excess / room : 1;
    vertex->fill = fill;
    vertex->excess = vertex->excess < room ? 0 : vertex->excess - room;
    net->ways[i] = (uint8_t)(ways < MANY_WAYS ? ways : MANY_WAYS);
    for (int32_t k = 0; k < ways; k++) sent[k].amount *= fill;
    return ways;
}

static void send_all_down(void *context, dsi_slice *slice) {
    const dsi_network *net = context;
    const int32_t *nodes = slice->nodes;
    const dsi_digraph g = net->g;
    int64_t noted = 0;
    for (int32_t k = 0; k < slice->count; k++) {
        if (k + LEAD < slice->count) {
            prefetch_rows(&g, nodes, k, 1);
            PREFETCH(&net->vertex[nodes[k + LEAD]]);
        }
        noted += send_down(net, &g, nodes[k], (delivery *)slice->notes + noted);
    }
    slice->n_notes = noted;
}

static int deliver(void *context, const void *notes, int64_t count) {
    const dsi_network *net = context;
    const delivery *sent = notes;
    for (int64_t k = 0; k < count; k++) net->vertex[sent[k].to].excess += sent[k].amount;
    return 0;
}

void dsi_network_drain(dsi_network *net, const int32_t *nodes, int32_t size) {
    if (net->run->status) return;
    dsi_row_scan scan = {send_all_down, deliver, net, net->notes, sizeof(delivery)};
    int32_t end = find_depths(net, nodes, size);
    while (end > 0 && net->label[net->queue[end - 1]] > 0 && !net->run->status) {
        int32_t begin = start_of_level(net, net->queue, end);
        dsi_scan_rows(&net->g, net->queue + begin, end - begin, scan, net->run);
        end = begin;
    }

    for (int32_t k = 0; k < size && !net->run->status; k++)
        if (net->vertex[nodes[k]].excess > 0 && net->label[nodes[k]] < STUCK)
            dsi_network_open(net, nodes[k]);
    dsi_network_fill_arcs(net, 0);
}
