/* One multilevel pass over k parts: contract, find or reshape a partition at the top, and refine it
 * on the way back. Floors are only priced on the coarse levels, and enforced on the finest. */
#include "coarsen/coarsen.h"
#include "parts/state.h"

enum { LANES = 2, MAX_PAIRED_PARTS = 1 << 14 };
static const double HEAVIEST_AGGREGATE = 0.125; /* It is a share of an even part. */
/* Coarse nodes are too heavy for a floor above this much of an even share. */
static const double TIGHTEST_FLOOR = 0.96;
static const double LEAST_EVENNESS = 0.5, GREATEST_EVENNESS = 0.95;
static const double TOP_PASSES =
    4; /* A fresh partition of the top is annealed for so many passes. */

typedef struct {
    dsi_parts_problem p; /* Its graph is the top level. */
    dsi_parts_step step;
    int64_t lane_work;
    int32_t *part[LANES];
    dsi_score score[LANES];
} top_search;

static void from_scratch(const dsi_parts_problem *p, int by_merging, int32_t *part, dsi_run *run) {
    int32_t count = by_merging ? p->g.n : p->k;
    double evenness = LEAST_EVENNESS + (GREATEST_EVENNESS - LEAST_EVENNESS) * random_unit(run);
    for (int32_t i = 0; i < p->g.n; i++) part[i] = i;
    if (!by_merging) dsi_bisect_into_parts(p, evenness, part, run);
    if (!run->status && !dsi_merge_pieces(p, part, count, 0, run)) part[0] = -1;
}

/* The first lane starts by merging and the second by bisection. Both then split and merge parts. */
static void search_top(void *context, int32_t lane, dsi_run *run) {
    top_search *s = context;
    const dsi_parts_problem *p = &s->p;
    size_t bytes = (size_t)p->g.n * sizeof(int32_t);
    dsi_arena arena = {run, NULL};
    int32_t *best = s->part[lane], *trial = TAKE(&arena, int32_t, p->g.n);
    if (s->step.kind == DSI_FRESH && !run->status) from_scratch(p, lane == 0, best, run);
    if (run->status || best[0] < 0) goto done;
    s->score[lane] = dsi_move_parts(p, best, TOP_PASSES * (s->step.kind == DSI_FRESH),
                                    s->step.temperature, 0, run);
    while (run->work < s->lane_work && !tick(run, p->g.n)) {
        memcpy(trial, best, bytes);
        int32_t count = dsi_split_parts(p, trial, p->k, run);
        if (run->status || !dsi_merge_pieces(p, trial, count, 0, run)) continue;
        dsi_score score = dsi_move_parts(p, trial, 0, 0, 0, run);
        if (!is_better(score, s->score[lane])) continue;
        s->score[lane] = score;
        memcpy(best, trial, bytes);
    }
done:
    dsi_release(&arena);
}

static dsi_parts_problem on_top(dsi_parts_problem p, const dsi_hierarchy *h) {
    p.g = h->levels[h->top].g;
    p.tag = h->levels[h->top].group;
    p.floor = lesser(p.floor, TIGHTEST_FLOOR * p.g.total / p.k);
    p.ceiling = greater(p.ceiling, p.g.total / p.k / TIGHTEST_FLOOR);
    return p;
}

/* Returns whether it has a partition of the top level. */
static int solve_top(const dsi_parts_problem *p, dsi_parts_step step, double size, int32_t *part,
                     dsi_run *run) {
    dsi_arena arena = {run, NULL};
    top_search s = {.p = *p, .step = step, .lane_work = (int64_t)(step.tries * size / LANES)};
    for (int lane = 0; lane < LANES; lane++) {
        s.score[lane] = (dsi_score){INFINITY, INFINITY};
        s.part[lane] = TAKE(&arena, int32_t, p->g.n);
        if (s.part[lane]) memcpy(s.part[lane], part, (size_t)p->g.n * sizeof *part);
    }
    dsi_parallel(run, LANES, search_top, &s);
    int winner = is_better(s.score[1], s.score[0]);
    int has_one = !run->status && s.score[winner].shortfall < INFINITY;
    if (has_one) memcpy(part, s.part[winner], (size_t)p->g.n * sizeof *part);
    dsi_release(&arena);
    return has_one;
}

static int pass(const dsi_parts_problem *p, dsi_parts_step step, int32_t *part, dsi_run *run) {
    dsi_hierarchy h;
    dsi_hierarchy_open(&h, &p->g, NULL, p->tag, p->tuning, run);
    h.top_nodes = (int32_t)lesser((double)step.top_nodes * p->k, p->g.n);
    h.heaviest = lesser(h.heaviest, HEAVIEST_AGGREGATE / p->k);
    while (dsi_add_level(&h)) continue;
    while (h.top > 0 && h.levels[h.top].g.n < 2 * (int64_t)p->k) dsi_drop_level(&h);
    dsi_parts_problem level = on_top(*p, &h);
    for (int32_t i = 0; i < level.g.n && !run->status; i++)
        part[i] = level.tag ? level.tag[i] / p->tag_unit : 0;
    int has_one = !run->status;
    if (step.kind != DSI_CYCLE && has_one)
        has_one = solve_top(&level, step, (double)graph_size(&p->g), part, run);
    while (h.top > 0 && has_one && !run->status) {
        dsi_move_parts(&level, part, step.passes, step.temperature, 0, run);
        dsi_drop_level(&h);
        level = on_top(*p, &h);
        for (int32_t i = level.g.n - 1; i >= 0; i--) part[i] = part[h.levels[h.top].parent[i]];
    }
    dsi_hierarchy_close(&h);
    return has_one && !run->status;
}

static int make_connected(const dsi_parts_problem *p, int32_t *part, dsi_run *run) {
    int32_t count = dsi_connected_pieces(&p->g, part, run);
    return !run->status && dsi_merge_pieces(p, part, count, 1, run);
}

typedef struct {
    dsi_parts_problem p;
    dsi_parts_step step;
    int32_t *part;
    dsi_score score;
} request;

static void take_step(void *context, int32_t index, dsi_run *run) {
    request *r = context;
    const dsi_parts_problem *p = &r->p;
    (void)index;
    if (r->step.kind == DSI_MEND ? !dsi_merge_pieces(p, r->part, p->k, 0, run)
                                 : !pass(p, r->step, r->part, run))
        return;
    int has_flows = r->step.band_share > 0 && p->g.out == p->g.in;
    if (has_flows) {
        dsi_move_parts(p, r->part, r->step.passes, r->step.temperature, 0, run);
        if (!run->status) dsi_flow_between_parts(p, r->part, r->step.band_share, run);
    }
    if (run->status || (p->connected && !make_connected(p, r->part, run))) return;
    double passes = has_flows && !p->connected ? 0 : r->step.passes;
    r->score = dsi_move_parts(p, r->part, passes, r->step.temperature, 1, run);
}

dsi_score dsi_take_parts_step(dsi_parts_problem p, dsi_parts_step step, const int32_t *pin,
                              const int32_t *mate, int32_t *part, int32_t workers, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int keeps_parts = step.kind == DSI_CYCLE || step.kind == DSI_RESHAPE;
    if (p.k > MAX_PAIRED_PARTS) mate = NULL; /* The tags would overflow. */
    /* Levels keep each node's tag: its part, its mate's part and whether it is pinned. */
    int32_t *tag = pin || keeps_parts ? TAKE(&arena, int32_t, p.g.n) : NULL;
    p.tag_unit = mate ? 2 * p.k : 2;
    for (int32_t i = 0; tag && i < p.g.n; i++) {
        int is_pinned = pin && pin[i] >= 0;
        int32_t own = is_pinned ? pin[i] : keeps_parts ? part[i] : 0;
        tag[i] = own * p.tag_unit + (mate ? 2 * mate[i] : 0) + is_pinned;
    }
    p.tag = tag;
    request r = {p, step, part, {INFINITY, INFINITY}};
    dsi_with_team(run, workers, take_step, &r);
    dsi_release(&arena);
    return r.score;
}
