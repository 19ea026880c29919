/* Push-relabel (Goldberg and Tarjan, 1988) on the open nodes of a network, in its synchronous form
 * (Baumstark, Blelloch and Shun, 2015).
 *
 * The nodes with excess make a wave. Many of them push at once, on all threads, and their
 * neighbours then receive the flow. Flow only runs to a lower label, and labels change only between
 * those steps, so no two nodes push to each other.
 *
 * A node may take a new label just as flow arrives that would have allowed a lower one. That costs
 * some work and no more, since only a renewal of the labels declares a node stuck. */
#include "flow/network.h"

enum { VISIT_WORK = 3, NOTE_WORK = 1 }; /* These count besides the entries that are read. */

/* The labels are renewed once relabelling has read one part in so many of the live rows, */
enum { RELABELLED_PARTS = 2 };
/* or after so many passes over them: on a long path, only a renewal's order gathers the excess. */
enum { PASSES_PER_RENEWAL = 4 };

typedef struct {
    dsi_network *net;
    int32_t *active, n_active; /* These nodes have excess, and make the next wave. */
    int64_t relabelling;       /* It has taken this much work since the last renewal. */
} solver;

/* ---- Pushing, on all threads ---- */

/* Goes once round the row, from where the last push was. If excess is left after that, the node
 * asks for a new label. */
static inline void discharge(const dsi_network *net, const dsi_digraph *g, int32_t i,
                             dsi_slice *slice) {
    dsi_push_note *notes = slice->notes;
    const int32_t *adj = g->adj + g->ptr[i];
    int32_t length = (int32_t)row_length(g, i);
    dsi_row *row = row_of(net, i);
    float excess = net->vertex[i].excess;
    int32_t own = net->label[i];
    int32_t lowest = FIXED; /* Of the labels that arcs with room still lead to. */
    int64_t noted = slice->n_notes;

    int32_t k = row->cursor;
    int32_t left = length;
    for (; left > 0; left--, k = k + 1 == length ? 0 : k + 1) {
        int32_t j = adj[k];
        float room = room_of(row->arcs[k]);
        int32_t other = label_through(net, row->arcs[k], j);
        if (other >= own) {
            lowest = other < lowest ? other : lowest;
            continue;
        }
        float amount = excess < room ? excess : room;
        row->arcs[k] = arc_of(room - amount, 1);
        int32_t back = (int32_t)(entry_to(g, j, i) - g->ptr[j]);
        notes[noted++] = (dsi_push_note){j, {.place = back}, arc_of(amount, amount < room)};
        excess -= amount;
        if (excess == 0) break;
    }
    row->cursor = (uint16_t)k;
    net->vertex[i].excess = excess;

    if (excess > 0) {
        /* Without a way out, it only steps up, and waits for a renewal to find it stuck. */
        int32_t label = (lowest < g->n ? lowest : own) + 1;
        notes[noted++] = (dsi_push_note){i, {.label = label}, 0};
    }
    slice->n_notes = noted;
    slice->work += VISIT_WORK - left; /* So many entries were left unread. */
}

static void discharge_all(void *context, dsi_slice *slice) {
    const dsi_network *net = ((solver *)context)->net;
    const int32_t *nodes = slice->nodes;
    const dsi_digraph g = net->g;
    for (int32_t k = 0; k < slice->count; k++) {
        if (k + LEAD < slice->count) prefetch_open(net, nodes, k);
        discharge(net, &g, nodes[k], slice);
    }
}

/* ---- Receiving, on one thread ---- */

static void open_receivers(dsi_network *net, const dsi_push_note *notes, int64_t count) {
    int32_t first_new = net->n_live;
    for (int64_t k = 0; k < count && net->n_closed; k++)
        if (!is_open(net, notes[k].node)) dsi_network_open(net, notes[k].node);
    dsi_network_fill_arcs(net, first_new);
}

static inline void relabel(solver *s, dsi_push_note note) {
    s->net->label[note.node] = note.label;
    s->active[s->n_active++] = note.node;
    s->relabelling += row_length(&s->net->g, note.node) + VISIT_WORK;
}

static inline void receive(solver *s, dsi_push_note note) {
    float amount = room_of(note.added);
    dsi_arc *back = &row_of(s->net, note.node)->arcs[note.place];
    *back = arc_of(room_of(*back) + amount, has_way_back(note.added));

    /* A node that had excess already is in this wave or the next. */
    float had = s->net->vertex[note.node].excess;
    s->net->vertex[note.node].excess = had + amount;
    s->active[s->n_active] = note.node;
    s->n_active += (had <= 0) & (had + amount > 0);
}

static int commit_pushes(void *context, const void *all_notes, int64_t count) {
    solver *s = context;
    dsi_network *net = s->net;
    const dsi_push_note *notes = all_notes;
    open_receivers(net, notes, count);
    if (tick(net->run, NOTE_WORK * count)) return 1;

    for (int64_t k = 0; k < count; k++) {
        if (k + 2 * LEAD < count) {
            dsi_push_note soon = notes[k + LEAD];
            PREFETCH(&net->vertex[notes[k + 2 * LEAD].node]);
            if (soon.added != 0) PREFETCH(&row_of(net, soon.node)->arcs[soon.place]);
        }
        if (notes[k].added == 0)
            relabel(s, notes[k]);
        else
            receive(s, notes[k]);
    }
    return 0;
}

/* ---- Waves ---- */

static void push_from(solver *s, const int32_t *nodes, int32_t count) {
    dsi_network *net = s->net;
    dsi_row_scan scan = {discharge_all, commit_pushes, s, net->notes, sizeof(dsi_push_note)};
    dsi_scan_rows(&net->g, nodes, count, scan, net->run);
}

/* Renews the labels, and lists the nodes with excess in net->queue, by rising label. Returns their
 * number, and writes the work of one pass over the live rows. */
static int32_t renew(dsi_network *net, int64_t *pass) {
    int32_t found = dsi_network_renew_labels(net);
    /* A few live nodes may have high labels, and the empty levels cost too. */
    int64_t size = found ? net->label[net->queue[found - 1]] : 0;
    int32_t count = 0;
    for (int32_t k = 0; k < found; k++) {
        int32_t i = net->queue[k];
        size += row_length(&net->g, i) + 1;
        net->queue[count] = i;
        count += net->vertex[i].excess > 0;
    }
    *pass = size;
    return count;
}

/* Runs waves until the labels are due for renewal. The first wave is the `count` nodes in
 * net->queue. Returns whether any node is still active. */
static int run_waves(dsi_network *net, int32_t count, int64_t pass) {
    dsi_run *run = net->run;
    solver s = {.net = net, .active = net->seeds};
    int64_t due = run->work + PASSES_PER_RENEWAL * pass;

    /* The farthest excess goes first, so that it gathers on its way. */
    for (int32_t end = count; end > 0 && !run->status;) {
        int32_t begin = start_of_level(net, net->queue, end);
        push_from(&s, net->queue + begin, end - begin);
        end = begin;
    }

    while (s.n_active && s.relabelling <= pass / RELABELLED_PARTS && run->work <= due) {
        if (run->status) break;
        int32_t *wave = s.active;
        int32_t size = s.n_active;
        s.active = wave == net->queue ? net->seeds : net->queue;
        s.n_active = 0;
        dsi_order_for_cache(net->g.n, wave, size, net->bits);
        push_from(&s, wave, size);
    }
    return s.n_active > 0;
}

int dsi_network_solve(dsi_network *net, int64_t give_up) {
    int has_active = 1;
    while (has_active && !net->run->status) {
        int64_t pass;
        int32_t count = renew(net, &pass);
        if (count > 0 && net->run->work > give_up) return 0;
        has_active = run_waves(net, count, pass);
    }
    return !net->run->status;
}
