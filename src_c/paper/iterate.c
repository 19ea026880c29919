/* One iteration of DSI (Shao, Yang and Ye, arXiv:2506.23131), doing only the work that matters.
 *
 * At a node with x_i = +-1, b_i is the end of the subdifferential that opposes x_i most. If even
 * b_i agrees with x_i by more than the threshold, the node stays and its row is not read. The
 * intervals p and q are updated around the nodes that change. */
#include "paper/iterate.h"

enum { LOOKAHEAD = 4 }; /* A listed node's row is fetched so many places before it. */

/* Updating the intervals around a node scatters, which costs several times more for each entry than
 * computing them afresh. So that is done once more than one in so many nodes change. */
enum { MANY_CHANGES = 6 };

dsi_iterate *dsi_iterate_new(const dsi_digraph *g, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_iterate *it = TAKE(&arena, dsi_iterate, 1);
    dsi_iterate fresh = {.graph = *g, .r = INFINITY};
    fresh.x = TAKE(&arena, double, g->n);
    fresh.sign = TAKE_ZEROED(&arena, int8_t, g->n);
    fresh.interval = TAKE(&arena, dsi_interval, g->n);
    fresh.weight = TAKE(&arena, double, g->ptr[g->n]);
    fresh.outer_rank = TAKE(&arena, double, g->n);
    fresh.inner_rank = TAKE(&arena, double, g->n);
    fresh.ties.kept = TAKE(&arena, dsi_kept_ties, g->n);
    fresh.s = TAKE(&arena, double, g->n);
    fresh.is_listed = TAKE(&arena, uint8_t, g->n);
    fresh.list = TAKE(&arena, int32_t, g->n);
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) fresh.weight[e] = both_at(g, e);
        fresh.greatest_vol = greater(fresh.greatest_vol, g->vol[i]);
        fresh.total_degree += degree(g, i);
    }
    if (run->status) {
        dsi_release(&arena);
        return NULL;
    }
    fresh.arena = arena;
    *it = fresh;
    return it;
}

void dsi_iterate_free(dsi_iterate *it) {
    if (!it) return;
    dsi_arena arena = it->arena; /* It needs a copy, as the state itself lies in the arena. */
    dsi_release(&arena);
}

const int8_t *dsi_iterate_signs(const dsi_iterate *it) {
    return it->sign;
}

/* What a neighbour adds to p and q for each unit of weight, by x_i + x_j + 2. */
static const dsi_interval BY_SUM[5] = {{-1, 0}, {-1, 0}, {0, 1}, {1, 0}, {1, 0}};

static inline dsi_interval ternary_interval(const dsi_iterate *it, int32_t i) {
    const dsi_interval *by_neighbour = BY_SUM + 2 + it->sign[i];
    dsi_interval sum = {0, 0};
    for (int64_t e = it->graph.ptr[i]; e < it->graph.ptr[i + 1]; e++) {
        const dsi_interval *unit = &by_neighbour[it->sign[it->graph.adj[e]]];
        sum.p += it->weight[e] * unit->p;
        sum.q += it->weight[e] * unit->q;
    }
    return sum;
}

static inline dsi_interval real_interval(const dsi_iterate *it, int32_t i) {
    dsi_interval sum = {0, 0};
    for (int64_t e = it->graph.ptr[i]; e < it->graph.ptr[i + 1]; e++) {
        double pair_sum = it->x[i] + it->x[it->graph.adj[e]];
        if (pair_sum == 0)
            sum.q += it->weight[e];
        else
            sum.p += copysign(it->weight[e], pair_sum);
    }
    return sum;
}

static void recompute_intervals(dsi_iterate *it, dsi_run *run) {
    it->ties.jumped_entries += graph_size(&it->graph); /* Any rank may jump. */
    const dsi_iterate state = *it; /* The stores below cannot alias this copy. */
    for (int32_t i = 0; i < state.graph.n && !tick_row(run, &state.graph, i); i++)
        state.interval[i] =
            state.is_ternary ? ternary_interval(&state, i) : real_interval(&state, i);
}

/* Returns r at the present vector, or infinity if the run was stopped. */
static double finish(dsi_iterate *it, dsi_run *run) {
    if (!run->status) dsi_evaluate(it, run);
    if (run->status) it->r = INFINITY;
    return it->r;
}

double dsi_iterate_load(dsi_iterate *it, const double *x, dsi_run *run) {
    double top = 0;
    for (int32_t i = 0; i < it->graph.n; i++) top = greater(top, fabs(x[i]));

    int is_ternary = 1;
    for (int32_t i = 0; i < it->graph.n; i++) {
        double scaled = top > 0 ? x[i] / top : 0;
        int sign = sign_of(scaled);
        it->x[i] = scaled;
        it->sign[i] = (int8_t)sign;
        is_ternary &= scaled == sign;
    }
    it->is_ternary = is_ternary;
    recompute_intervals(it, run);
    return finish(it, run);
}

static inline void prefetch_row(const dsi_iterate *it, int32_t i) {
    int64_t e = it->graph.ptr[i];
    PREFETCH(&it->graph.adj[e]);
    PREFETCH(&it->weight[e]);
    PREFETCH(&it->weight[(e + it->graph.ptr[i + 1]) / 2]);
}

/* Computes s for the list from place `from` on. Returns what that adds to |s|_1 - <x, s>. */
static double fill_subgradient(dsi_iterate *it, int32_t from, dsi_run *run) {
    double excess = 0;
    for (int32_t k = from; k < it->n_listed; k++) {
        int32_t i = it->list[k];
        if (tick(run, has_kept_ties(it, i) ? 1 : row_length(&it->graph, i) + 1)) break;
        if (!it->ties.is_valid && k + LOOKAHEAD < it->n_listed)
            prefetch_row(it, it->list[k + LOOKAHEAD]);
        double s = dsi_subgradient_at(it, i);
        it->s[k] = s;
        excess += fabs(s) - it->x[i] * s;
    }
    return excess;
}

/* Brings the sign of node i, and the intervals around it, up to date with x. */
static void change_node(dsi_iterate *it, int32_t i) {
    const dsi_digraph *g = &it->graph;
    const dsi_interval *before = BY_SUM + 2 + it->sign[i];
    it->sign[i] = (int8_t)it->x[i];
    const dsi_interval *after = BY_SUM + 2 + it->sign[i];
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int32_t j = g->adj[e];
        it->interval[j].p += it->weight[e] * (after[it->sign[j]].p - before[it->sign[j]].p);
        it->interval[j].q += it->weight[e] * (after[it->sign[j]].q - before[it->sign[j]].q);
        dsi_note_jump(it, j);
    }
    dsi_note_jump(it, i);
    it->interval[i] = ternary_interval(it, i);
}

/* Sets x to the sign of s where |s| > tau, and to 0 elsewhere. */
static void move_to_minimiser(dsi_iterate *it, double tau, dsi_run *run) {
    /* Branch-free on purpose: the list keeps only the nodes that change. */
    int32_t changed = 0;
    for (int32_t k = 0; k < it->n_listed; k++) {
        int32_t i = it->list[k];
        int value = (it->s[k] > tau) - (it->s[k] < -tau);
        it->x[i] = value;
        it->list[changed] = i;
        changed += value != it->sign[i];
    }

    if (!it->is_ternary || changed > it->graph.n / MANY_CHANGES) {
        for (int32_t k = 0; k < changed; k++) it->sign[it->list[k]] = (int8_t)it->x[it->list[k]];
        it->is_ternary = 1;
        recompute_intervals(it, run);
        return;
    }
    for (int32_t k = 0; k < changed && !tick_row(run, &it->graph, it->list[k]); k++) {
        if (k + LOOKAHEAD < changed) prefetch_row(it, it->list[k + LOOKAHEAD]);
        change_node(it, it->list[k]);
    }
}

double dsi_iterate_step(dsi_iterate *it, dsi_run *run) {
    int32_t n = it->graph.n;
    if (it->r == INFINITY || !dsi_select(it)) return INFINITY;

    /* <x, s> is the total degree, so this is by how much |s|_1 exceeds it. */
    double excess = fill_subgradient(it, 0, run);

    /* An unlisted node has |s| of at least its rank. So those with a rank up to the threshold are
     * listed too, which may raise the threshold, until no more come in. */
    double tau;
    int32_t known;
    do {
        if (tick(run, n)) return finish(it, run);
        known = it->n_listed;
        tau = dsi_threshold(n, known, it->s, excess);
        for (int32_t i = 0; i < n; i++) {
            if (fabs(it->outer_rank[i]) > tau || it->is_listed[i]) continue;
            it->is_listed[i] = 1;
            it->list[it->n_listed++] = i;
        }
        fill_subgradient(it, known, run);
    } while (it->n_listed > known);

    move_to_minimiser(it, tau, run);
    return finish(it, run);
}
