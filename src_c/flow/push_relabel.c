/* Push-relabel (Goldberg and Tarjan, 1988), in waves, on the open nodes of a network.
 *
 * The nodes of a wave push at once, on all threads, and their neighbours then receive the flow. */
#include "flow/network.h"

enum { PUSH_WORK = 3, NODE_WORK = 3 };
enum { RENEWAL_SHARE = 2, RENEWAL_PASSES = 4 };
enum { RELABELLED = -1 };

typedef struct {
    dsi_network *net;
    int32_t *active, n_active; /* These nodes have excess, and get their turn in the next wave. */
    int64_t relabelling;
} solver;

static inline int64_t discharge(const dsi_network *net, const dsi_digraph *g, int32_t i, dsi_push_note *notes) {
    const int32_t *label = net->label;
    int32_t length = (int32_t)row_length(g, i);
    const int32_t *adj = g->adj + g->ptr[i];
    dsi_row *row = row_of(net, i);
    float excess = net->vertex[i].excess;
    int32_t k = row->cursor;
    int32_t own = label[i], lowest = FIXED;
    int64_t noted = 0;
    for (int32_t left = length; left > 0; left--, k = k + 1 == length ? 0 : k + 1) {
        dsi_arc *a = &row->arcs[k];
        int32_t j = adj[k];
        int32_t other = label[j] | (room_of(*a) > 0 ? 0 : FIXED);
        if (other >= own) {
            lowest = other < lowest ? other : lowest;
            continue;
        }
        float amount = excess < room_of(*a) ? excess : room_of(*a);
        *a = room_of(*a) - amount;
        notes[noted++] = (dsi_push_note){j, (int32_t)(entry_to(g, j, i) - g->ptr[j]), arc_of(amount, *a > 0)};
        if ((excess -= amount) == 0) break;
    }
    if (excess > 0) notes[noted++] = (dsi_push_note){i, lowest < g->n ? lowest + 1 : own + 1, 0};
    row->cursor = (uint16_t)k;
    net->vertex[i].excess = excess;
    return noted;
}

static int64_t discharge_all(void *context, const int32_t *nodes, int32_t count, void *notes) {
    const dsi_network *net = ((solver *)context)->net;
    const dsi_digraph g = net->g;
    int64_t noted = 0;
    for (int32_t k = 0; k < count; k++) {
        if (k + LEAD < count) prefetch_open(net, nodes, k);
        noted += discharge(net, &g, nodes[k], (dsi_push_note *)notes + noted);
    }
    return noted;
}

static int receive(void *context, const void *all_notes, int64_t count) {
    solver *s = context;
    dsi_network *net = s->net;
    const dsi_push_note *notes = all_notes;
    int32_t first_new = net->n_live;
    for (int64_t k = 0; k < count && net->n_closed; k++)
        if (net->ways[notes[k].to] != OPEN) dsi_network_open(net, notes[k].to);
    dsi_network_fill_arcs(net, first_new);
    if (net->run->status) return 1;

    for (int64_t k = 0; k < count; k++) {
        if (k + 2 * LEAD < count) {
            PREFETCH(&net->vertex[notes[k + 2 * LEAD].to]);
            if (notes[k + LEAD].amount != 0) PREFETCH(&row_of(net, notes[k + LEAD].to)->arcs[notes[k + LEAD].place]);
        }
        int32_t j = notes[k].to;
        if (notes[k].amount == 0) {
            net->label[j] = notes[k].place;
            s->active[s->n_active++] = j;
            s->relabelling += row_length(&net->g, j) + NODE_WORK;
            continue;
        }
        float amount = room_of(notes[k].amount);
        dsi_arc *back = &row_of(net, j)->arcs[notes[k].place];
        *back = arc_of(room_of(*back) + amount, has_way_back(notes[k].amount));
        float had = net->vertex[j].excess;
        net->vertex[j].excess = had + amount;
        s->active[s->n_active] = j;
        s->n_active += (had <= 0) & (had + amount > 0);
    }
    tick(net->run, 2 * count);
    return 0;
}

int dsi_network_solve(dsi_network *net, int64_t give_up) {
    dsi_run *run = net->run;
    solver s = {.net = net};
    dsi_row_scan scan = {discharge_all, receive, &s, net->notes, sizeof(dsi_push_note)};
    do {
        int32_t found = dsi_network_renew_labels(net);
        int64_t read = found ? net->label[net->queue[found - 1]] : 0;
        int32_t count = 0;
        for (int32_t k = 0; k < found; k++) {
            read += row_length(&net->g, net->queue[k]) + 1;
            net->queue[count] = net->queue[k];
            count += net->vertex[net->queue[k]].excess > 0;
        }
        s = (solver){net, net->seeds, count, 0};
        if (run->work > give_up) break;
        s.n_active = 0;
        int64_t due = run->work + RENEWAL_PASSES * read;
        while (count > 0 && !run->status) {
            int32_t begin = start_of_level(net, net->queue, count);
            dsi_scan_rows(&net->g, net->queue + begin, count - begin, scan, run);
            count = begin;
        }
        while (s.n_active && s.relabelling <= read / RENEWAL_SHARE && run->work <= due && !run->status) {
            int32_t *wave = s.active;
            count = s.n_active;
            dsi_order_for_cache(net->g.n, wave, count, net->bits);
            s.active = wave == net->queue ? net->seeds : net->queue;
            s.n_active = 0;
            dsi_scan_rows(&net->g, wave, count, scan, run);
        }
    } while (s.n_active && !run->status);
    return !s.n_active && !run->status;
}
