/* Flows between two neighbouring parts.
 *
 * For small changes the sum of their two ratios is linear in the weight between them, in their
 * volumes and in their weights to other parts. So the best change in a band is a minimum cut. It is
 * kept only if the objective itself falls. */
#include "flow/network.h"
#include "parts/state.h"

#include <stdlib.h>

enum { LAYERS = 8, NARROWINGS = 2, NARROWING = 3 }; /* A band that fails is narrowed. */

typedef struct {
    int32_t low, high, node;
} contact;

typedef struct {
    dsi_parts s;
    int32_t pair[2];
    int32_t *nodes, size, *listed;
    dsi_network net;
    uint8_t *in_band, *marks; /* Outside the band, every mark is DSI_OUT. */
    dsi_run *run;
} pair_flow;

static int by_pair(const void *first, const void *second) {
    const contact *a = first, *b = second;
    if (a->low != b->low) return a->low < b->low ? -1 : 1;
    if (a->high != b->high) return a->high < b->high ? -1 : 1;
    return (a->node > b->node) - (a->node < b->node);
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

/* Marks the nodes of the first part DSI_IN, and returns whether the flow got that far. */
static int cut_band(pair_flow *f) {
    dsi_network *net = &f->net;
    dsi_network_load(net, f->nodes, f->size, 0, f->s.parts[f->pair[0]].out);
    for (int32_t k = 0; k < f->size; k++) {
        net->vertex[f->nodes[k]].excess = signed_scaled(net, preference(f, f->nodes[k]));
        f->marks[f->nodes[k]] = DSI_FREE;
    }
    dsi_network_revive(net, f->nodes, f->size);
    if (!dsi_network_solve(net, flow_deadline(net->used, f->s.p->tuning, f->run))) return 0;
    int32_t count = 0;
    for (int32_t k = 0; k < f->size; k++)
        if (net->vertex[f->nodes[k]].excess > 0)
            f->marks[f->listed[count++] = f->nodes[k]] = DSI_IN;
    dsi_network_spread(net, DSI_IN, f->marks, f->listed, 0, count);
    return !f->run->status;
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
        int32_t i = f->listed[k];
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
        if (is_cut && (f->marks[i] == DSI_IN) != (f->s.part[i] == f->pair[0]))
            f->listed[changed++] = i;
        f->in_band[i] = 0;
        f->marks[i] = DSI_OUT;
        f->net.label[i] = FIXED;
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
    f.listed = TAKE(&arena, int32_t, g->n);
    f.in_band = TAKE_ZEROED(&arena, uint8_t, g->n);
    f.marks = TAKE_ZEROED(&arena, uint8_t, g->n);
    f.net = dsi_network_new(g, f.marks, &arena);
    uint8_t *on_boundary = TAKE(&arena, uint8_t, g->n);
    contact *contacts = TAKE(&arena, contact, g->n);
    if (!run->status) dsi_parts_load(&f.s, p, part, on_boundary, &arena);
    int32_t count = 0;
    /* Each node, with its closest other part. */
    for (int32_t i = 0; i < g->n && !run->status; i++) {
        if (!on_boundary[i] || tick_row(run, g, i)) continue;
        gather_connections(&f.s, i);
        int32_t own = part[i], other = f.s.touched[f.s.n_touched - 1];
        for (int32_t k = 1; k < f.s.n_touched; k++)
            if (f.s.connections[f.s.touched[k]].to > f.s.connections[other].to)
                other = f.s.touched[k];
        if (own != other)
            contacts[count++] = (contact){own < other ? own : other, own < other ? other : own, i};
    }
    if (!run->status) qsort(contacts, (size_t)count, sizeof *contacts, by_pair);
    int64_t give_up = flow_deadline(graph_size(g), p->tuning, run);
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
