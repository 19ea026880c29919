/* Branch and bound with quadratic bounds (docs/proofs.md, "By quadratics").
 *
 * The range of volumes is halved until it is narrow, and then nodes are fixed, until a branch
 * closes or few enough are left to enumerate.
 *
 * The proof rests on `load_cut` and `load_claim`, which state the branch's problem, and on
 * cholesky.c. The rest only proposes multipliers and splits. The relaxation's "lead" is by how much
 * its rate exceeds the one that must be shown. */
#include "proof/quadratic.h"

enum { MAX_SHIFT = 1000 };       /* Two to this power is still a double. */
enum { REMEMBERED_LEVELS = 48 }; /* So many levels of the path keep their vectors. */

/* What one branch gets. */
enum { LEAST_SWEEPS = 2 };
enum { MAX_SWEEPS = 1000 };
enum { MAX_FACTORISATIONS = 3 };

/* A factorisation is tried once a sweep moves the rate by less than this share of the lead. */
static const double SETTLED = 0.025;
/* After one that fails, that share is divided by this. */
static const double FURTHER_SETTLED = 4;
/* The sweeps get these shares of a factorisation's work before giving up, and before trying one. */
static const double WORK_TO_GIVE_UP = 0.1;
static const double WORK_TO_TRY = 0.5;
/* This share of the lead goes to making the form definite. */
static const double SPENT_LEAD = 0.9;
/* If a range of volumes spans this factor, halving it beats factorising again. */
static const double VAST_RANGE = 4;

/* Widths of a range of volumes, in units of a node's mean volume. */
static const double LEAST_RADIUS = 0.02; /* At a radius of 0 the multiplier would be infinite. */
static const double NARROW = 2.1;        /* A narrower range is not halved, */
static const double NARROW_AT_TOP = 0.9; /* unless it holds the greatest volumes. */

/* As a node to split on, one whose vector has chosen a side is worth this share less. */
static const double CERTAINTY_DISCOUNT = 0.25;

/* dsi_relaxed_ratio ends after a few sweeps in a row that each move the rate by less than the share
 * CALM of the target. */
static const double CALM = 5e-4;
enum { CALM_SWEEPS = 3 };
enum { MAX_ESTIMATE_SWEEPS = 200 };

typedef struct {
    dsi_tree *tree;
    dsi_digraph thinned; /* The weights between free nodes. It faces as the tree's graph does. */
    dsi_remainder rest;
    dsi_quadratic problem;
    dsi_relaxation relaxation;
    int weight_shift, vol_shift; /* Two to these powers takes the graph's units to the problem's. */
    int32_t leaf_nodes;          /* So few free nodes are enumerated. */
    double *workspace;           /* For dsi_is_definite. */
    double *binary;              /* The multipliers that are put to the test. */

    /* Both children of a branch start from its relaxation. Each level has the n vectors of the
     * nodes, and then the force. */
    dsi_vector *remembered;
    uint8_t is_remembered[REMEMBERED_LEVELS];
} quadratic_search;

/* ---- The problem of a branch ---- */

/* The power of two that brings a number to between 1/2 and 1. */
static int shift_to_one(double mean) {
    int exponent;
    frexp(mean, &exponent);
    return exponent < -MAX_SHIFT ? MAX_SHIFT : -exponent;
}

static quadratic_search open_search(dsi_tree *tree, dsi_arena *arena) {
    const dsi_digraph *g = &tree->graph;
    quadratic_search search = {.tree = tree, .thinned = *g};
    search.rest = dsi_remainder_open(g->n, arena);
    search.relaxation = dsi_relaxation_open(g, arena);

    double total_weight = 0;
    for (int32_t i = 0; i < g->n; i++) total_weight += g->out_degree[i];
    search.weight_shift = shift_to_one(total_weight / g->n);
    search.vol_shift = shift_to_one(g->total / g->n);

    dsi_quadratic *q = &search.problem;
    q->nodes = search.rest.nodes;
    q->n = g->n;
    q->total_weight = ldexp(total_weight, search.weight_shift);
    q->total_vol = ldexp(g->total, search.vol_shift);
    q->ptr = TAKE_ZEROED(arena, int64_t, g->n + 1);
    q->adj = TAKE(arena, int32_t, entry_count(g) + 1);
    q->pair_weight = TAKE(arena, double, entry_count(g) + 1);
    q->linear = TAKE(arena, double, g->n);
    q->vol = TAKE(arena, double, g->n);
    return search;
}

/* Writes cut(S) and vol(S) in terms of the indicator s. A free node v adds
 *
 *     if_in s[v] + if_out (1 - s[v])
 *
 * to the cut with the fixed nodes, and an arc from v to a free node w adds its weight times
 * s[v] (1 - s[w]). */
static void load_cut(quadratic_search *search) {
    const dsi_digraph *g = &search->thinned;
    const dsi_remainder *rest = &search->rest;
    dsi_quadratic *q = &search->problem;
    double weight_scale = ldexp(1, search->weight_shift);
    double vol_scale = ldexp(1, search->vol_shift);

    q->size = rest->size;
    q->constant = rest->fixed_cut * weight_scale;
    q->fixed_vol = rest->fixed_vol * vol_scale;
    int64_t end = 0;
    for (int32_t v = 0; v < q->size; v++) {
        int32_t i = q->nodes[v];
        double to_free = 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            /* Branch-free on purpose: every entry is written, and kept only if it is free. */
            int is_free = search->tree->role[g->adj[e]] == DSI_FREE;
            q->adj[end] = is_free ? rest->number[g->adj[e]] : 0;
            q->pair_weight[end] = both_at(g, e) * weight_scale;
            to_free += out_at(g, e) * BIT[is_free];
            end += is_free;
        }
        q->ptr[v + 1] = end;
        q->constant += rest->if_out[v] * weight_scale;
        q->linear[v] = (rest->if_in[v] + to_free - rest->if_out[v]) * weight_scale;
        q->vol[v] = g->vol[i] * vol_scale;
    }
    tick(search->tree->run, graph_size(g));
}

/* Writes the range of volumes, and what must be shown over it. */
static void load_claim(quadratic_search *search) {
    const dsi_tree *tree = search->tree;
    dsi_quadratic *q = &search->problem;

    /* The radius is half the width, plus what rounding may have moved the middle by. */
    double middle = tree->volumes.low / 2 + tree->volumes.high / 2;
    double half_width = ldexp(tree->volumes.high - tree->volumes.low, search->vol_shift - 1);
    q->middle = ldexp(middle, search->vol_shift);
    q->radius =
        greater(half_width + q->middle * (ROUND_UP - 1), LEAST_RADIUS * q->total_vol / q->n);

    /* It is enough to show that cut(S) > target vol(S). */
    q->offset = 0;
    q->rate = ldexp(tree->target, search->weight_shift - search->vol_shift);

    /* With whole weights, a better set weighs at most the last multiple of the gcd up to the target
     * times the highest volume. So cut(S) > that multiple is enough too, and over a narrow range it
     * is less to ask. */
    double gcd = tree->claim->weight_gcd;
    if (gcd > 0) {
        double heaviest = tree->target * tree->volumes.high * ROUND_UP;
        heaviest -= fmod(heaviest, gcd);
        if (heaviest < tree->target * middle) {
            q->offset = ldexp(heaviest, search->weight_shift);
            q->rate = 0;
        }
    }
}

/* ---- Closing a branch ---- */

/* Writes a quadratic leaf to the certificate: theta, mu and y, in the graph's units. */
static void record_leaf(const quadratic_search *search, dsi_multipliers multipliers) {
    const dsi_quadratic *q = &search->problem;
    dsi_record *record = search->tree->record;
    int rate_shift = search->vol_shift - search->weight_shift;
    double theta = q->rate + 2 * multipliers.range * q->middle;

    dsi_record_integer(record, BY_QUADRATIC);
    dsi_record_number(record, ldexp(theta, rate_shift));
    dsi_record_number(record, ldexp(multipliers.range, rate_shift + search->vol_shift));
    for (int32_t v = 0; v < q->size; v++)
        dsi_record_number(record, ldexp(multipliers.binary[v], -search->weight_shift));
}

/* Whether the multipliers close the branch. If so, the certificate gets them. */
static int proves(quadratic_search *search, dsi_multipliers multipliers) {
    dsi_quadratic *q = &search->problem;
    q->is_recorded = search->tree->record != NULL;
    if (!dsi_is_definite(q, multipliers, search->workspace, search->tree->run)) return 0;
    if (q->is_recorded) record_leaf(search, multipliers);
    return 1;
}

/* Whether the relaxation's multipliers close the branch. As they are, they make the form singular
 * at the relaxation's own rate. The lead pays for raising the diagonal, to make it definite. */
static int relaxation_proves(quadratic_search *search, double lead) {
    const dsi_quadratic *q = &search->problem;
    dsi_relaxation *relaxation = &search->relaxation;
    double free_vol = 0;
    for (int32_t v = 0; v < q->size; v++) free_vol += q->vol[v];
    double raise = SPENT_LEAD * lead * greater(4 * relaxation->vol / free_vol, 1);

    dsi_relaxation_fit_multipliers(relaxation, q, search->tree->run);
    for (int32_t v = 0; v < q->size; v++) /* A float's few digits keep a certificate small. */
        search->binary[v] = (float)(relaxation->multipliers.binary[v] + raise * q->vol[v]);
    return proves(search, (dsi_multipliers){search->binary, relaxation->multipliers.range});
}

/* Sweeps the relaxation until it closes the branch or plainly will not.
 *
 * Its rate may stall or swing before it settles. So where a factorisation is dear, nothing is
 * decided before the sweeps have had a share of its work. */
static int closes(quadratic_search *search) {
    const dsi_tree *tree = search->tree;
    const dsi_quadratic *q = &search->problem;
    dsi_relaxation *relaxation = &search->relaxation;
    dsi_run *run = tree->run;
    double factorisation_work = (double)dsi_cholesky_work(q->size);
    int is_range_vast = tree->volumes.high > VAST_RANGE * tree->volumes.low;

    double settled = SETTLED;
    int failures = 0;
    int64_t start = run->work;
    dsi_relaxation_load(relaxation, q, run);
    for (int sweep = 1; sweep <= MAX_SWEEPS && !run->status; sweep++) {
        double rate_before = relaxation->rate;
        dsi_relaxation_sweep(relaxation, q, run);
        if (sweep < LEAST_SWEEPS) continue;

        double lead = relaxation->rate - q->rate;
        double spent = (double)(run->work - start) / factorisation_work;
        int is_settled = fabs(relaxation->rate - rate_before) < settled * fabs(lead);
        if (!(lead > 0)) {
            int is_rising = relaxation->rate > rate_before;
            if (spent > WORK_TO_GIVE_UP && (is_settled || !is_rising)) return 0;
        } else if ((is_settled && spent > WORK_TO_TRY) || sweep == MAX_SWEEPS) {
            if (relaxation_proves(search, lead)) return 1;
            failures++;
            if (failures == MAX_FACTORISATIONS || is_range_vast) return 0;
            settled /= FURTHER_SETTLED;
            start = run->work;
        }
    }
    return 0;
}

/* ---- Splitting a branch ---- */

/* The bound is weakest for sets of half the volume, and whole weights help it most there. So that
 * end of the range is halved further. */
static int should_halve(const dsi_tree *tree) {
    if (tree->halvings >= DSI_MAX_HALVINGS) return 0;
    double mean_vol = tree->graph.total / tree->graph.n;
    double width = (tree->volumes.high - tree->volumes.low) / mean_vol;
    int is_top =
        tree->claim->weight_gcd > 0 && tree->volumes.high > tree->claim->greatest - mean_vol;
    return width > (is_top ? NARROW_AT_TOP : NARROW);
}

/* Halves a wide range. Otherwise it splits on the node with the highest multiplier, whose being 0
 * or 1 matters most to the bound. The side that its vector leans to is searched first. */
static int64_t choose_split(const quadratic_search *search) {
    if (should_halve(search->tree)) return split_on_volume(search->tree);

    const dsi_relaxation *relaxation = &search->relaxation;
    int32_t chosen = 0;
    double best_worth = -INFINITY;
    for (int32_t v = 0; v < search->problem.size; v++) {
        double lean = COORDINATE(relaxation->of_free[v], 0);
        double worth = relaxation->multipliers.binary[v] * (1 - CERTAINTY_DISCOUNT * fabs(lean));
        if (worth > best_worth) {
            chosen = v;
            best_worth = worth;
        }
    }
    int leans_in = COORDINATE(relaxation->of_free[chosen], 0) > 0;
    return split_on_node(search->problem.nodes[chosen], leans_in ? DSI_IN : DSI_OUT);
}

static void remember_vectors(quadratic_search *search, int32_t level) {
    if (level >= REMEMBERED_LEVELS) return;
    size_t n = (size_t)search->problem.n;
    dsi_vector *kept = search->remembered + (size_t)level * (n + 1);
    memcpy(kept, search->relaxation.of_node, n * sizeof *kept);
    kept[n] = search->relaxation.force;
    search->is_remembered[level] = 1;
}

static void recall_vectors(quadratic_search *search, int32_t level) {
    if (level < 0 || level >= REMEMBERED_LEVELS || !search->is_remembered[level]) return;
    size_t n = (size_t)search->problem.n;
    const dsi_vector *kept = search->remembered + (size_t)level * (n + 1);
    memcpy(search->relaxation.of_node, kept, n * sizeof *kept);
    search->relaxation.force = kept[n];
}

/* The verdict on the present branch. */
static int64_t bound_by_quadratics(void *context) {
    quadratic_search *search = context;
    dsi_tree *tree = search->tree;
    if (!dsi_remainder_load(&search->rest, tree)) return close_branch(tree, BY_VOLUME);
    if (search->rest.size <= search->leaf_nodes) {
        dsi_enumerate(tree, &search->rest);
        return close_branch(tree, BY_ENUMERATION);
    }

    load_cut(search);
    load_claim(search);
    recall_vectors(search, tree->depth - 1);
    if (closes(search)) return CLOSED; /* `proves` has recorded the leaf. */
    remember_vectors(search, tree->depth);
    return choose_split(search);
}

int dsi_branch_by_quadratics(const dsi_digraph *g, dsi_claim *claim, dsi_branch *branch,
                             uint8_t *side, dsi_arena *arena) {
    dsi_tree tree = dsi_tree_open(g, claim, branch->as_side, side, arena);
    quadratic_search search = open_search(&tree, arena);
    search.leaf_nodes = branch->leaf_nodes;
    if (search.leaf_nodes > DSI_MAX_ENUMERATED) search.leaf_nodes = DSI_MAX_ENUMERATED;
    search.thinned = tree.as_side ? *branch->thinned : reversed(branch->thinned);
    search.workspace = TAKE(arena, double, dsi_cholesky_workspace(g->n));
    search.binary = TAKE(arena, double, g->n);
    search.remembered = TAKE(arena, dsi_vector, REMEMBERED_LEVELS * ((int64_t)g->n + 1));
    return dsi_tree_search(&tree, branch, bound_by_quadratics, &search);
}

/* ---- The root branch alone ---- */

static void sweep_until_calm(dsi_relaxation *relaxation, const dsi_quadratic *q, dsi_run *run) {
    int calm_sweeps = 0;
    for (int k = 0; k < MAX_ESTIMATE_SWEEPS && calm_sweeps < CALM_SWEEPS && !run->status; k++) {
        double rate_before = relaxation->rate;
        dsi_relaxation_sweep(relaxation, q, run);
        int is_calm = fabs(relaxation->rate - rate_before) < CALM * q->rate;
        calm_sweeps = is_calm ? calm_sweeps + 1 : 0;
    }
}

double dsi_relaxed_ratio(const dsi_digraph *g, dsi_claim claim, uint8_t as_side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    claim.weight_gcd = 0; /* So load_claim states the claim as a rate. */
    dsi_tree tree = dsi_tree_open(g, &claim, as_side, NULL, &arena);
    quadratic_search search = open_search(&tree, &arena);

    double ratio = INFINITY;
    if (!run->status && dsi_remainder_load(&search.rest, &tree)) {
        load_cut(&search);
        load_claim(&search);
        dsi_relaxation_load(&search.relaxation, &search.problem, run);
        sweep_until_calm(&search.relaxation, &search.problem, run);
        ratio = ldexp(search.relaxation.rate, search.vol_shift - search.weight_shift);
    }
    dsi_release(&arena);
    return ratio;
}

int dsi_spectrum_holds(const dsi_digraph *g, dsi_claim claim, uint8_t as_side, double multiplier,
                       dsi_record *record, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    claim.weight_gcd = 0; /* So load_claim states the claim as a rate. */
    dsi_tree tree = dsi_tree_open(g, &claim, as_side, NULL, &arena);
    tree.record = record;
    quadratic_search search = open_search(&tree, &arena);
    search.workspace = TAKE(&arena, double, dsi_cholesky_workspace(g->n));

    int holds = 0;
    if (!run->status && dsi_remainder_load(&search.rest, &tree)) {
        load_cut(&search);
        load_claim(&search);

        /* The spectral bound takes the y that cancels the linear terms. */
        const dsi_quadratic *q = &search.problem;
        dsi_multipliers multipliers = search.relaxation.multipliers;
        multipliers.range =
            ldexp(multiplier, search.weight_shift - search.vol_shift) / q->total_vol;
        double theta = q->rate + 2 * multipliers.range * q->middle;
        for (int32_t v = 0; v < q->size; v++)
            multipliers.binary[v] = q->linear[v] - theta * q->vol[v];
        holds = proves(&search, multipliers);
    }
    dsi_release(&arena);
    return holds;
}
