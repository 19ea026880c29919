/* Flows between two neighbouring parts.
 *
 * For small changes the sum of their two ratios is linear in the weight between them, in their
 * volumes and in their weights to other parts. So the best change in a band is a minimum cut. It is
 * kept only if the objective itself falls. */
#include "flow/flow.h"
#include "parts/state.h"

#include <stdlib.h>

enum { LAYERS = 8, NARROWINGS = 2, NARROWING = 3 }; /* A band that fails is narrowed. */

typedef struct {
    int32_t low, high, node;
} contact;

typedef struct {
    dsi_parts s;
    int32_t pair[2];
    int32_t *nodes, size, *number, *local;
    uint8_t *in_band, *role;
    dsi_run *run;
} pair_flow;

static int by_pair(const void *first, const void *second) {
    const contact *a = first, *b = second;
    if (a->low != b->low) return a->low < b->low ? -1 : 1;
    if (a->high != b->high) return a->high < b->high ? -1 : 1;
    return (a->node > b->node) - (a->node < b->node);
}

static int by_number(const void *first, const void *second) {
    int32_t a = *(const int32_t *)first, b = *(const int32_t *)second;
    return (a > b) - (a < b);
}

static void admit(pair_flow *f, int32_t i, double room[2]) {
    int32_t own = f->s.part[i], end = own == f->pair[1];
    double vol = f->s.p->g.vol[i];
    if (f->in_band[i] || own != f->pair[end] || vol > room[end] || pin_of(f->s.p, i) >= 0) return;
    room[end] -= vol;
    f->in_band[f->nodes[f->size++] = i] = 1;
}

static void grow_band(pair_flow *f, const contact *contacts, int32_t count, double share) {
    const dsi_digraph *g = &f->s.p->g;
    double vol[2] = {f->s.parts[f->pair[0]].vol, f->s.parts[f->pair[1]].vol}, room[2], rim = 0;
    for (int32_t k = 0; k < count; k++) rim += g->vol[contacts[k].node] / 2;
    for (int end = 0; end < 2; end++)
        room[end] = lesser(lesser(share * lesser(vol[0], vol[1]), LAYERS * rim), vol[end] / 2);
    f->size = 0;
    for (int32_t k = 0; k < count; k++) admit(f, contacts[k].node, room);
    for (int32_t k = 0; k < f->size && !tick_row(f->run, g, f->nodes[k]); k++)
        for (int64_t e = g->ptr[f->nodes[k]]; e < g->ptr[f->nodes[k] + 1]; e++)
            admit(f, g->adj[e], room);
    qsort(f->nodes, (size_t)f->size, sizeof *f->nodes, by_number); /* The rows must stay sorted. */
}

/* By how much the node would rather be in the first part, in units of weight between the two. */
static double preference(const pair_flow *f, int32_t i) {
    const dsi_parts_problem *p = f->s.p;
    double fixed[2] = {0, 0}, foreign = 0, slope[2], cost[2];
    for (int64_t e = p->g.ptr[i]; e < p->g.ptr[i + 1]; e++) {
        int32_t there = f->s.part[p->g.adj[e]], end = there == f->pair[1];
        if (there != f->pair[end])
            foreign += out_at(&p->g, e);
        else if (!f->in_band[p->g.adj[e]])
            fixed[end] += out_at(&p->g, e);
    }
    for (int end = 0; end < 2; end++) {
        dsi_part x = f->s.parts[f->pair[end]];
        slope[end] = 1 / greater(x.vol, p->floor);
        cost[end] = slope[end] * (foreign - ratio_of(p, x) * p->g.vol[i]);
    }
    return fixed[0] - fixed[1] + (cost[1] - cost[0]) / (slope[0] + slope[1]);
}

/* Marks the nodes of the first part in `role`, and returns whether the flow got that far. */
static int cut_band(pair_flow *f) {
    dsi_arena arena = {f->run, NULL};
    dsi_digraph band = dsi_subgraph(&f->s.p->g, f->nodes, f->size, f->number, &arena);
    dsi_network net;
    for (int32_t v = 0; v < f->size; v++) f->local[v] = v;
    memset(f->role, DSI_FREE, (size_t)f->size);
    double weight = f->s.parts[f->pair[0]].out;
    int is_cut = !f->run->status &&
                 dsi_network_open(&net, &band, f->local, f->size, f->role, 0, weight, &arena);
    for (int32_t v = 0; v < f->size && is_cut; v++)
        net.vertex[v].excess = preference(f, f->nodes[v]) * net.scale;
    is_cut =
        is_cut && dsi_network_solve(&net, flow_deadline(&band, f->s.p->tuning, f->run), f->run);
    int32_t count = 0;
    for (int32_t v = 0; v < f->size && is_cut; v++)
        if (net.vertex[v].excess > 0) f->role[f->local[count++] = v] = DSI_IN;
    if (is_cut) dsi_network_spread(&net, DSI_IN, f->role, f->local, 0, count, f->run);
    dsi_release(&arena);
    return is_cut && !f->run->status;
}

static dsi_score pair_score(const pair_flow *f) {
    dsi_score score = {0, 0};
    for (int end = 0; end < 2; end++) {
        score.shortfall += shortfall_of(f->s.p, f->s.parts[f->pair[end]]);
        score.ratio += cost_of(f->s.p, f->s.parts[f->pair[end]], f->s.per_worst);
    }
    return score;
}

static void swap_listed(pair_flow *f, int32_t count) {
    for (int32_t k = 0; k < count; k++) {
        int32_t i = f->local[k];
        gather_connections(&f->s, i);
        relocate(&f->s, i, f->pair[f->s.part[i] == f->pair[0]]);
    }
}

/* Returns 0 if the band's cut overshot, so that a narrower band may do better. */
static int improve_pair(pair_flow *f, const contact *contacts, int32_t count, double share) {
    grow_band(f, contacts, count, share);
    int is_cut = f->size && cut_band(f);
    int32_t changed = 0;
    for (int32_t v = 0; v < f->size; v++) {
        int32_t i = f->nodes[v];
        f->in_band[i] = 0;
        if (is_cut && (f->role[v] == DSI_IN) != (f->s.part[i] == f->pair[0]))
            f->local[changed++] = i;
    }
    dsi_score before = pair_score(f);
    swap_listed(f, changed);
    int is_kept = !is_better(before, pair_score(f));
    is_kept &= f->s.members[f->pair[0]] > 0 && f->s.members[f->pair[1]] > 0;
    if (!is_kept) swap_listed(f, changed);
    return is_kept;
}

void dsi_flow_between_parts(const dsi_parts_problem *p, int32_t *part, double share, dsi_run *run) {
    const dsi_digraph *g = &p->g;
    dsi_arena arena = {run, NULL};
    pair_flow f = {.run = run};
    f.nodes = TAKE(&arena, int32_t, g->n);
    f.local = TAKE(&arena, int32_t, g->n);
    f.number = TAKE_ZEROED(&arena, int32_t, g->n);
    f.in_band = TAKE_ZEROED(&arena, uint8_t, g->n);
    f.role = TAKE(&arena, uint8_t, g->n);
    contact *contacts = TAKE(&arena, contact, g->n);
    if (!run->status) dsi_parts_load(&f.s, p, part, f.role, &arena);
    int32_t count = 0;
    /* Each node, with its closest other part. */
    for (int32_t i = 0; i < g->n && !run->status; i++) {
        if (!f.role[i] || tick_row(run, g, i)) continue;
        gather_connections(&f.s, i);
        int32_t own = part[i], other = f.s.touched[f.s.n_touched - 1];
        for (int32_t k = 1; k < f.s.n_touched; k++)
            if (f.s.connections[f.s.touched[k]].to > f.s.connections[other].to)
                other = f.s.touched[k];
        if (own != other)
            contacts[count++] = (contact){own < other ? own : other, own < other ? other : own, i};
    }
    if (!run->status) qsort(contacts, (size_t)count, sizeof *contacts, by_pair);
    int64_t give_up = flow_deadline(g, p->tuning, run);
    for (int32_t begin = 0, end = 0; begin < count && run->work < give_up && !run->status;
         begin = end) {
        f.pair[0] = contacts[begin].low;
        f.pair[1] = contacts[begin].high;
        while (end < count && contacts[end].low == f.pair[0] && contacts[end].high == f.pair[1])
            end++;
        double width = share;
        for (int k = 0; k <= NARROWINGS && !improve_pair(&f, contacts + begin, end - begin, width);
             k++)
            width /= NARROWING;
    }
    dsi_release(&arena);
}
