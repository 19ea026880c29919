/* Plain enumeration of a few free nodes (docs/proofs.md, "By enumeration").
 *
 * The last nodes are placed one by one, and the first few all at once, from tables. Nothing is ever
 * subtracted, so each weight and volume is right to a tiny share. Whatever is within that share of
 * the target is measured afresh.
 *
 * Free nodes go by their places v and w in the remainder, and a set of them is a mask of bits. */
#include "proof/tree.h"

enum { MAX_TABLED = 7 }; /* The tables hold every subset of so many nodes. */
enum { MAX_FREE = DSI_MAX_ENUMERATED };

/* A set in which the last few free nodes have been placed. The fixed nodes count as placed. */
typedef struct {
    double cut, vol;         /* Of the placed nodes alone. */
    double if_in[MAX_FREE];  /* What a further node adds to the cut if it goes inside, */
    double if_out[MAX_FREE]; /* and if it goes outside. */
    uint32_t members;
} partial_set;

typedef struct {
    dsi_tree *tree;
    dsi_remainder *rest;
    double slack;      /* A factor that covers the rounding of the sums here. */
    dsi_range volumes; /* The branch's range, widened by the slack. */
    double weight[MAX_FREE][MAX_FREE];
    double vol[MAX_FREE];
    double vol_before[MAX_FREE + 1]; /* The volume of the nodes before each place. */

    /* By subset of the first n_tabled nodes: the weight of its cut among those, and its volume. */
    int n_tabled;
    double table_cut[1 << MAX_TABLED];
    double table_vol[1 << MAX_TABLED];
} enumerator;

static void load_free_nodes(enumerator *search) {
    const dsi_digraph *g = &search->tree->graph;
    const dsi_remainder *rest = search->rest;
    for (int32_t v = 0; v < rest->size; v++) {
        int32_t i = rest->nodes[v];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (search->tree->role[j] == DSI_FREE)
                search->weight[v][rest->number[j]] = out_at(g, e);
        }
        search->vol[v] = g->vol[i];
        search->vol_before[v + 1] = search->vol_before[v] + g->vol[i];
    }
}

/* Each node v doubles the tables: every subset of the nodes before it, without v and with it. */
static void fill_tables(enumerator *search) {
    for (int v = 0; v < search->n_tabled; v++) {
        for (int subset = 0; subset < 1 << v; subset++) {
            double to_outside = 0;
            double from_inside = 0;
            for (int w = 0; w < v; w++) { /* Branch-free on purpose. */
                int is_inside = (subset >> w) & 1;
                to_outside += search->weight[v][w] * BIT[!is_inside];
                from_inside += search->weight[w][v] * BIT[is_inside];
            }
            int with_v = subset + (1 << v);
            search->table_cut[with_v] = search->table_cut[subset] + to_outside;
            search->table_vol[with_v] = search->table_vol[subset] + search->vol[v];
            search->table_cut[subset] += from_inside;
        }
    }
}

/* The target, raised so that rounding cannot hide a set that is below it. */
static inline double safe_target(const enumerator *search) {
    return search->tree->target * search->slack;
}

/* The DBL_MIN covers a product that underflows. */
static inline int may_be_below(double cut, double vol, double rate) {
    return cut <= rate * vol + DBL_MIN;
}

static void consider_members(enumerator *search, uint32_t members) {
    dsi_remainder *rest = search->rest;
    for (int32_t v = 0; v < rest->size; v++) rest->set[rest->nodes[v]] = (members >> v) & 1;
    dsi_consider(search->tree, rest->set);
}

/* Completes the set with each subset of the tabled nodes. */
static void try_tabled(enumerator *search, const partial_set *set) {
    /* By subset: the cut without the arcs between two tabled nodes, which table_cut holds. */
    double cut[1 << MAX_TABLED];
    cut[0] = set->cut;
    for (int v = 0; v < search->n_tabled; v++) {
        for (int subset = 0; subset < 1 << v; subset++) {
            cut[subset + (1 << v)] = cut[subset] + set->if_in[v];
            cut[subset] += set->if_out[v];
        }
    }

    double rate = safe_target(search);
    for (int subset = 0; subset < 1 << search->n_tabled; subset++) {
        double vol = set->vol + search->table_vol[subset];
        /* With & in place of &&, the three tests cost one branch, which is seldom taken. */
        int is_in_range = (vol >= search->volumes.low) & (vol <= search->volumes.high);
        if (is_in_range & may_be_below(cut[subset] + search->table_cut[subset], vol, rate)) {
            consider_members(search, set->members | (uint32_t)subset);
            rate = safe_target(search);
        }
    }
    tick(search->tree->run, 1 << search->n_tabled);
}

/* Whether placing the first `unplaced` nodes could give a set in range and below the target. */
static int may_succeed(const enumerator *search, const partial_set *set, int unplaced) {
    double greatest_vol = set->vol + search->vol_before[unplaced];
    if (set->vol > search->volumes.high || greatest_vol < search->volumes.low) return 0;

    double least_cut = set->cut;
    for (int v = 0; v < unplaced; v++) least_cut += lesser(set->if_in[v], set->if_out[v]);
    return may_be_below(least_cut, lesser(greatest_vol, search->volumes.high), safe_target(search));
}

/* Tries each way to place the first `unplaced` nodes. It recurses at most MAX_FREE deep. */
static void place_nodes(enumerator *search, const partial_set *set, int unplaced) {
    if (tick(search->tree->run, 2 * unplaced + 1) || search->tree->claim->cut == 0) return;
    if (!may_succeed(search, set, unplaced)) return;
    if (unplaced == search->n_tabled) {
        try_tabled(search, set);
        return;
    }
    int v = unplaced - 1;

    /* Node v goes outside, */
    partial_set next = *set;
    next.cut += set->if_out[v];
    for (int w = 0; w < v; w++) next.if_in[w] += search->weight[w][v];
    place_nodes(search, &next, v);

    /* and then inside. */
    next = *set;
    next.cut += set->if_in[v];
    next.vol += search->vol[v];
    next.members |= UINT32_C(1) << v;
    for (int w = 0; w < v; w++) next.if_out[w] += search->weight[v][w];
    place_nodes(search, &next, v);
}

void dsi_enumerate(dsi_tree *tree, dsi_remainder *rest) {
    /* A cut is a sum of sums, and it is compared with a volume, which is a sum too. */
    double slack = plain_sum_slack(4 * (int64_t)tree->graph.n);
    enumerator search = {
        .tree = tree,
        .rest = rest,
        .slack = slack,
        .volumes = {tree->volumes.low / slack, tree->volumes.high * slack},
        .n_tabled = rest->size < MAX_TABLED ? rest->size : MAX_TABLED,
    };
    load_free_nodes(&search);
    fill_tables(&search);

    partial_set fixed = {.cut = rest->fixed_cut, .vol = rest->fixed_vol};
    memcpy(fixed.if_in, rest->if_in, (size_t)rest->size * sizeof *rest->if_in);
    memcpy(fixed.if_out, rest->if_out, (size_t)rest->size * sizeof *rest->if_out);
    place_nodes(&search, &fixed, rest->size);
}

/* ---- Branching with no other bound: nodes are fixed until the rest can be enumerated ---- */

typedef struct {
    dsi_tree *tree;
    dsi_remainder rest;
} plain_search;

static int64_t enumerate_or_split(void *context) {
    plain_search *search = context;
    dsi_tree *tree = search->tree;
    dsi_remainder *rest = &search->rest;
    if (!dsi_remainder_load(rest, tree)) return close_branch(tree, BY_VOLUME);
    if (rest->size > MAX_FREE) return split_on_node(rest->nodes[0], DSI_OUT);
    dsi_enumerate(tree, rest);
    return close_branch(tree, BY_ENUMERATION);
}

int dsi_branch_by_enumeration(const dsi_digraph *g, dsi_claim *claim, dsi_branch *branch,
                              uint8_t *side, dsi_arena *arena) {
    dsi_tree tree = dsi_tree_open(g, claim, branch->as_side, side, arena);
    plain_search search = {.tree = &tree, .rest = dsi_remainder_open(g->n, arena)};
    return dsi_tree_search(&tree, branch, enumerate_or_split, &search);
}
