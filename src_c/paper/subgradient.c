/* The boundary subgradient of Q_r: the paper's Algorithm 3.2, with the signs of docs/paper.md.
 *
 * The paper's order sigma only decides between the two ends of a tie and picks one maximum, so a
 * rank for each node stands in for it and nothing is sorted. */
#include "paper/iterate.h"

/* The end of the subdifferential of N at a median node, on the side `towards` (+1 or -1). */
static inline double median_end(const dsi_iterate *it, double vol, double towards) {
    return towards * lesser(towards * it->vol_difference + it->median_vol - vol, vol);
}

/* The paper's a_i at a node that is not at an extreme of x; `rest` is p_i + l_i. */
static double inner_slope(const dsi_iterate *it, int32_t i, double rest) {
    double vol = it->graph.vol[i];
    if (it->x[i] != it->median) return copysign(vol, it->x[i] - it->median);
    double left = median_end(it, vol, -1);
    double right = median_end(it, vol, 1);
    return fabs(rest + 2 * it->r * left) > fabs(rest + 2 * it->r * right) ? left : right;
}

/* Chooses v at the median. The lead node, if there is one, takes an end of its range, and the
 * others share the rest of A by volume. */
static void share_out_median(dsi_iterate *it, int32_t lead, double j0_sign) {
    const dsi_digraph *g = &it->graph;
    it->lead = lead;
    it->lead_v = 0;
    it->median_share = 0;
    if (lead < 0) return;

    if (fabs(it->median) == 1)
        it->lead_v = median_end(it, g->vol[lead], -it->median);
    else
        it->lead_v = inner_slope(it, lead, it->interval[lead].p + j0_sign * imbalance(g, lead));

    double others_vol = it->median_vol - g->vol[lead];
    if (others_vol > 0) {
        double share = (it->vol_difference - it->lead_v) / others_vol;
        it->median_share = greater(-1, lesser(share, 1));
    }
}

int dsi_select(dsi_iterate *it) {
    const dsi_iterate state = *it; /* The stores below cannot alias this copy. */
    const dsi_digraph *g = &state.graph;
    double j0_sign = sign_of(state.j0);

    /* At an extreme, x_i a_i = max(vol - room, -vol). The room is 0 unless that extreme is the
     * median. It is kept here by x_i + 1. */
    double room[3] = {0, 0, 0};
    if (fabs(state.median) == 1)
        room[1 + (int)state.median] = state.median_vol - state.median * state.vol_difference;

    int32_t chosen = -1; /* The node of V_b with the greatest b_i chi_i. */
    double chosen_b_chi = 0;
    double chosen_chi = 1;
    int32_t lead = -1; /* The node of highest rank at the median. */
    double lead_rank = -1;
    int32_t n_listed = 0;
    for (int32_t i = 0; i < g->n; i++) {
        double x = state.x[i];
        double vol = g->vol[i];
        dsi_interval terms = interval_with_j(g, state.interval, i, j0_sign);
        double rest = terms.p;
        double width = terms.q;

        /* The DBL_MIN keeps a rank from 0, where its sign would be lost in a product. */
        double chi;
        double b_chi;
        if (fabs(x) == 1) {
            chi = -x;
            b_chi = width - x * rest - 2 * state.r * greater(vol - room[1 + state.sign[i]], -vol);
            state.outer_rank[i] = chi * (fabs(b_chi) + DBL_MIN);
            state.inner_rank[i] = 0;
        } else {
            double centre = rest + 2 * state.r * inner_slope(&state, i, rest);
            chi = copysign(1, centre + 0.0); /* The sum turns -0 into +0. */
            b_chi = fabs(centre) + width;
            state.outer_rank[i] = 0;
            state.inner_rank[i] = chi * (b_chi + DBL_MIN);
        }

        /* Branch-free on purpose: every node is written, and kept only if it might change. */
        uint8_t might_change = b_chi >= 0;
        state.is_listed[i] = might_change;
        state.list[n_listed] = i;
        n_listed += might_change;

        if (b_chi > chosen_b_chi && b_chi > NOISE * degree(g, i)) {
            chosen = i;
            chosen_b_chi = b_chi;
            chosen_chi = chi;
        }
        if ((fabs(b_chi) > lead_rank) & (x == state.median)) { /* One branch, seldom taken. */
            lead = i;
            lead_rank = fabs(b_chi);
        }
    }
    it->n_listed = n_listed;
    it->j_sign = j0_sign;

    /* The chosen node has its way in every choice that is left: its ties, y, and the median. */
    if (chosen >= 0) {
        double *rank = fabs(it->x[chosen]) == 1 ? it->outer_rank : it->inner_rank;
        rank[chosen] = copysign(INFINITY, rank[chosen]);
        if (it->j0 == 0) it->j_sign = chosen_chi * copysign(1, imbalance(g, chosen));
        if (it->x[chosen] == it->median) lead = chosen;
    }
    share_out_median(it, lead, j0_sign);
    dsi_review_ties(it, (dsi_rank_basis){it->r, it->median, j0_sign, room[0] + room[2], chosen});
    return chosen >= 0;
}

/* The entry is u + y + 2 r v, from the subgradients of I+, J and N. */
double dsi_subgradient_at(const dsi_iterate *it, int32_t i) {
    double ties = 0;
    if (has_kept_ties(it, i))
        ties = it->ties.kept[i].sum;
    else if (it->interval[i].q > 0)
        ties = dsi_tie_sum(it, i);
    double u = it->interval[i].p + ties;
    double y = it->j_sign * imbalance(&it->graph, i);

    /* Branch-free on purpose: v / vol is the sign of the offset, or the share at the median. */
    double offset = it->x[i] - it->median;
    double v = it->graph.vol[i] * (sign_of(offset) + BIT[offset == 0] * it->median_share);
    if (i == it->lead) v = it->lead_v;
    return u + y + 2 * it->r * v;
}

void dsi_subgradient(dsi_iterate *it, double *s) {
    dsi_select(it);
    for (int32_t i = 0; i < it->graph.n; i++) s[i] = dsi_subgradient_at(it, i) / it->total_degree;
}
