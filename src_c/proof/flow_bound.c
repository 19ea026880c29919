/* Branch and bound by flows, with one warm-started flow for the whole search.
 *
 * For any theta, min over S of cut(S) - theta vol(S) is a minimum cut, and it bounds
 * cut(S) - target vol(S) from below over a range of volumes. Only `volume_range` and `closes`
 * decide that a branch is empty, and they round every step the safe way. Theta, the penalties and
 * the branching node are mere choices. */
#include "proof/exact_flow.h"
#include "proof/tree.h"

enum { MAX_THETAS = 12 }; /* One branch gets at most so many flows. */

/* A new scale leaves this much room for the supplies to grow, and serves until it is this much
 * coarser than they allow. */
static const double SCALE_HEADROOM = 8, SCALE_WASTE = 256;
static const double PENALTY_MARGIN = 1.001;

typedef struct {
    dsi_tree *t;
    dsi_flow flow;
    int64_t *supply;
    double *strength;
    uint8_t *small, *large; /* These minimisers are too small and too large to close it. */
    double reach;           /* The nodes that are not fixed outside S have this volume. */
} search;

/* The volumes that a better set of this branch can have, given those of its two extreme sets. */
static dsi_range volume_range(const search *s, double fixed_in, double not_out) {
    const dsi_claim *claim = s->t->claim;
    double slack = claim->exact ? 1 : ROUND_UP;
    dsi_range volumes = {greater(claim->least, fixed_in / slack),
                         lesser(claim->greatest, not_out * slack)};
    double to_outweigh_an_arc = claim->lightest / s->t->target / ROUND_UP;
    if (isnormal(s->t->target) && isfinite(to_outweigh_an_arc))
        volumes.low = greater(volumes.low, to_outweigh_an_arc);
    return volumes;
}

/* Enough to hold a fixed node on its side, or else to close the branch. Any amount is sound. */
static double penalty(const search *s, int32_t i, double theta) {
    double pull =
        degree(&s->t->g, i) + (s->t->role[i] == DSI_IN ? fabs(theta) * s->t->g.vol[i] : 0);
    return lesser(PENALTY_MARGIN * pull, 2 * (fabs(theta) + s->t->target) * s->reach);
}

/* Keeps the old flow, unless its scale could overflow or has grown too coarse. Returns whether the
 * supplies at this theta can be held at all. */
static int choose_scale(search *s, double theta) {
    dsi_flow *f = &s->flow;
    double total = (fabs(theta) + s->t->target) * s->reach, carried = 0;
    for (int32_t i = 0; i < s->t->g.n; i++) {
        if (s->t->role[i] != DSI_FREE) total += penalty(s, i, theta);
        carried += fabs((double)(f->node[i].excess - s->supply[i]));
    }
    if (!(total < SAFE_MAGNITUDE) || !isnormal(s->t->target)) return 0;
    double finest = fixed_scale(total);
    if (f->scale > finest || f->scale < finest / SCALE_WASTE || carried > 2 * FIXED_LIMIT) {
        f->scale = finest / SCALE_HEADROOM;
        memset(f->flow, 0, (size_t)f->g.ptr[f->g.n] * sizeof *f->flow);
        for (int32_t i = 0; i < s->t->g.n; i++) f->node[i].excess = s->supply[i] = 0;
    }
    return 1;
}

/* Moves the supplies to this theta. Returns the sum of the penalties of the nodes fixed in S.
 * A node fixed outside is in no set, so its volume is left out and cannot coarsen the scale. */
static int64_t set_supplies(search *s, double theta) {
    dsi_flow *f = &s->flow;
    int64_t held = 0;
    for (int32_t i = 0; i < s->t->g.n; i++) {
        int64_t hold = s->t->role[i] == DSI_FREE ? 0 : fixed_down(penalty(s, i, theta), f->scale);
        int64_t supply = -hold;
        if (s->t->role[i] != DSI_OUT) {
            supply = fixed_product_up(theta, s->t->g.vol[i], f->scale) + hold;
            held += hold;
        }
        f->node[i].excess += supply - s->supply[i];
        s->supply[i] = supply;
    }
    tick(s->t->run, 2 * (int64_t)s->t->g.n);
    return held;
}

/* Whether the flow at this theta shows that no set of the branch is below the target. Writes a
 * lower bound on cut(S) - theta vol(S), which is the minimum if the branch stays open. */
static int closes(search *s, double theta, dsi_range volumes, double *minimum) {
    dsi_flow *f = &s->flow;
    int64_t held = set_supplies(s, theta);
    double remaining = s->t->target - theta;
    double worst_volume = remaining > 0 ? volumes.high : volumes.low;
    int64_t needed = fixed_product_up(remaining, worst_volume, f->scale);
    f->enough = held > needed ? held - needed : 0;
    int64_t proved = held - dsi_flow_solve(f, s->t->run);
    *minimum = (double)proved / f->scale;
    return proved >= needed;
}

/* The strongest free node, by preference one on which the two sets disagree. -1 if none is free. */
static int32_t branching_node(const search *s) {
    int32_t chosen = -1;
    int best_rank = -1;
    for (int32_t i = 0; i < s->t->g.n; i++) {
        if (s->t->role[i] != DSI_FREE) continue;
        int disputed = s->large[i] && !s->small[i];
        int rank = 2 * disputed + (s->t->g.vol[i] > 0);
        if (rank > best_rank || (rank == best_rank && s->strength[i] > s->strength[chosen])) {
            chosen = i;
            best_rank = rank;
        }
    }
    return chosen;
}

/* The bound is concave in theta, and each set is a line above it. Returns the theta at which the
 * lines of a small and a large set cross, or NaN if they show that no theta closes the branch. */
static double next_theta(const search *s, dsi_line small, dsi_line large, dsi_range volumes) {
    double theta = (large.cut - small.cut) / (large.vol - small.vol);
    double surplus = theta - s->t->target;
    double worst_volume = surplus < 0 ? volumes.high : volumes.low;
    double bound_at_best = small.cut - theta * small.vol + surplus * worst_volume;
    return bound_at_best > 0 && isfinite(theta) ? theta : NAN;
}

static int64_t explore(void *context) {
    search *s = context;
    int32_t n = s->t->g.n;
    s->flow.give_up = s->t->give_up;
    for (int32_t i = 0; i < n; i++) {
        s->small[i] = s->t->role[i] == DSI_IN;
        s->large[i] = s->t->role[i] != DSI_OUT;
    }
    dsi_line small = dsi_consider(s->t, s->small), large = dsi_consider(s->t, s->large);
    s->reach = large.vol;
    dsi_range volumes = volume_range(s, small.vol, large.vol);
    if (volumes.low > volumes.high) return closed(s->t, BY_VOLUME);
    if (branching_node(s) < 0) return closed(s->t, BY_ENUMERATION);

    double theta = s->t->target, next = next_theta(s, small, large, volumes);
    if (large.cut < theta * large.vol && !isnan(next)) theta = next; /* The target cannot close. */
    for (int step = 0; step < MAX_THETAS && s->t->claim->cut > 0 && choose_scale(s, theta);
         step++) {
        double minimum;
        if (closes(s, theta, volumes, &minimum) && !s->t->run->status) {
            dsi_record_number(s->t->record, theta);
            return closed(s->t, BY_FLOW);
        }
        if (s->t->run->status || s->t->run->work > s->flow.give_up) return POSTPONED;

        dsi_flow_source_side(&s->flow, s->t->run);
        dsi_line found = {0, 0};
        for (int32_t i = 0; i < n; i++) found.vol += s->t->g.vol[i] * BIT[s->flow.stuck[i]];
        found.cut = minimum + theta * found.vol;
        double target = s->t->target, smaller = lesser(found.vol, s->t->g.total - found.vol);
        if (found.cut < target * smaller) dsi_consider(s->t, s->flow.stuck);
        if (s->t->target < target) {
            theta = s->t->target;
            continue;
        }
        int is_large = theta < target ? found.vol > volumes.high : found.vol >= volumes.low;
        *(is_large ? &large : &small) = found;
        memcpy(is_large ? s->large : s->small, s->flow.stuck, (size_t)n);
        next = next_theta(s, small, large, volumes);
        if (isnan(next) || next == theta) break;
        theta = next;
    }
    return choose_node(branching_node(s), DSI_OUT);
}

int dsi_branch_by_flows(const dsi_digraph *g, dsi_claim *claim, dsi_branch *branch, uint8_t *side,
                        dsi_arena *arena) {
    dsi_tree tree = dsi_tree_open(g, claim, branch->as_side, side, arena), *t = &tree;
    int32_t n = t->g.n;
    search s = {.t = t, .supply = TAKE_ZEROED(arena, int64_t, n)};
    s.strength = TAKE(arena, double, n);
    s.small = TAKE(arena, uint8_t, n);
    s.large = TAKE(arena, uint8_t, n);
    if (t->run->status) return 0;
    dsi_strengths(g, s.strength, t->run);
    dsi_flow_open(&s.flow, &t->g, arena);
    return dsi_tree_search(t, branch, explore, &s);
}
