/* Merging pieces into k parts. Each round merges the pairs that lower the sum of the ratios most,
 * so poor pieces grow together while good ones are left alone. It can also go by modularity. */
#include "coarsen/coarsen.h"
#include "parts/state.h"

enum { ROUND_SHARE = 4 }; /* A round does this fraction of the merges that are still to do. */
enum { POOR_ROUND = 32 }; /* One that does less than this fraction of its own is poor. */

typedef struct {
    const dsi_parts_problem *p;
    int touching;
    int32_t *pin, *partner, *order; /* They describe the pieces as they are now. */
    double *loss;
} merger;

static inline int may_merge(const merger *m, int32_t a, int32_t b) {
    return a != b && (m->pin[a] < 0 || m->pin[b] < 0 || m->pin[a] == m->pin[b]);
}

static void consider(merger *m, const dsi_digraph *g, int32_t a, int32_t b, double between) {
    if (!may_merge(m, a, b)) return;
    dsi_part first = node_as_part(g, a), second = node_as_part(g, b);
    double loss = ratio_of(m->p, united(first, second, between));
    loss -= ratio_of(m->p, first) + ratio_of(m->p, second);
    double price = m->p->modularity_price;
    if (price > 0) loss = price * (first.vol / g->total) * (second.vol / g->total) - between;
    if (m->partner[a] < 0 || loss < m->loss[a]) {
        m->loss[a] = loss;
        m->partner[a] = b;
    }
}

/* Besides its neighbours, a piece may take the next piece that has none, or the one before it. */
static void find_partners(merger *m, const dsi_digraph *g, dsi_run *run) {
    for (int32_t a = 0; a < g->n && !tick(run, 4 * row_length(g, a) + 4); a++) {
        m->partner[a] = -1;
        m->loss[a] = INFINITY;
        for (int64_t e = g->ptr[a]; e < g->ptr[a + 1]; e++)
            consider(m, g, a, g->adj[e], both_at(g, e));
        for (int32_t step = 1; m->partner[a] < 0 && !m->touching && step < g->n; step++)
            consider(m, g, a, (int32_t)(((int64_t)a + step) % g->n), 0);
    }
}

/* Fills `parent` with the pieces after one round, and returns their number. */
static int32_t merge_round(merger *m, const dsi_digraph *g, int32_t *parent, dsi_run *run) {
    find_partners(m, g, run);
    if (!run->status) dsi_sort(g->n, m->loss, m->order, run);
    if (run->status) return g->n;
    int32_t left = (g->n - m->p->k - 1) / ROUND_SHARE + 1, count = 0, *pin = m->order;
    for (int32_t a = 0; a < g->n; a++) parent[a] = -1;
    /* Around hubs few pairs can form, and each round would merge a handful. So a free leaf may join
     * a pair that has formed, and so may any free piece if the round has achieved little. */
    int32_t enough = left - left / POOR_ROUND;
    for (int is_crowded = 0; is_crowded < 2 && (!is_crowded || left > enough); is_crowded++) {
        for (int32_t k = 0; k < g->n && left > 0; k++) {
            int32_t a = m->order[k], b = m->partner[a];
            if (b < 0 || parent[a] >= 0) continue;
            int may_join = m->pin[a] < 0 && (is_crowded || row_length(g, a) <= 1);
            if (parent[b] >= 0 && !may_join) continue;
            if (parent[b] < 0) parent[b] = count++;
            parent[a] = parent[b];
            left--;
        }
    }
    for (int32_t a = 0; a < g->n; a++) {
        if (parent[a] < 0) parent[a] = count++;
        pin[a] = -1;
    }
    for (int32_t a = 0; a < g->n; a++)
        if (m->pin[a] >= 0) pin[parent[a]] = m->pin[a];
    memcpy(m->pin, pin, (size_t)count * sizeof *pin);
    return count;
}

/* Makes the nodes of each pin one piece. Drops the empty pieces, and returns the new count. A piece
 * that must stay connected goes with its pins whole, as it could fall apart without them. */
static int32_t gather_pins(merger *m, int32_t *piece, int32_t count) {
    const dsi_parts_problem *p = m->p;
    int32_t *number = m->order, used = 0;
    for (int32_t a = 0; a < count + p->k; a++) number[a] = -1;
    int32_t *pin_within = m->partner;
    for (int32_t a = 0; a < count; a++) pin_within[a] = -1;
    for (int32_t i = 0; i < p->g.n && m->touching; i++)
        if (pin_of(p, i) >= 0) pin_within[piece[i]] = pin_of(p, i);
    for (int32_t i = 0; i < p->g.n; i++) {
        int32_t pin = m->touching ? pin_within[piece[i]] : pin_of(p, i);
        int32_t old = pin < 0 ? piece[i] : count + pin;
        if (number[old] < 0) {
            m->pin[used] = pin;
            number[old] = used++;
        }
        piece[i] = number[old];
    }
    return used;
}

/* Gives the pinned pieces their pins' numbers, and the others what is left. */
static void name_parts(merger *m, int32_t *name) {
    int32_t *is_taken = m->order, next = 0, k = m->p->k;
    memset(is_taken, 0, (size_t)k * sizeof *is_taken);
    for (int32_t a = 0; a < k; a++)
        if (m->pin[a] >= 0) is_taken[m->pin[a]] = 1;
    for (int32_t a = 0; a < k; a++) {
        while (m->pin[a] < 0 && is_taken[next]) next++;
        name[a] = m->pin[a] >= 0 ? m->pin[a] : next++;
    }
}

int dsi_merge_pieces(const dsi_parts_problem *p, int32_t *piece, int32_t count, int touching,
                     dsi_run *run) {
    dsi_arena arena = {run, NULL}, levels[2] = {{run, NULL}, {run, NULL}};
    int64_t room = (int64_t)count + p->k;
    merger m = {p,
                touching,
                TAKE(&arena, int32_t, room),
                TAKE(&arena, int32_t, room),
                TAKE(&arena, int32_t, room),
                TAKE(&arena, double, room)};
    int32_t *now = TAKE(&arena, int32_t, room); /* Each first piece is in this piece by now. */
    dsi_level level = {.g = p->g, .mass = TAKE_ZEROED(&arena, float, p->g.n), .parent = piece};
    if (run->status) goto done;
    int32_t first_count = count = gather_pins(&m, piece, count);
    for (int32_t a = 0; a < first_count; a++) now[a] = a;
    for (int turn = 0; count > p->k; turn = !turn) {
        dsi_level merged;
        dsi_release(&levels[turn]);
        if (!dsi_contract(&level, count, INT64_MAX, &merged, &levels[turn])) break;
        level = merged;
        count = merge_round(&m, &level.g, level.parent, run);
        if (count == level.g.n) break;
        for (int32_t a = 0; a < first_count; a++) now[a] = level.parent[now[a]];
    }
    if (count != p->k || run->status) goto done;
    name_parts(&m, m.partner);
    for (int32_t i = 0; i < p->g.n; i++) piece[i] = m.partner[now[piece[i]]];
done:
    dsi_release(&levels[0]);
    dsi_release(&levels[1]);
    dsi_release(&arena);
    return count == p->k && !run->status;
}

int32_t dsi_connected_pieces(const dsi_digraph *g, int32_t *part, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t *queue = TAKE(&arena, int32_t, g->n), count = 0;
    for (int32_t root = 0; root < g->n && !run->status; root++) {
        int32_t own = part[root], listed = 1;
        if (own < 0) continue;
        part[queue[0] = root] = ~count; /* A node that has its piece is negative. */
        for (int32_t k = 0; k < listed && !tick_row(run, g, queue[k]); k++)
            for (int64_t e = g->ptr[queue[k]]; e < g->ptr[queue[k] + 1]; e++)
                if (part[g->adj[e]] == own) part[queue[listed++] = g->adj[e]] = ~count;
        count++;
    }
    for (int32_t i = 0; i < g->n; i++) part[i] = ~part[i];
    dsi_release(&arena);
    return count;
}
