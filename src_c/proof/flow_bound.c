/* Branch and bound by flows (docs/proofs.md, "By flows"), with one warm-started flow for the whole
 * search.
 *
 * For any theta, min over S of cut(S) - theta vol(S) is a minimum cut, and it bounds
 * cut(S) - target vol(S) from below over a range of volumes. A branch closes by `volume_range`,
 * by `closes`, or because its only set has been measured. Those round the safe way, as do
 * `set_supplies` and `choose_scale`, on which they rest. Theta, the penalties and the branching
 * node affect only the speed. */
#include "proof/exact_flow.h"
#include "proof/tree.h"

enum { MAX_THETAS = 12 }; /* One branch gets at most so many flows. */

static const double SCALE_HEADROOM = 8;     /* A new scale lets the supplies grow by this factor. */
static const double SCALE_WASTE = 256;      /* A scale this much coarser than need be is renewed. */
static const double PENALTY_MARGIN = 1.001; /* A penalty exceeds a node's pull by this factor. */

typedef struct {
    dsi_tree *tree;
    dsi_flow flow;
    int64_t *supply;     /* The supplies that the flow's excesses include at present. */
    double *strength;    /* Strong nodes are branched on first. */
    uint8_t *small_set;  /* The latest minimiser that was too small to close the branch, */
    uint8_t *large_set;  /* and the latest that was too large. */
    double greatest_vol; /* The volume of the nodes that are not fixed outside S. */
} flow_search;

/* The volumes that a better set of this branch can have, given those of its two extreme sets. */
static dsi_range volume_range(const dsi_tree *tree, double least_vol, double greatest_vol) {
    const dsi_claim *claim = tree->claim;
    double slack = claim->exact ? 1 : ROUND_UP;
    dsi_range volumes = {
        .low = greater(claim->least, least_vol / slack),
        .high = lesser(claim->greatest, greatest_vol * slack),
    };

    /* A set with less volume than this is not below the target even with the lightest cut. */
    double least_useful = claim->lightest / tree->target / ROUND_UP;
    if (isnormal(tree->target) && isfinite(least_useful))
        volumes.low = greater(volumes.low, least_useful);
    return volumes;
}

/* What a set pays for having the fixed node i on the wrong side. It is enough to hold the node in
 * place, or else to close the branch. Any amount is sound, since the branch's own sets pay none. */
static double penalty(const flow_search *search, int32_t i, double theta) {
    const dsi_tree *tree = search->tree;
    double pull = degree(&tree->graph, i);
    if (tree->role[i] == DSI_IN) pull += fabs(theta) * tree->graph.vol[i];
    double enough_to_close = 2 * (fabs(theta) + tree->target) * search->greatest_vol;
    return lesser(PENALTY_MARGIN * pull, enough_to_close);
}

/* Keeps the old flow, unless its scale could overflow or has grown too coarse. Returns whether
 * fixed point can hold the supplies at this theta at all. */
static int choose_scale(flow_search *search, double theta) {
    const dsi_tree *tree = search->tree;
    const dsi_digraph *g = &tree->graph;
    dsi_flow *flow = &search->flow;

    double total_supply = (fabs(theta) + tree->target) * search->greatest_vol;
    double total_moved = 0;
    for (int32_t i = 0; i < g->n; i++) {
        if (tree->role[i] != DSI_FREE) total_supply += penalty(search, i, theta);
        total_moved += fabs((double)(flow->node[i].excess - search->supply[i]));
    }
    if (!(total_supply < SAFE_MAGNITUDE) || !isnormal(tree->target)) return 0;

    double finest = fixed_scale(total_supply);
    int may_overflow = flow->scale > finest || total_moved > 2 * FIXED_LIMIT;
    int is_too_coarse = flow->scale < finest / SCALE_WASTE;
    if (may_overflow || is_too_coarse) {
        flow->scale = finest / SCALE_HEADROOM;
        memset(flow->flow, 0, (size_t)entry_count(g) * sizeof *flow->flow);
        for (int32_t i = 0; i < g->n; i++) {
            flow->node[i].excess = 0;
            search->supply[i] = 0;
        }
    }
    return 1;
}

/* Sets each node's supply to theta vol, rounded up, plus its penalty if it is fixed inside S.
 * Returns the sum of those penalties. So for every set of the branch, supply(S) is at least that
 * sum plus theta vol(S).
 *
 * A node fixed outside gets only minus its penalty. It is in no set, so its volume can be left out,
 * and cannot coarsen the scale. */
static int64_t set_supplies(flow_search *search, double theta) {
    const dsi_tree *tree = search->tree;
    const dsi_digraph *g = &tree->graph;
    dsi_flow *flow = &search->flow;

    int64_t penalties_inside = 0;
    for (int32_t i = 0; i < g->n; i++) {
        int64_t own_penalty = 0;
        if (tree->role[i] != DSI_FREE)
            own_penalty = fixed_down(penalty(search, i, theta), flow->scale);

        int64_t supply;
        if (tree->role[i] == DSI_OUT) {
            supply = -own_penalty;
        } else {
            supply = fixed_product_up(theta, g->vol[i], flow->scale) + own_penalty;
            penalties_inside += own_penalty;
        }
        flow->node[i].excess += supply - search->supply[i];
        search->supply[i] = supply;
    }
    tick(tree->run, 2 * (int64_t)g->n);
    return penalties_inside;
}

/* Whether the flow at this theta shows that no set of the branch is below the target. Writes a
 * lower bound on cut(S) - theta vol(S), which is the minimum if the branch stays open. */
static int closes(flow_search *search, double theta, dsi_range volumes, double *minimum) {
    const dsi_tree *tree = search->tree;
    dsi_flow *flow = &search->flow;
    int64_t penalties = set_supplies(search, theta);

    /* The branch closes if cut(S) - theta vol(S) >= (target - theta) vol(S) for all of its sets.
     * The right side is at most `needed`. */
    double remaining = tree->target - theta;
    double worst_volume = remaining > 0 ? volumes.high : volumes.low;
    int64_t needed = fixed_product_up(remaining, worst_volume, flow->scale);

    /* The flow shows cut(S) >= supply(S) - unrouted. So the left side is at least `proved`. */
    flow->enough = penalties > needed ? penalties - needed : 0;
    int64_t unrouted = dsi_flow_solve(flow, tree->run);
    int64_t proved = penalties - unrouted;

    *minimum = (double)proved / flow->scale;
    return proved >= needed;
}

/* The free node to split on, or -1 if there is none. It prefers a node on which the small and the
 * large set disagree, then one with volume, and then the strongest. */
static int32_t branching_node(const flow_search *search) {
    const dsi_tree *tree = search->tree;
    const double *strength = search->strength;
    int32_t chosen = -1;
    int best_rank = -1;
    for (int32_t i = 0; i < tree->graph.n; i++) {
        if (tree->role[i] != DSI_FREE) continue;
        int rank = 0;
        if (search->large_set[i] && !search->small_set[i]) rank += 2;
        if (tree->graph.vol[i] > 0) rank += 1;
        if (rank > best_rank || (rank == best_rank && strength[i] > strength[chosen])) {
            chosen = i;
            best_rank = rank;
        }
    }
    return chosen;
}

/* The bound is concave in theta, and each set is a line above it. Returns the theta at which the
 * lines of a small and a large set cross, or NaN if they show that no theta closes the branch. */
static double next_theta(double target, dsi_line small, dsi_line large, dsi_range volumes) {
    double theta = (large.cut - small.cut) / (large.vol - small.vol);
    double surplus = theta - target;
    double worst_volume = surplus < 0 ? volumes.high : volumes.low;
    double bound_at_best = small.cut - theta * small.vol + surplus * worst_volume;
    return bound_at_best > 0 && isfinite(theta) ? theta : NAN;
}

/* Marks the minimiser of the last flow in flow.stuck, and tries it as a cut if it looks better than
 * the target. Returns its line. */
static dsi_line find_minimiser(flow_search *search, double theta, double minimum) {
    dsi_tree *tree = search->tree;
    const dsi_digraph *g = &tree->graph;
    const uint8_t *set = search->flow.stuck;
    dsi_flow_source_side(&search->flow, tree->run);

    double vol = 0;
    for (int32_t i = 0; i < g->n; i++) vol += g->vol[i] * BIT[set[i]];
    double cut = minimum + theta * vol;
    if (cut < tree->target * lesser(vol, g->total - vol)) dsi_consider(tree, set);
    return (dsi_line){cut, vol};
}

/* The verdict on the present branch. It looks for a theta that closes it. */
static int64_t bound_by_flows(void *context) {
    flow_search *search = context;
    dsi_tree *tree = search->tree;
    dsi_run *run = tree->run;
    int32_t n = tree->graph.n;
    search->flow.give_up = tree->give_up;

    /* Start from the two extreme sets: without any free node, and with all of them. */
    for (int32_t i = 0; i < n; i++) {
        search->small_set[i] = tree->role[i] == DSI_IN;
        search->large_set[i] = tree->role[i] != DSI_OUT;
    }
    dsi_line small = dsi_consider(tree, search->small_set);
    dsi_line large = dsi_consider(tree, search->large_set);
    search->greatest_vol = large.vol;

    dsi_range volumes = volume_range(tree, small.vol, large.vol);
    if (volumes.low > volumes.high) return close_branch(tree, BY_VOLUME);
    /* Without a free node the branch has one set, which has just been considered. */
    if (branching_node(search) < 0) return close_branch(tree, BY_ENUMERATION);

    /* The first theta is the target, unless the large set already shows that this cannot close. */
    double theta = tree->target;
    double next = next_theta(tree->target, small, large, volumes);
    if (large.cut < theta * large.vol && !isnan(next)) theta = next;

    for (int flows = 0; flows < MAX_THETAS && tree->claim->cut > 0; flows++) {
        if (!choose_scale(search, theta)) break;
        double minimum;
        if (closes(search, theta, volumes, &minimum) && !run->status) {
            dsi_record_number(tree->record, theta);
            return close_branch(tree, BY_FLOW);
        }
        if (run->status || run->work > search->flow.give_up) return POSTPONED;

        double target = tree->target;
        dsi_line found = find_minimiser(search, theta, minimum);
        if (tree->target < target) { /* It was a better cut, so start again from the new target. */
            theta = tree->target;
            continue;
        }

        /* The bound's slope in theta is high - vol below the target, and low - vol from there on.
         * A set counts as large if it asks for a lower theta. */
        int is_large = theta < target ? found.vol > volumes.high : found.vol >= volumes.low;
        if (is_large) {
            large = found;
            memcpy(search->large_set, search->flow.stuck, (size_t)n);
        } else {
            small = found;
            memcpy(search->small_set, search->flow.stuck, (size_t)n);
        }
        next = next_theta(tree->target, small, large, volumes);
        if (isnan(next) || next == theta) break;
        theta = next;
    }
    return split_on_node(branching_node(search), DSI_OUT);
}

int dsi_branch_by_flows(const dsi_digraph *g, dsi_claim *claim, dsi_branch *branch, uint8_t *side,
                        dsi_arena *arena) {
    dsi_tree tree = dsi_tree_open(g, claim, branch->as_side, side, arena);
    flow_search search = {.tree = &tree};
    search.supply = TAKE_ZEROED(arena, int64_t, g->n);
    search.strength = TAKE(arena, double, g->n);
    search.small_set = TAKE(arena, uint8_t, g->n);
    search.large_set = TAKE(arena, uint8_t, g->n);
    if (tree.run->status) return 0;

    dsi_strengths(g, search.strength, tree.run);
    dsi_flow_open(&search.flow, &tree.graph, arena);
    return dsi_tree_search(&tree, branch, bound_by_flows, &search);
}
