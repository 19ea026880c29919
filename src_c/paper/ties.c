/* What a node's ties add to its entry of the subgradient.
 *
 * A tie is an edge with x_i = -x_j, where I+ has a kink. Each end would have the tie's weight count
 * with its own sign chi, and the end of higher rank has its way. Of two equal ranks, the negative
 * one is higher. A node *loses* the ties whose other end has a higher rank of the other sign, so
 * its sum is chi (q - 2 lost).
 *
 * Late steps move few nodes and hardly lower r, so most nodes lose the same ties as before. A
 * node's sum is therefore kept until r has fallen far enough for a neighbour's rank to meet its
 * own, or until one of those ranks jumps. */
#include "paper/iterate.h"

enum { LOOKAHEAD = 12 }; /* A neighbour's rank is fetched so many entries before it is needed. */

/* Keeping a sum costs more than computing it. That pays only after so many calm steps in a row, */
enum { CALM_STEPS = 4 };
/* in each of which the nodes whose ranks jump have at most one entry for so many nodes. */
enum { NODES_PER_JUMP = 4 };

/* ---- Forgetting ---- */

void dsi_note_jump(dsi_iterate *it, int32_t i) {
    const dsi_digraph *g = &it->graph;
    dsi_tie_cache *cache = &it->ties;
    cache->jumped_entries += row_length(g, i);
    if (!cache->is_valid || cache->jumped_entries > g->n / NODES_PER_JUMP) return;
    cache->kept[i].down_to = INFINITY;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) cache->kept[g->adj[e]].down_to = INFINITY;
}

/* A rank at the median depends on the room there only if the room is below twice the volume. */
static void note_jumps_by_room(dsi_iterate *it, double room) {
    const dsi_digraph *g = &it->graph;
    double least_vol = lesser(room, it->ties.basis.room) / 2;
    if (room == it->ties.basis.room || least_vol >= it->greatest_vol) return;
    for (int32_t i = 0; i < g->n && it->ties.jumped_entries <= g->n / NODES_PER_JUMP; i++)
        if (g->vol[i] > least_vol && it->x[i] == it->median) dsi_note_jump(it, i);
}

void dsi_review_ties(dsi_iterate *it, dsi_rank_basis now) {
    dsi_tie_cache *cache = &it->ties;
    dsi_rank_basis before = cache->basis;
    int is_alike = now.median == before.median && now.j0_sign == before.j0_sign;
    int is_calm = it->is_ternary && is_alike && now.r <= before.r;
    if (is_calm) {
        if (before.chosen >= 0) dsi_note_jump(it, before.chosen);
        if (now.chosen >= 0) dsi_note_jump(it, now.chosen);
        note_jumps_by_room(it, now.room);
        is_calm = cache->jumped_entries <= it->graph.n / NODES_PER_JUMP;
    }

    cache->basis = now;
    cache->jumped_entries = 0;
    cache->calm_steps = is_calm ? cache->calm_steps + 1 : 0;
    cache->is_valid = cache->calm_steps >= CALM_STEPS;
    if (cache->calm_steps == CALM_STEPS)
        for (int32_t i = 0; i < it->graph.n; i++) cache->kept[i].down_to = INFINITY;
}

/* ---- Summing ---- */

/* The paper's b_i chi_i at an extreme of x, without its term in r. */
static inline double constant_term(const dsi_iterate *it, int32_t i) {
    dsi_interval terms = interval_with_j(&it->graph, it->interval, i, sign_of(it->j0));
    return terms.q - it->x[i] * terms.p;
}

/* Without weights, the ends of a tie often have opposite ranks at every r. Given enough room, their
 * terms in r are opposite if their volumes are equal. */
static inline int stay_opposite(const dsi_iterate *it, int32_t i, int32_t j) {
    const double *vol = it->graph.vol;
    if (it->outer_rank[i] != -it->outer_rank[j] || vol[i] != vol[j]) return 0;
    return it->ties.basis.room >= 2 * vol[i] && constant_term(it, i) == -constant_term(it, j);
}

/* An r down to which node i, at an extreme of x, still loses the ties that it loses now. As r falls
 * by 1, a rank moves by at most twice its node's volume. */
static double holds_down_to(const dsi_iterate *it, int32_t i) {
    const dsi_digraph *g = &it->graph;
    const double *rank = it->outer_rank;
    double fall = INFINITY;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int32_t j = g->adj[e];
        if (it->sign[j] != -it->sign[i] || stay_opposite(it, i, j)) continue;
        double speed = 2 * (g->vol[i] + g->vol[j]);
        double rounding = NOISE * (fabs(rank[i]) + it->r * speed) + DBL_MIN;
        double gap = fabs(rank[i] + rank[j]) - rounding;
        fall = lesser(fall, gap > 0 ? gap / speed : 0);
    }
    return it->r - fall;
}

/* The greatest double below a positive one. */
static inline double next_below(double x) {
    uint64_t bits = bits_of(x) - 1;
    memcpy(&x, &bits, sizeof x);
    return x;
}

static double lost_weight(const dsi_iterate *it, int32_t i, const double *rank) {
    const dsi_digraph *g = &it->graph;
    double chi = copysign(1, rank[i]);
    /* A positive rank also loses to an equal one. */
    double own = chi > 0 ? next_below(fabs(rank[i])) : fabs(rank[i]);

    double lost = 0;
    if (rank == it->outer_rank || it->is_ternary) {
        /* Every node in `rank` with the other sign is a tie, so one product tests for a loss. This
         * is branch-free on purpose. */
        int64_t last = entry_count(g) - LOOKAHEAD;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            PREFETCH(&rank[g->adj[e < last ? e + LOOKAHEAD : e]]);
            lost += it->weight[e] * BIT[-chi * rank[g->adj[e]] > own];
        }
    } else {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (it->x[j] == -it->x[i] && -chi * rank[j] > own) lost += it->weight[e];
        }
    }
    return lost;
}

double dsi_tie_sum(const dsi_iterate *it, int32_t i) {
    int is_outer = fabs(it->x[i]) == 1;
    const double *rank = is_outer ? it->outer_rank : it->inner_rank;
    double sum = copysign(1, rank[i]) * (it->interval[i].q - 2 * lost_weight(it, i, rank));
    if (is_outer && it->ties.is_valid)
        it->ties.kept[i] = (dsi_kept_ties){sum, holds_down_to(it, i)};
    return sum;
}
