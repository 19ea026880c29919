/* All partitions of a small graph, less those that cannot win.
 *
 * A part's weights only grow as nodes are placed, and its volume can grow by no more than is left.
 * Parts without pins are interchangeable, so they are opened in order. */
#include "parts/state.h"

enum { MAX_NODES = 32 };

typedef struct {
    const dsi_parts_problem *p;
    int32_t trial[MAX_NODES], *part;
    uint32_t members[MAX_NODES], neighbours[MAX_NODES], pinned_parts;
    double rest[MAX_NODES + 1]; /* The nodes from each one on have this volume. */
    dsi_score *best;
    int64_t give_up;
    dsi_run *run;
} enumeration;

static int is_connected(const enumeration *en, uint32_t members) {
    uint32_t reached = members & (~members + 1), before = 0;
    while (reached != before) {
        before = reached;
        for (int32_t i = 0; i < en->p->g.n; i++)
            if (reached >> i & 1) reached |= en->neighbours[i] & members;
    }
    return reached == members;
}

/* No completion scores lower. For a whole partition it is the score itself. */
static dsi_score bound(const enumeration *en, const dsi_part *parts, int32_t placed) {
    const dsi_parts_problem *p = en->p;
    double lack = -en->rest[placed] * ROUND_UP, excess = 0, ratio = 0;
    for (int32_t a = 0; a < p->k; a++) {
        double vol = lesser(parts[a].vol + en->rest[placed], greater(parts[a].vol, p->ceiling));
        ratio = with_ratio(p, ratio, (dsi_part){parts[a].out, parts[a].in, vol});
        lack += greater(p->floor - parts[a].vol, 0);
        excess += excess_of(p, parts[a]);
    }
    return (dsi_score){greater(lack, 0) + excess, ratio};
}

/* The depth is at most MAX_NODES. */
static void place(enumeration *en, const dsi_part *before, int32_t i) {
    const dsi_parts_problem *p = en->p;
    dsi_score score = bound(en, before, i);
    int32_t empty = 0;
    for (int32_t a = 0; a < p->k; a++) empty += !en->members[a];
    if (tick(en->run, 4 * p->k + i) || en->run->work > en->give_up) return;
    if (empty > p->g.n - i || !is_better(score, *en->best)) return;
    if (i == p->g.n) {
        for (int32_t a = 0; a < p->k && p->connected; a++)
            if (!is_connected(en, en->members[a])) return;
        *en->best = score;
        memcpy(en->part, en->trial, (size_t)i * sizeof *en->part);
        return;
    }
    for (int32_t a = 0, has_opened = 0; a < p->k; a++) {
        int opens = !en->members[a] && !(en->pinned_parts >> a & 1);
        if ((pin_of(p, i) >= 0 && pin_of(p, i) != a) || (opens && has_opened++)) continue;
        dsi_part parts[MAX_NODES];
        memcpy(parts, before, (size_t)p->k * sizeof *parts);
        parts[a].vol += p->g.vol[i];
        for (int64_t e = p->g.ptr[i]; e < p->g.ptr[i + 1] && p->g.adj[e] < i; e++) {
            int32_t b = en->trial[p->g.adj[e]];
            if (b == a) continue;
            parts[a].out += out_at(&p->g, e);
            parts[b].in += out_at(&p->g, e);
            parts[a].in += in_at(&p->g, e);
            parts[b].out += in_at(&p->g, e);
        }
        en->trial[i] = a;
        en->members[a] ^= UINT32_C(1) << i;
        place(en, parts, i + 1);
        en->members[a] ^= UINT32_C(1) << i;
    }
}

int dsi_enumerate_parts(const dsi_parts_problem *p, int64_t work, int32_t *part, dsi_score *best,
                        dsi_run *run) {
    const dsi_digraph *g = &p->g;
    if (g->n > MAX_NODES) return 0;
    enumeration en = {.p = p, .part = part, .best = best, .give_up = run->work + work, .run = run};
    dsi_part parts[MAX_NODES] = {{0, 0, 0}};
    for (int32_t i = g->n - 1; i >= 0; i--) {
        en.rest[i] = en.rest[i + 1] + g->vol[i];
        if (pin_of(p, i) >= 0) en.pinned_parts |= UINT32_C(1) << pin_of(p, i);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++)
            en.neighbours[i] |= UINT32_C(1) << g->adj[e];
    }
    place(&en, parts, 0);
    return !run->status && run->work <= en.give_up;
}
