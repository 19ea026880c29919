/* Push-relabel (Goldberg and Tarjan, 1988), in waves, on the open nodes of a network.
 *
 * A closed node keeps its first label, which stays a true bound. It opens when excess arrives, or
 * when every shortest way from it is blocked, so that a whole pocket opens at once. */
#include "flow/network.h"

enum { PUSH_WORK = 3, NODE_WORK = 4 };
/* The labels are renewed once relabelling has read this fraction of the live rows. Pushes alone
 * also bring that about, since on a long path only the order of a renewal lets the
 * excess gather. */
enum { RENEWAL_SHARE = 2, RENEWAL_PASSES = 4 };

typedef struct {
    dsi_network *net;
    int32_t *active, n_active; /* These nodes have excess, and get their turn in the next wave. */
} solver;

static inline void activate(solver *s, int32_t i) {
    s->active[s->n_active++] = i;
}

static inline void prefetch_open(const dsi_network *net, const int32_t *nodes, int32_t k) {
    enum { NEXT_LINE = 12 }; /* This arc lies in the second cache line of its row. */
    PREFETCH(&net->g.ptr[nodes[k + LEAD]]);
    PREFETCH(&net->vertex[nodes[k + LEAD]]);
    PREFETCH(&net->g.adj[net->g.ptr[nodes[k + LEAD / 2]]]);
    PREFETCH(row_of(net, nodes[k + LEAD / 2]));
    PREFETCH(row_of(net, nodes[k + LEAD / 2])->arcs + NEXT_LINE);
}

/* Opens the closed nodes whose every shortest way leads through a blocked node. */
static void open_blocked(dsi_network *net) {
    const dsi_digraph g = net->g;
    for (int32_t k = 0, wave_end = 0; k < net->n_live && net->n_closed && !net->run->status; k++) {
        if (k == wave_end)
            dsi_order_for_cache(g.n, net->live + k, (wave_end = net->n_live) - k, net->bits);
        int32_t i = net->live[k];
        dsi_row *row = row_of(net, i);
        if (row->way == KNOWN_BLOCKED || (row->way == PASSABLE && net->label[i] == row->depth))
            continue;
        row->way = KNOWN_BLOCKED;
        for (int64_t e = g.ptr[i]; e < g.ptr[i + 1]; e++) {
            int32_t j = g.adj[e];
            if (net->label[j] != row->depth + 1 || !(in_at(&g, e) > 0)) continue;
            if (net->ways[j] >= MANY_WAYS || (net->ways[j] > 0 && --net->ways[j] > 0)) continue;
            dsi_network_open(net, j);
            row_of(net, j)->way = BLOCKED;
        }
        tick_row(net->run, &g, i);
    }
}

/* The least label that a live node can have by its deficit, or by an arc to a closed node. */
static inline int32_t seed_label_of(const dsi_network *net, int32_t i) {
    if (net->vertex[i].excess < 0) return 0;
    dsi_row *row = row_of(net, i);
    if (!net->n_closed || !row->borders_closed) return UNSEEN;
    const dsi_arc *a = row->arcs;
    int32_t lowest = UNSEEN - 1, borders_closed = 0;
    for (int64_t e = net->g.ptr[i], end = net->g.ptr[i + 1]; e < end; e++, a++) {
        int32_t label = net->label[net->g.adj[e]], other = label | (room_of(*a) > 0 ? 0 : FIXED);
        lowest = other < lowest ? other : lowest;
        borders_closed |= label < UNSEEN;
    }
    row->borders_closed = (uint8_t)borders_closed;
    tick_row(net->run, &net->g, i);
    return lowest + 1;
}

/* Drops the stuck nodes from the live ones. Lists the places of those that have a seed label, by
 * rising label, and returns their number. */
static int32_t find_seeds(solver *s) {
    dsi_network *net = s->net;
    int32_t kept = 0, highest = 0, *start = net->queue;
    for (int32_t k = 0; k < net->n_live; k++) {
        int32_t i = net->live[k];
        if (net->label[i] < STUCK) net->label[net->live[kept++] = i] = UNSEEN;
    }
    net->n_live = kept;
    dsi_order_for_cache(net->g.n, net->live, kept, net->bits);
    for (int32_t k = 0; k < kept; k++) {
        if (net->run->status) return 0;
        if (k + LEAD < kept && net->n_closed) prefetch_open(net, net->live, k);
        int32_t label = net->seed_label[k] = seed_label_of(net, net->live[k]);
        highest = label > highest && label < UNSEEN ? label : highest;
    }
    memset(start, 0, ((size_t)highest + 2) * sizeof *start);
    for (int32_t k = 0; k < kept; k++)
        if (net->seed_label[k] < UNSEEN) start[net->seed_label[k] + 1]++;
    for (int32_t label = 0; label < highest; label++) start[label + 1] += start[label];
    for (int32_t k = 0; k < kept; k++)
        if (net->seed_label[k] < UNSEEN) net->seeds[start[net->seed_label[k]]++] = k;
    tick(net->run, 2 * (int64_t)kept);
    return start[highest];
}

/* Sets each live label to the true distance, given the closed ones. Activates the farthest excess
 * first, so that it gathers on its way. Returns the entries that it read. */
static int64_t renew_labels(solver *s) {
    dsi_network *net = s->net;
    const dsi_digraph g = net->g;
    int32_t *label = net->label, *queue = net->queue, found = 0, k = 0, next = 0;
    int64_t read = 0;
    open_blocked(net);
    int32_t n_seeds = find_seeds(s);
    for (int32_t level = 0; (k < found || next < n_seeds) && !net->run->status; level++) {
        for (; next < n_seeds && net->seed_label[net->seeds[next]] == level; next++) {
            int32_t i = net->live[net->seeds[next]];
            if (label[i] == UNSEEN) label[queue[found++] = i] = level;
        }
        dsi_order_for_cache(g.n, queue + k, found - k, net->bits);
        read++; /* A few live nodes may have high labels, and the empty levels cost too. */
        tick(net->run, 1);
        for (int32_t end = found; k < end && !tick_row(net->run, &g, queue[k]); k++) {
            if (k + LEAD < found) prefetch_open(net, queue, k);
            const dsi_arc *a = row_of(net, queue[k])->arcs;
            read += row_length(&g, queue[k]) + 1;
            for (int64_t e = g.ptr[queue[k]], stop = g.ptr[queue[k] + 1]; e < stop; e++, a++) {
                int32_t j = g.adj[e], is_new = (label[j] == UNSEEN) & has_way_back(*a);
                label[j] = is_new ? level + 1 : label[j];
                queue[found] = j;
                found += is_new;
            }
        }
    }
    for (k = 0; k < net->n_live; k++)
        if (label[net->live[k]] == UNSEEN) label[net->live[k]] = STUCK;
    s->active = net->seeds;
    s->n_active = 0;
    while (found-- > 0)
        if (net->vertex[queue[found]].excess > 0) activate(s, queue[found]);
    return read;
}

static inline void push(solver *s, int32_t i, int32_t j, dsi_arc *a, float amount) {
    dsi_network *net = s->net;
    if (net->ways[j] != OPEN) dsi_network_open(net, j);
    dsi_arc *back = arc_from(net, j, i);
    *a = room_of(*a) - amount;
    *back = arc_of(room_of(*back) + amount, *a > 0);
    float had = net->vertex[j].excess;
    net->vertex[j].excess = had + amount;
    if (had <= 0 && had + amount > 0) activate(s, j);
    net->run->work += PUSH_WORK;
}

/* Pushes and relabels until the excess is gone or stuck. Returns the entries read for relabelling.
 * Each pass goes once round the row from where the last push was, which also finds the
 * new label. */
static inline int64_t discharge(solver *s, int32_t i) {
    dsi_network *net = s->net;
    int32_t *label = net->label, length = (int32_t)row_length(&net->g, i);
    const int32_t *adj = net->g.adj + net->g.ptr[i];
    dsi_row *row = row_of(net, i);
    float excess = net->vertex[i].excess;
    int32_t k = row->cursor, left = 0;
    int64_t relabelling = 0;
    while (label[i] < STUCK && !net->run->status) {
        int32_t own = label[i], lowest = FIXED;
        for (left = length; left > 0; left--, k = k + 1 == length ? 0 : k + 1) {
            dsi_arc *a = &row->arcs[k];
            int32_t other = label[adj[k]] | (room_of(*a) > 0 ? 0 : FIXED);
            if (other >= own) {
                lowest = other < lowest ? other : lowest;
                continue;
            }
            float amount = excess < room_of(*a) ? excess : room_of(*a);
            push(s, i, adj[k], a, amount);
            if ((excess -= amount) == 0) break;
        }
        if (excess == 0) break;
        label[i] = lowest < net->g.n - 1 ? lowest + 1 : STUCK;
        relabelling += length + NODE_WORK;
    }
    row->cursor = (uint16_t)k;
    net->vertex[i].excess = excess;
    tick(net->run, relabelling + length - left + NODE_WORK);
    return relabelling;
}

int dsi_network_solve(dsi_network *net, int64_t give_up) {
    dsi_run *run = net->run;
    solver s = {net, NULL, 0};
    do {
        int64_t read = renew_labels(&s), credit = read / RENEWAL_SHARE;
        if (run->work > give_up) break;
        int64_t due = run->work + RENEWAL_PASSES * read;
        while (s.n_active && credit >= 0 && run->work <= due && !run->status) {
            int32_t *wave = s.active, count = s.n_active;
            s = (solver){net, wave == net->queue ? net->seeds : net->queue, 0};
            for (int32_t k = 0; k < count && !run->status; k++) {
                if (k + LEAD < count) prefetch_open(net, wave, k);
                credit -= discharge(&s, wave[k]);
            }
            dsi_order_for_cache(net->g.n, s.active, s.n_active, net->bits);
        }
    } while (s.n_active && !run->status);
    return !s.n_active && !run->status;
}
