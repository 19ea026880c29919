/* Levels the peaks of a routing.
 *
 * Any cut that an arc crosses is also crossed by every path between its ends. So load may move from
 * an arc onto such a path, and what the routing proves stays true. */
#include "proof/proof.h"

static const double RAISE = 1.01;    /* The level rises by this factor when an arc has no detour. */
static const double STUCK = 1.03;    /* A pass that raised it by more than this is the last. */
static const double SLIVER = 1e-3;   /* Less room than this share would take endless paths. */
static const double OVERFILL = 1e-9; /* An arc may stay above the level by this share. */
enum { REACH = 16384 }; /* A search ends after so many nodes, or it might cross the whole graph. */

typedef struct {
    const dsi_digraph *g;
    double *load, level;
    int64_t *seen, search; /* seen[i] is the last search that reached i. */
    int64_t *via;          /* The search came to each node by this entry. */
    int32_t *queue, *parent;
    dsi_record *record;
} leveller;

static inline double room(const leveller *l, int64_t e) {
    double full = l->level * out_at(l->g, e), spare = full - l->load[e];
    return spare > SLIVER * full ? spare : 0;
}

static void record_detour(leveller *l, int32_t start, int32_t end, int32_t goal, double amount) {
    int64_t before = l->record->integers.count;
    dsi_record_integer(l->record, goal);
    for (int32_t i = end; i != start; i = l->parent[i]) dsi_record_integer(l->record, i);
    dsi_record_integer(l->record, start);
    dsi_record_number(l->record, (double)(l->record->integers.count - before));
    dsi_record_number(l->record, amount);
}

/* Moves as much as fits onto the path that the search found to `end`, and on to the goal. */
static void divert(leveller *l, int64_t arc, int32_t start, int32_t end, int64_t closing) {
    double amount = lesser(l->load[arc] - l->level * out_at(l->g, arc), room(l, closing));
    for (int32_t i = end; i != start; i = l->parent[i]) amount = lesser(amount, room(l, l->via[i]));
    for (int32_t i = end; i != start; i = l->parent[i]) l->load[l->via[i]] += amount;
    l->load[closing] += amount;
    l->load[arc] -= amount;
    if (l->record && amount > 0) record_detour(l, start, end, l->g->adj[arc], amount);
}

static inline int is_over(const leveller *l, int64_t e) {
    return l->load[e] > l->level * out_at(l->g, e) * (1 + OVERFILL);
}

/* One breadth-first search, which uses every path it meets. Returns whether it moved anything. */
static int relieve(leveller *l, int32_t start, int64_t arc, dsi_run *run) {
    const dsi_digraph *g = l->g;
    int32_t goal = g->adj[arc], listed = 1;
    double before = l->load[arc];
    l->search += 2; /* The goal's neighbours have search - 1 until they are reached. */
    for (int64_t e = g->ptr[goal]; e < g->ptr[goal + 1]; e++)
        if (in_at(g, e) > 0) l->seen[g->adj[e]] = l->search - 1;
    l->seen[l->queue[0] = start] = l->seen[goal] = l->search;
    tick_row(run, g, goal);
    for (int32_t k = 0; k < listed && k < REACH && l->load[arc] == before; k++) {
        int32_t i = l->queue[k];
        if (tick(run, 2 * row_length(g, i) + 4)) break;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1] && is_over(l, arc); e++) {
            int32_t j = g->adj[e];
            if (l->seen[j] == l->search || room(l, e) == 0) continue;
            l->parent[j] = i;
            l->via[j] = e;
            if (l->seen[j] == l->search - 1) divert(l, arc, start, j, entry_to(g, j, goal));
            l->seen[l->queue[listed++] = j] = l->search;
        }
    }
    return l->load[arc] < before;
}

double dsi_peak_fill(const dsi_digraph *g, const double *load, const double *added, double share,
                     dsi_run *run) {
    double peak = 0;
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            double sum = load[e] + share * added[e];
            if (isnan(sum)) return INFINITY;
            if (sum > 0) peak = greater(peak, sum / out_at(g, e));
        }
    }
    return peak;
}

/* One pass over the arcs. Returns whether it ended before the run's work reached the limit. */
static int relieve_all(leveller *l, int64_t limit, dsi_run *run) {
    const dsi_digraph *g = l->g;
    for (int32_t i = 0; i < g->n; i++) {
        if (tick_row(run, g, i) || run->work > limit) return 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            while (is_over(l, e)) {
                if (run->status || run->work > limit) return 0;
                if (!relieve(l, i, e, run)) l->level *= RAISE;
            }
        }
    }
    return 1;
}

double dsi_detour(const dsi_digraph *g, double *load, double goal, double step, int64_t budget,
                  dsi_record *record, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    leveller l = {.g = g, .load = load, .record = record};
    l.seen = TAKE_ZEROED(&arena, int64_t, g->n);
    l.via = TAKE(&arena, int64_t, g->n);
    l.queue = TAKE(&arena, int32_t, g->n);
    l.parent = TAKE(&arena, int32_t, g->n);
    l.level = dsi_peak_fill(g, load, load, 0, run);
    int64_t limit = run->work + budget;
    /* Nobody knows how low the level can go, so each pass keeps what the ones before it won. */
    for (double aim = l.level; aim > goal && l.level <= STUCK * aim;) {
        aim = l.level = greater(goal, step * l.level);
        if (!relieve_all(&l, limit, run)) break;
    }
    dsi_release(&arena);
    return dsi_peak_fill(g, load, load, 0, run);
}
