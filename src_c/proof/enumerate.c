/* Plain enumeration of a few free nodes.
 *
 * The last nodes are placed one by one, and the first few all at once, from tables. Nothing is ever
 * subtracted, so each weight and volume is right to a tiny share. Whatever is within that share of
 * the target is measured afresh. */
#include "proof/tree.h"

enum { TABLED = 7, MAX_FREE = DSI_MAX_ENUMERATED };

typedef struct {
    double cut, vol;
    double if_in[MAX_FREE], if_out[MAX_FREE];
    uint32_t members;
} partial_set;

typedef struct {
    dsi_tree *t;
    dsi_remainder *r;
    double slack;
    dsi_range volumes;
    int tabled;
    double weight[MAX_FREE][MAX_FREE], vol[MAX_FREE];
    double vol_below[MAX_FREE + 1]; /* The first so many nodes have this volume. */
    double table_cut[1 << TABLED], table_vol[1 << TABLED]; /* Only tabled nodes count here. */
} enumerator;

static void load(enumerator *en) {
    const dsi_digraph *g = &en->t->g;
    const dsi_remainder *r = en->r;
    for (int32_t v = 0; v < r->size; v++) {
        int32_t i = r->nodes[v];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++)
            if (en->t->role[g->adj[e]] == DSI_FREE)
                en->weight[v][r->number[g->adj[e]]] = out_at(g, e);
        en->vol[v] = g->vol[i];
        en->vol_below[v + 1] = en->vol_below[v] + g->vol[i];
    }
    for (int v = 0; v < en->tabled; v++) {
        for (int x = 0; x < 1 << v; x++) {
            double leaving = 0, entering = 0;
            for (int w = 0; w < v; w++) {
                leaving += en->weight[v][w] * BIT[!(x >> w & 1)];
                entering += en->weight[w][v] * BIT[x >> w & 1];
            }
            en->table_cut[x + (1 << v)] = en->table_cut[x] + leaving;
            en->table_cut[x] += entering;
            en->table_vol[x + (1 << v)] = en->table_vol[x] + en->vol[v];
        }
    }
}

/* The DBL_MIN covers a product that underflows. */
static inline int may_be_below(double cut, double vol, double rate) {
    return cut <= rate * vol + DBL_MIN;
}

static void try_tabled(enumerator *en, const partial_set *set) {
    double cut[1 << TABLED], rate = en->t->target * en->slack;
    cut[0] = set->cut;
    for (int v = 0; v < en->tabled; v++) {
        for (int x = 0; x < 1 << v; x++) {
            cut[x + (1 << v)] = cut[x] + set->if_in[v];
            cut[x] += set->if_out[v];
        }
    }
    for (int x = 0; x < 1 << en->tabled; x++) {
        double vol = set->vol + en->table_vol[x];
        int is_in_range = (vol >= en->volumes.low) & (vol <= en->volumes.high);
        if (!(is_in_range & may_be_below(cut[x] + en->table_cut[x], vol, rate))) continue;
        uint32_t members = set->members | (uint32_t)x;
        for (int32_t v = 0; v < en->r->size; v++) en->r->set[en->r->nodes[v]] = members >> v & 1;
        dsi_consider(en->t, en->r->set);
        rate = en->t->target * en->slack;
    }
    tick(en->t->run, 1 << en->tabled);
}

/* Tries each way to place the first `left` nodes. It recurses at most MAX_FREE deep. */
static void place(enumerator *en, const partial_set *set, int left) {
    double least_cut = set->cut, greatest_vol = set->vol + en->vol_below[left];
    for (int v = 0; v < left; v++) least_cut += lesser(set->if_in[v], set->if_out[v]);
    if (tick(en->t->run, 2 * left + 1) || en->t->claim->cut == 0) return;
    if (set->vol > en->volumes.high || greatest_vol < en->volumes.low) return;
    if (!may_be_below(least_cut, lesser(greatest_vol, en->volumes.high), en->t->target * en->slack))
        return;
    if (left == en->tabled) {
        try_tabled(en, set);
        return;
    }
    int v = left - 1;
    partial_set next = *set;
    next.cut += set->if_out[v];
    for (int w = 0; w < v; w++) next.if_in[w] += en->weight[w][v];
    place(en, &next, v);
    next = *set;
    next.cut += set->if_in[v];
    next.vol += en->vol[v];
    next.members |= UINT32_C(1) << v;
    for (int w = 0; w < v; w++) next.if_out[w] += en->weight[v][w];
    place(en, &next, v);
}

void dsi_enumerate(dsi_tree *t, dsi_remainder *r) {
    enumerator en = {.t = t, .r = r, .tabled = r->size < TABLED ? r->size : TABLED};
    en.slack = plain_sum_slack(4 * (int64_t)t->g.n); /* A cut is a sum of sums, against a volume. */
    en.volumes = (dsi_range){t->volumes.low / en.slack, t->volumes.high * en.slack};
    load(&en);
    partial_set fixed = {.cut = r->fixed_cut, .vol = r->fixed_vol};
    memcpy(fixed.if_in, r->if_in, (size_t)r->size * sizeof *r->if_in);
    memcpy(fixed.if_out, r->if_out, (size_t)r->size * sizeof *r->if_out);
    place(&en, &fixed, r->size);
}

typedef struct {
    dsi_tree *t;
    dsi_remainder r;
} plain_search;

static int64_t enumerate_or_branch(void *context) {
    plain_search *s = context;
    if (!dsi_remainder_load(&s->r, s->t)) return closed(s->t, BY_VOLUME);
    if (s->r.size > MAX_FREE) return choose_node(s->r.nodes[0], DSI_OUT);
    dsi_enumerate(s->t, &s->r);
    return closed(s->t, BY_ENUMERATION);
}

int dsi_branch_by_enumeration(const dsi_digraph *g, dsi_claim *claim, dsi_branch *branch,
                              uint8_t *side, dsi_arena *arena) {
    dsi_tree tree = dsi_tree_open(g, claim, branch->as_side, side, arena), *t = &tree;
    plain_search s = {t, dsi_remainder_open(t->g.n, arena)};
    return dsi_tree_search(t, branch, enumerate_or_branch, &s);
}
