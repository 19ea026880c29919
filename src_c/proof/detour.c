/* Lowers the fullest arcs of a routing to a common level of fill.
 *
 * Any cut that an arc crosses is also crossed by every path between its ends. So load may move from
 * an arc onto such a path, and what the routing proves stays true. */
#include "proof/proof.h"

static const double RAISE = 1.01; /* The level rises by this factor when an arc has no detour. */
static const double MAX_RAISE = 1.03;  /* A round that raised it by more than this is the last. */
static const double LEAST_ROOM = 1e-3; /* Less room than this share would take endless paths. */
static const double OVERFILL = 1e-9;   /* An arc may stay above the level by this share. */
enum { MAX_VISITS = 16384 }; /* A search ends after so many nodes, or it might cross the graph. */
enum { NODE_WORK = 4 };      /* A visit counts this much work besides the node's row. */

typedef struct {
    const dsi_digraph *graph;
    double *load;
    double level; /* The fill that no arc should exceed. */
    dsi_record *record;

    /* The state of the breadth-first searches. */
    int64_t stamp; /* It rises with each search, so that `mark` need never be cleared. */
    int64_t *mark; /* By node, the stamp of the last search that marked it. */
    int32_t *queue;
    int32_t *parent; /* The search came to each node from this one, */
    int64_t *via;    /* by this entry. */
} leveller;

/* What the arc of out[e] can take before it reaches the level. */
static inline double room(const leveller *state, int64_t e) {
    double full = state->level * out_at(state->graph, e);
    double spare = full - state->load[e];
    return spare > LEAST_ROOM * full ? spare : 0;
}

static inline int is_overfull(const leveller *state, int64_t e) {
    return state->load[e] > state->level * out_at(state->graph, e) * (1 + OVERFILL);
}

static void record_detour(leveller *state, int32_t tail, int32_t last, int32_t head,
                          double amount) {
    dsi_record *record = state->record;
    int64_t count_before = record->integers.count;
    dsi_record_integer(record, head);
    for (int32_t i = last; i != tail; i = state->parent[i]) dsi_record_integer(record, i);
    dsi_record_integer(record, tail);
    dsi_record_number(record, (double)(record->integers.count - count_before));
    dsi_record_number(record, amount);
}

/* Moves as much of an arc's overload as fits onto a detour. That follows the search from the arc's
 * tail to the node `last`, and then takes one more arc to the head. */
static void divert(leveller *state, int64_t arc, int32_t tail, int32_t last) {
    const dsi_digraph *g = state->graph;
    double *load = state->load;
    int32_t head = g->adj[arc];
    int64_t last_arc = entry_to(g, last, head);

    double overload = load[arc] - state->level * out_at(g, arc);
    double amount = lesser(overload, room(state, last_arc));
    for (int32_t i = last; i != tail; i = state->parent[i])
        amount = lesser(amount, room(state, state->via[i]));

    for (int32_t i = last; i != tail; i = state->parent[i]) load[state->via[i]] += amount;
    load[last_arc] += amount;
    load[arc] -= amount;
    if (state->record && amount > 0) record_detour(state, tail, last, head, amount);
}

/* One breadth-first search from an overfull arc's tail, over arcs with room. It ends with the first
 * node whose row offers detours, and uses all of those. Returns whether it moved any load. */
static int relieve(leveller *state, int32_t tail, int64_t arc, dsi_run *run) {
    const dsi_digraph *g = state->graph;
    int32_t head = g->adj[arc];
    double load_before = state->load[arc];

    state->stamp += 2;
    const int64_t reached = state->stamp;
    const int64_t leads_to_head = state->stamp - 1;
    for (int64_t e = g->ptr[head]; e < g->ptr[head + 1]; e++)
        if (in_at(g, e) > 0) state->mark[g->adj[e]] = leads_to_head;
    tick_row(run, g, head);

    state->mark[head] = reached;
    state->mark[tail] = reached;
    state->queue[0] = tail;
    int32_t found = 1;
    for (int32_t k = 0; k < found && k < MAX_VISITS && state->load[arc] == load_before; k++) {
        int32_t i = state->queue[k];
        if (tick(run, 2 * row_length(g, i) + NODE_WORK)) break;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1] && is_overfull(state, arc); e++) {
            int32_t j = g->adj[e];
            if (state->mark[j] == reached || room(state, e) == 0) continue;
            state->parent[j] = i;
            state->via[j] = e;
            if (state->mark[j] == leads_to_head) divert(state, arc, tail, j);
            state->mark[j] = reached;
            state->queue[found++] = j;
        }
    }
    return state->load[arc] < load_before;
}

/* One round, which brings each arc down to the level or else raises the level. Returns whether it
 * ended before the run's work passed the limit. */
static int relieve_all(leveller *state, int64_t limit, dsi_run *run) {
    const dsi_digraph *g = state->graph;
    for (int32_t i = 0; i < g->n; i++) {
        if (tick_row(run, g, i) || run->work > limit) return 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            while (is_overfull(state, e)) {
                if (run->status || run->work > limit) return 0;
                if (!relieve(state, i, e, run)) state->level *= RAISE;
            }
        }
    }
    return 1;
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

double dsi_detour(const dsi_digraph *g, double *load, double goal, double shrink, int64_t budget,
                  dsi_record *record, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    leveller state = {.graph = g, .load = load, .record = record};
    state.mark = TAKE_ZEROED(&arena, int64_t, g->n);
    state.via = TAKE(&arena, int64_t, g->n);
    state.queue = TAKE(&arena, int32_t, g->n);
    state.parent = TAKE(&arena, int32_t, g->n);
    state.level = dsi_peak_fill(g, load, load, 0, run);
    int64_t limit = run->work + budget;

    /* How low the level can go is not known beforehand. So it falls a little in each round, and a
     * round that fails leaves the gains of the earlier ones. */
    double aim = state.level;
    while (aim > goal && state.level <= MAX_RAISE * aim) {
        aim = greater(goal, shrink * state.level);
        state.level = aim;
        if (!relieve_all(&state, limit, run)) break;
    }
    dsi_release(&arena);
    return dsi_peak_fill(g, load, load, 0, run);
}
