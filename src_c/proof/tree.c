/* Walking the tree of branches. The path of decisions is the whole state of the search, so it can
 * be stopped and resumed. */
#include "proof/tree.h"

dsi_tree dsi_tree_open(const dsi_digraph *g, dsi_claim *claim, uint8_t as_side, uint8_t *best_side,
                       dsi_arena *arena) {
    dsi_tree tree = {
        .graph = as_side ? *g : reversed(g),
        .as_side = as_side,
        .claim = claim,
        .target = dsi_target(g, claim),
        .volumes = {claim->least, claim->greatest},
        .best_side = best_side,
        .run = arena->run,
    };
    /* A halving of the range writes the role of node n, which nothing reads. */
    tree.role = TAKE(arena, uint8_t, (int64_t)g->n + 1);
    if (!tree.role) return tree;
    for (int32_t i = 0; i < g->n; i++)
        tree.role[i] = g->vol[i] > claim->greatest ? DSI_OUT : DSI_FREE;
    return tree;
}

dsi_line dsi_consider(dsi_tree *tree, const uint8_t *set) {
    const dsi_digraph *g = &tree->graph;
    dsi_claim *claim = tree->claim;
    dsi_measures measures = dsi_measure(g, set);
    tick(tree->run, g->n);

    double cut = measures.leaving[1];
    double inside = measures.vol[1];
    double outside = measures.vol[0];
    double smaller = lesser(outside, inside);
    const double *floors = claim->floors.of;
    int is_allowed = inside >= floors[tree->as_side] && outside >= floors[!tree->as_side];
    if (is_allowed && dsi_refutes(claim, cut, smaller)) {
        claim->cut = cut;
        claim->vol = smaller;
        tree->target = dsi_target(g, claim);
        for (int32_t i = 0; i < g->n; i++) tree->best_side[i] = set[i] == tree->as_side;
        tree->has_better_cut = 1;
    }
    return (dsi_line){cut, inside};
}

/* One half of a range. Whole volumes are multiples of their gcd, so the ends are rounded inwards to
 * such multiples, and the halves need not touch. With a gcd of 0 they share the middle. */
static dsi_range half_of(dsi_range volumes, double gcd, int is_upper) {
    if (gcd > 0) {
        double remainder = fmod(volumes.low, gcd); /* This is exact, as is taking it off. */
        if (remainder > 0) volumes.low = volumes.low - remainder + gcd;
        volumes.high -= fmod(volumes.high, gcd);
    }
    double middle = volumes.low + (volumes.high - volumes.low) / 2;
    if (gcd > 0) middle -= fmod(middle, gcd);

    if (is_upper) return (dsi_range){middle + gcd, volumes.high};
    return (dsi_range){volumes.low, middle};
}

/* Sets the roles and the range of volumes to those of the branch at the end of the path. */
static void follow_path(dsi_tree *tree, const dsi_branch *branch) {
    tree->volumes = (dsi_range){tree->claim->least, tree->claim->greatest};
    tree->depth = branch->depth;
    tree->halvings = 0;
    for (int32_t k = 0; k < branch->depth; k++) {
        int64_t node = branch->path[k] / DSI_DECISION_NODE;
        int is_in = (branch->path[k] & DSI_DECISION_IN) != 0;
        tree->role[node] = is_in ? DSI_IN : DSI_OUT;
        if (node == tree->graph.n) {
            tree->volumes = half_of(tree->volumes, tree->claim->volume_gcd, is_in);
            tree->halvings++;
        }
    }
}

/* Goes back to the deepest decision that is still open, and takes its opposite. The depth becomes
 * -1 if there is none. */
static void backtrack(dsi_tree *tree, dsi_branch *branch) {
    for (; branch->depth > 0; branch->depth--) {
        int64_t *decision = &branch->path[branch->depth - 1];
        if (*decision & DSI_DECISION_OPEN) {
            *decision ^= DSI_DECISION_OPEN | DSI_DECISION_IN;
            return;
        }
        tree->role[*decision / DSI_DECISION_NODE] = DSI_FREE;
    }
    branch->depth = -1;
}

static void record_decision(dsi_tree *tree, int64_t decision) {
    int64_t node = decision / DSI_DECISION_NODE;
    if (node < tree->graph.n) {
        int64_t inside_first = decision & DSI_DECISION_IN;
        dsi_record_integer(tree->record, FIRST_NODE_TOKEN + 2 * node + inside_first);
    } else {
        dsi_range lower_half = half_of(tree->volumes, tree->claim->volume_gcd, 0);
        dsi_record_integer(tree->record, SPLIT_TOKEN);
        dsi_record_number(tree->record, lower_half.high);
    }
}

int dsi_tree_search(dsi_tree *tree, dsi_branch *branch, int64_t bound(void *), void *context) {
    dsi_run *run = tree->run;
    int64_t end = run->work + branch->budget;
    tree->give_up = run->work + branch->limit;
    tree->record = branch->record;

    while (!run->status && branch->depth >= 0 && run->work < end) {
        follow_path(tree, branch);
        /* Nothing beats a cut of weight 0. */
        int64_t verdict = tree->claim->cut > 0 ? bound(context) : CLOSED;
        if (run->status || verdict == POSTPONED) break;
        if (verdict == CLOSED) {
            backtrack(tree, branch);
        } else {
            record_decision(tree, verdict);
            branch->path[branch->depth++] = verdict + DSI_DECISION_OPEN;
        }
    }
    return tree->has_better_cut;
}
