/* Local search on the ratio, after Fiduccia and Mattheyses (1982).
 *
 * A round moves each node at most once, the cheapest first and uphill too, and then goes back to
 * the best cut it saw. A move is priced by Dinkelbach's rule: change of weight less ratio times
 * change of the smaller volume. A side below its floor only receives nodes, so a start need not be
 * allowed. */
#include "refine/bisection.h"
#include "support/heap.h"

enum { ABSENT = -1, MOVED = -2, LEAST_TRIAL = 4, PATIENCE_SHARE = 64 };

/* Within this share of half the volume, growing the smaller side is no lasting gain. */
static const double NEAR_HALF = 0.02;

/* A running weight below this share of a term that went through it has lost too many digits. */
static const double CANCELLED = 1e-6;

static const double LEAST_SWEEP_GAIN = 0.02; /* After a lesser gain, passes take over. */

typedef struct {
    dsi_bisection p;
    dsi_floors floors;
    dsi_heap heap[2]; /* Each side has a heap. */
    int32_t *place, *moved;
    double heaviest_moved;
    double pull; /* Side 1 is paid this for a unit of volume. */
} mover;

static dsi_score score_now(const mover *m) {
    return score_of(m->floors, m->p.cut, m->p.vol);
}

static inline double key_of(const mover *m, int32_t i) {
    return heading(&m->p, i) * (m->p.cost[i] - m->pull * m->p.g->vol[i]);
}

static void fill_heaps(mover *m, int everyone) {
    for (int32_t i = 0; i < m->p.g->n; i++) {
        if (m->place[i] != ABSENT || !(everyone || on_boundary(&m->p, i))) continue;
        dsi_heap *h = &m->heap[m->p.side[i]];
        heap_put(h, h->size++, (heap_item){key_of(m, i), i});
    }
    for (dsi_heap *h = m->heap; h < m->heap + 2; h++)
        for (int32_t k = h->size / 2 - 1; k >= 0; k--) heap_sink(h, k, h->items[k]);
}

/* The side to move a node from, or -1. */
static int choose_side(mover *m, double ratio) {
    const dsi_bisection *p = &m->p;
    double price[2] = {INFINITY, INFINITY};
    for (int s = 0; s < 2; s++) {
        if (p->vol[!s] < m->floors.of[!s]) {
            if (!m->heap[s].size) fill_heaps(m, 1); /* Without a boundary, any node may move. */
            return m->heap[s].size ? s : -1;
        }
        if (!m->heap[s].size) continue;
        int32_t i = m->heap[s].items[0].node;
        double vol = p->g->vol[i], smaller = lesser(p->vol[s] - vol, p->vol[!s] + vol);
        if (smaller > 0) price[s] = heading(p, i) * p->cost[i] - ratio * smaller;
    }
    return lesser(price[0], price[1]) == INFINITY ? -1 : price[1] < price[0];
}

/* The neighbours left behind become cheaper to move. The others become dearer, but their keys can
 * stay stale until they reach the top of the heap, which most never do. */
static void move_and_requeue(mover *m, int32_t i, double recency) {
    dsi_bisection *p = &m->p;
    const dsi_digraph *g = p->g;
    double towards = heading(p, i);
    dsi_heap *behind = &m->heap[p->side[i]];
    move_alone(p, i);
    m->heaviest_moved = greater(m->heaviest_moved, degree(g, i));
    m->place[i] = MOVED;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int32_t j = g->adj[e];
        p->cost[j] -= towards * both_at(g, e);
        if ((p->side[j] == p->side[i]) | (m->place[j] == MOVED)) continue;
        if (m->place[j] == ABSENT)
            heap_push(behind, j, key_of(m, j) - recency);
        else
            heap_lower(behind, j, key_of(m, j) - recency);
    }
    for (dsi_heap *h = m->heap; h < m->heap + 2; h++) {
        while (h->size) {
            heap_item top = {key_of(m, h->items[0].node), h->items[0].node};
            if (!(top.key > h->items[0].key + 2 * recency)) break;
            heap_sink(h, 0, top);
        }
    }
}

static dsi_score move_round(mover *m, int64_t patience, dsi_run *run) {
    dsi_bisection *p = &m->p;
    const dsi_digraph *g = p->g;
    dsi_score best = score_now(m);
    double lean = (p->vol[0] - p->vol[1]) / g->total;
    double ratio = best.ratio < INFINITY ? best.ratio : 0;
    m->pull = fabs(lean) < 2 * NEAR_HALF ? 0 : copysign(ratio, lean);
    m->heap[0].size = m->heap[1].size = 0;
    memset(m->place, ABSENT, (size_t)g->n * sizeof *m->place);
    fill_heaps(m, 0);
    int32_t boundary = m->heap[0].size + m->heap[1].size, count = 0, kept = 0;
    int64_t idle = 0; /* It counts the entries moved since the last gain. */
    /* Of equal moves the one touched last goes first, which keeps a round working in one place. */
    double nudge = NOISE * greater(p->cut, 0) / (boundary + 1);
    for (int s; (s = choose_side(m, ratio)) >= 0;) {
        /* A plateau is no longer than the boundary. */
        if (count - kept >= LEAST_TRIAL && (idle > patience || count - kept > boundary)) break;
        int32_t i = m->moved[count++] = heap_pop(&m->heap[s]);
        move_and_requeue(m, i, nudge * count);
        idle += row_length(g, i);
        dsi_score now = score_now(m);
        if (is_better(now, best)) {
            best = now;
            kept = count;
            idle = 0;
            if (now.ratio < INFINITY) ratio = now.ratio;
        }
        if (tick(run, 4 * row_length(g, i) + 8)) break;
    }
    while (count > kept) move_node(p, m->moved[--count]);
    tick(run, g->n);
    return best;
}

/* Makes every move that gains, in node order. On a rough cut that is far quicker than a round,
 * whose heap jumps about in the graph. Returns the share by which the ratio fell. */
static double sweep_downhill(mover *m, dsi_run *run) {
    dsi_bisection *p = &m->p;
    const dsi_digraph *g = p->g;
    double smaller = lesser(p->vol[0], p->vol[1]), ratio = p->cut / smaller;
    for (int32_t i = 0; i < g->n; i++) {
        double towards = heading(p, i), shift = towards * g->vol[i];
        double vol0 = p->vol[0] - shift, vol1 = p->vol[1] + shift;
        if (!(towards * p->cost[i] < ratio * (lesser(vol0, vol1) - smaller))) continue;
        if (vol0 < m->floors.of[0] || vol1 < m->floors.of[1]) continue;
        move_node(p, i);
        m->heaviest_moved = greater(m->heaviest_moved, degree(g, i));
        smaller = lesser(vol0, vol1);
        if (tick_row(run, g, i)) break;
    }
    tick(run, g->n);
    return 1 - p->cut / smaller / ratio;
}

dsi_score dsi_move_search(const dsi_digraph *g, dsi_floors floors, uint8_t *side, int32_t patience,
                          const dsi_tuning *tuning, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    mover m = {.p = {.g = g, .side = side, .cost = TAKE(&arena, double, g->n)}, .floors = floors};
    m.place = TAKE(&arena, int32_t, g->n);
    m.moved = TAKE(&arena, int32_t, g->n);
    for (int s = 0; s < 2; s++) m.heap[s] = (dsi_heap){TAKE(&arena, heap_item, g->n), m.place, 0};
    dsi_score best = {INFINITY, INFINITY};
    if (!run->status) dsi_bisection_load(&m.p, run);
    for (int k = 0; k < tuning->moves.max_passes && !run->status; k++)
        if (score_now(&m).shortfall > 0 || !(sweep_downhill(&m, run) > LEAST_SWEEP_GAIN)) break;
    if (!run->status) best = score_now(&m);
    for (int k = 0; k < tuning->moves.max_passes && !run->status; k++) {
        dsi_score before = score_now(&m);
        best = move_round(&m, patience + g->ptr[g->n] / PATIENCE_SHARE, run);
        before.ratio *= 1 - tuning->moves.least_pass_gain;
        if (!is_better(best, before)) break;
    }
    if (!run->status && m.p.cut < CANCELLED * m.heaviest_moved) {
        dsi_bisection_load(&m.p, run);
        best = score_now(&m);
    }
    dsi_release(&arena);
    return best;
}
