/* The boundary subgradient of Q_r: the paper's Algorithm 3.2, with the signs of docs/paper.md.
 *
 * The paper's order sigma only decides between the two ends of a tie and picks one maximum, so a
 * rank for each node stands in for it and nothing is sorted. */
#include "paper/iterate.h"

enum { LOOKAHEAD = 12 };

/* The end of the subdifferential of N at a median node, on the side `towards` (+1 or -1). */
static inline double median_end(const dsi_iterate *it, double vol, double towards) {
    return towards * lesser(towards * it->a + it->b - vol, vol);
}

/* The paper's a_i at a node that is not at an extreme of x; `rest` is p_i + l_i. */
static double inner_slope(const dsi_iterate *it, int32_t i, double rest) {
    double vol = it->g.vol[i];
    if (it->x[i] != it->median) return copysign(vol, it->x[i] - it->median);
    double left = median_end(it, vol, -1), right = median_end(it, vol, 1);
    return fabs(rest + 2 * it->r * left) > fabs(rest + 2 * it->r * right) ? left : right;
}

static inline double imbalance(const dsi_digraph *g, int32_t i) {
    return g->out_degree[i] - g->in_degree[i];
}

int dsi_select(dsi_iterate *it) {
    const dsi_iterate state = *it; /* The stores below cannot alias this copy. */
    const dsi_digraph *g = &state.g;
    double j_sign = (state.j0 > 0) - (state.j0 < 0), j_free = state.j0 == 0;
    /* At an extreme, x_i a_i = max(vol - room, -vol): the room is 0 unless it is the median. */
    double room[3] = {0, 0, 0}, steepest = 0, chosen_chi = 1, lead_rank = -1;
    if (fabs(state.median) == 1) room[1 + (int)state.median] = state.b - state.median * state.a;
    int32_t chosen = -1, lead = -1, listed = 0;
    for (int32_t i = 0; i < g->n; i++) {
        double x = state.x[i], vol = g->vol[i], rest = state.plus[i].p + j_sign * imbalance(g, i);
        double width = state.plus[i].q + j_free * fabs(imbalance(g, i)), chi = -x, b_chi;
        if (fabs(x) == 1) {
            b_chi = width - x * rest - 2 * state.r * greater(vol - room[1 + state.sign[i]], -vol);
            state.outer[i] = chi * (fabs(b_chi) + DBL_MIN);
            state.inner[i] = 0;
        } else {
            double centre = rest + 2 * state.r * inner_slope(&state, i, rest);
            chi = copysign(1, centre + 0.0);
            b_chi = fabs(centre) + width;
            state.outer[i] = 0;
            state.inner[i] = chi * (b_chi + DBL_MIN);
        }
        state.list[listed] = i;
        listed += state.is_listed[i] = b_chi >= 0;
        if (b_chi > steepest && b_chi > NOISE * degree(g, i))
            steepest = b_chi, chosen = i, chosen_chi = chi;
        if ((fabs(b_chi) > lead_rank) & (x == state.median)) lead_rank = fabs(b_chi), lead = i;
    }
    it->listed = listed;
    it->j_sign = j_sign;
    if (chosen >= 0) {
        double *rank = fabs(it->x[chosen]) == 1 ? it->outer : it->inner;
        rank[chosen] = copysign(INFINITY, rank[chosen]);
        if (j_free != 0) it->j_sign = chosen_chi * copysign(1, imbalance(g, chosen));
        if (it->x[chosen] == it->median) lead = chosen;
    }
    it->lead = lead;
    it->lead_v = it->share = 0;
    if (lead >= 0) {
        double others = it->b - g->vol[lead];
        it->lead_v = fabs(it->median) == 1
                         ? median_end(it, g->vol[lead], -it->median)
                         : inner_slope(it, lead, it->plus[lead].p + j_sign * imbalance(g, lead));
        if (others > 0) it->share = greater(-1, lesser((it->a - it->lead_v) / others, 1));
    }
    return chosen >= 0;
}

/* Each tie takes chi from its end of higher rank; of two equal ranks the negative one is higher.
 * Only a higher rank of the other sign matters, and one product tests for both. */
static double tie_sum(const dsi_iterate *it, int32_t i) {
    const dsi_digraph *g = &it->g;
    int is_outer = fabs(it->x[i]) == 1;
    const double *rank = is_outer ? it->outer : it->inner;
    double chi = copysign(1, rank[i]), lost = 0, own;
    uint64_t bits = bits_of(fabs(rank[i])) - (chi > 0); /* One float lower, it loses a draw. */
    memcpy(&own, &bits, sizeof own);
    if (is_outer || it->ternary) { /* Every node in `rank` with the other sign is a tie. */
        int64_t last = g->ptr[g->n] - LOOKAHEAD;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            PREFETCH(&rank[g->adj[e < last ? e + LOOKAHEAD : e]]);
            lost += it->weight[e] * BIT[-chi * rank[g->adj[e]] > own];
        }
    } else {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++)
            if (it->x[g->adj[e]] == -it->x[i] && -chi * rank[g->adj[e]] > own)
                lost += it->weight[e];
    }
    return chi * (it->plus[i].q - 2 * lost);
}

double dsi_subgradient_at(const dsi_iterate *it, int32_t i) {
    double u = it->plus[i].p + (it->plus[i].q > 0 ? tie_sum(it, i) : 0);
    double offset = it->x[i] - it->median;
    double v = it->g.vol[i] * ((offset > 0) - (offset < 0) + (offset == 0) * it->share);
    return u + it->j_sign * imbalance(&it->g, i) + 2 * it->r * (i == it->lead ? it->lead_v : v);
}

void dsi_subgradient(dsi_iterate *it, double *s) {
    dsi_select(it);
    for (int32_t i = 0; i < it->g.n; i++) s[i] = dsi_subgradient_at(it, i) / it->total_degree;
}
