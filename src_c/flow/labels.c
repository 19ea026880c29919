/* Renewing the labels of the open nodes, by a breadth-first search against the arcs with room.
 *
 * A closed node keeps its first label. It opens when every shortest way from it is blocked, so that
 * a whole pocket opens at once. */
#include "flow/network.h"

/* ---- Opening the nodes whose every shortest way leads through a blocked node ---- */

/* Notes the closed nodes that have a shortest way through one of these. */
static void note_lost_ways(void *context, dsi_slice *slice) {
    const dsi_network *net = context;
    const int32_t *nodes = slice->nodes;
    const dsi_digraph g = net->g;
    int32_t *losers = slice->notes;
    int64_t noted = 0;
    for (int32_t k = 0; k < slice->count; k++) {
        if (k + LEAD < slice->count) prefetch_rows(&g, nodes, k, 1);
        int32_t above = row_of(net, nodes[k])->depth + 1;
        noted += list_tails(&g, net->label, above, nodes[k], losers + noted);
    }
    slice->n_notes = noted;
}

static int take_ways(void *context, const void *notes, int64_t count) {
    dsi_network *net = context;
    const int32_t *losers = notes;
    for (int64_t k = 0; k < count; k++) {
        int32_t j = losers[k];
        if (net->ways[j] >= MANY_WAYS) continue;
        if (net->ways[j] > 1) {
            net->ways[j]--;
        } else {
            dsi_network_open(net, j);
            row_of(net, j)->is_blocked = 1;
        }
    }
    return 0;
}

static void open_blocked(dsi_network *net) {
    if (!net->n_closed) return;
    int32_t *blocked = net->queue;
    int32_t count = 0;
    for (int32_t k = 0; k < net->n_live; k++) {
        dsi_row *row = row_of(net, net->live[k]);
        if (row->is_blocked || net->label[net->live[k]] == row->depth) continue;
        row->is_blocked = 1;
        blocked[count++] = net->live[k];
    }

    /* The nodes that one round opens are the blocked ones of the next. */
    dsi_row_scan scan = {note_lost_ways, take_ways, net, net->notes, sizeof(int32_t)};
    int32_t first_new = net->n_live;
    while (count && net->n_closed && !net->run->status) {
        int32_t first = net->n_live;
        dsi_order_for_cache(net->g.n, blocked, count, net->bits);
        dsi_scan_rows(&net->g, blocked, count, scan, net->run);
        blocked = net->live + first;
        count = net->n_live - first;
    }
    dsi_order_for_cache(net->g.n, net->live + first_new, net->n_live - first_new, net->bits);
    dsi_network_fill_arcs(net, first_new);
}

/* ---- The seeds: nodes with a deficit, or with an arc to a closed node ---- */

/* Drops the stuck nodes from the live ones, and takes the labels of the others away. */
static void forget_labels(dsi_network *net) {
    int32_t kept = 0;
    for (int32_t k = 0; k < net->n_live; k++) {
        int32_t i = net->live[k];
        if (net->label[i] >= STUCK) continue;
        net->label[i] = UNSEEN;
        net->live[kept++] = i;
    }
    net->n_live = kept;
    dsi_order_for_cache(net->g.n, net->live, kept, net->bits);
    tick(net->run, 2 * (int64_t)kept);
}

/* Writes the label that each node can have by an arc to a closed node, or UNSEEN. */
static void find_seed_labels(void *context, dsi_slice *slice) {
    const dsi_network *net = context;
    const int32_t *nodes = slice->nodes;
    const dsi_digraph g = net->g;
    for (int32_t k = 0; k < slice->count; k++) {
        if (k + LEAD < slice->count) prefetch_open(net, nodes, k);
        int32_t i = nodes[k];
        dsi_row *row = row_of(net, i);
        const dsi_arc *a = row->arcs;
        int32_t lowest = UNSEEN - 1;
        int borders_closed = 0;
        for (int64_t e = g.ptr[i], end = g.ptr[i + 1]; e < end; e++, a++) {
            int32_t reached = label_through(net, *a, g.adj[e]);
            lowest = reached < lowest ? reached : lowest;
            borders_closed |= net->label[g.adj[e]] < UNSEEN;
        }
        row->borders_closed = (uint8_t)borders_closed;
        net->seed_label[i] = lowest + 1;
    }
}

/* Lists the seeds by rising label, and returns their number. */
static int32_t find_seeds(dsi_network *net) {
    int32_t count = 0;
    for (int32_t k = 0; k < net->n_live; k++) {
        int32_t i = net->live[k];
        int is_deficit = net->vertex[i].excess < 0;
        net->seed_label[i] = is_deficit ? 0 : UNSEEN;
        net->seeds[count] = i;
        count += net->n_closed && !is_deficit && row_of(net, i)->borders_closed;
    }
    dsi_row_scan scan = {.read = find_seed_labels, .context = net};
    dsi_scan_rows(&net->g, net->seeds, count, scan, net->run);
    if (net->run->status) return 0;

    /* A counting sort. */
    int32_t highest = 0;
    for (int32_t k = 0; k < net->n_live; k++) {
        int32_t label = net->seed_label[net->live[k]];
        highest = label > highest && label < UNSEEN ? label : highest;
    }
    int32_t *start = net->queue;
    memset(start, 0, ((size_t)highest + 2) * sizeof *start);
    for (int32_t k = 0; k < net->n_live; k++) {
        int32_t label = net->seed_label[net->live[k]];
        if (label < UNSEEN) start[label + 1]++;
    }
    for (int32_t label = 0; label < highest; label++) start[label + 1] += start[label];
    for (int32_t k = 0; k < net->n_live; k++) {
        int32_t label = net->seed_label[net->live[k]];
        if (label < UNSEEN) net->seeds[start[label]++] = net->live[k];
    }
    return start[highest];
}

/* ---- The search ---- */

typedef struct {
    dsi_network *net;
    int32_t label; /* The nodes that are found now get this. */
    int32_t found;
} label_search;

static void note_unseen(void *context, dsi_slice *slice) {
    const dsi_network *net = ((label_search *)context)->net;
    const int32_t *nodes = slice->nodes;
    const dsi_digraph g = net->g;
    const int32_t *label = net->label;
    int32_t *unseen = slice->notes;
    int64_t noted = 0;
    for (int32_t k = 0; k < slice->count; k++) {
        if (k + LEAD < slice->count) prefetch_open(net, nodes, k);
        const dsi_arc *a = row_of(net, nodes[k])->arcs;
        for (int64_t e = g.ptr[nodes[k]], end = g.ptr[nodes[k] + 1]; e < end; e++, a++) {
            unseen[noted] = g.adj[e];
            noted += (label[g.adj[e]] == UNSEEN) & has_way_back(*a);
        }
    }
    slice->n_notes = noted;
}

static int queue_unseen(void *context, const void *notes, int64_t count) {
    label_search *s = context;
    s->found = queue_new_nodes(s->net, notes, count, UNSEEN, s->label, s->found);
    return 0;
}

int32_t dsi_network_renew_labels(dsi_network *net) {
    open_blocked(net);
    forget_labels(net);
    int32_t n_seeds = find_seeds(net);

    label_search s = {.net = net};
    dsi_row_scan scan = {note_unseen, queue_unseen, &s, net->notes, sizeof(int32_t)};
    int32_t begin = 0; /* The nodes with the label s.label are queued from here on. */
    int32_t next_seed = 0;
    while ((begin < s.found || next_seed < n_seeds) && !tick(net->run, 1)) {
        int32_t first_seed = next_seed;
        while (next_seed < n_seeds && net->seed_label[net->seeds[next_seed]] == s.label)
            next_seed++;
        queue_unseen(&s, net->seeds + first_seed, next_seed - first_seed);

        int32_t end = s.found;
        dsi_order_for_cache(net->g.n, net->queue + begin, end - begin, net->bits);
        s.label++;
        dsi_scan_rows(&net->g, net->queue + begin, end - begin, scan, net->run);
        begin = end;
    }

    for (int32_t k = 0; k < net->n_live; k++)
        if (net->label[net->live[k]] == UNSEEN) net->label[net->live[k]] = STUCK;
    return s.found;
}
