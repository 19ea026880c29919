/* Multilevel search on the directed ratio itself.
 *
 * The graph is contracted level by level, cut at the top, and refined by moves on the way back.
 * Most of the cost lies in the finest levels, so several tries share those: they fork at a small
 * level. The best few candidates are refined from there down, and fewer are kept at each level. */
#include "coarsen/coarsen.h"
#include "search/search.h"

enum { MAX_CANDIDATES = 8, TASKS = 2 };
enum { LATE_ENTRANTS = 4 }; /* An even cut, two lone aggregates and the slow mode's cut. */

static const double LEAST_GROWN = 0.03; /* A side at the top is grown to at least this share. */
/* A lone aggregate within this factor of the leader joins the race. */
static const double PROMISING_NODE = 1.5;

typedef struct {
    dsi_score score;
    uint8_t *side;
} candidate;

/* Grows each side in turn from a random node to a random share, mostly a small one, and keeps the
 * better. */
static void cut_top(const dsi_problem *p, const dsi_digraph *g, uint8_t *side, uint8_t *spare,
                    dsi_run *run) {
    dsi_score scores[2];
    for (int s = 0; s < 2; s++) {
        uint8_t *trial = s ? spare : side;
        dsi_floors grown = p->floors;
        double draw = random_unit(run), share = LEAST_GROWN + (0.5 - LEAST_GROWN) * draw * draw;
        grown.of[s] = greater(grown.of[s], share * g->total);
        memset(trial, !s, (size_t)g->n);
        trial[random_below(run, g->n)] = (uint8_t)s;
        scores[s] = dsi_refine_level(p, g, grown, trial, run);
    }
    if (is_better(scores[1], scores[0])) memcpy(side, spare, (size_t)g->n);
}

/* Moves candidates[count] to its rank among those before it, unless it ties with one. Returns the
 * new count. */
static int rank(candidate *candidates, int count) {
    candidate newcomer = candidates[count];
    int k = 0;
    while (k < count && is_better(candidates[k].score, newcomer.score)) k++;
    if (k < count && !is_better(newcomer.score, candidates[k].score)) return count;
    memmove(candidates + k + 1, candidates + k, (size_t)(count - k) * sizeof *candidates);
    candidates[k] = newcomer;
    return count + 1;
}

/* Sorts the candidates, with the repeats behind the others. Returns how many differ. */
static int rank_all(candidate *candidates, int count) {
    int ranked = 0;
    for (int k = 0; k < count; k++) {
        candidate next = candidates[k];
        candidates[k] = candidates[ranked];
        candidates[ranked] = next;
        ranked = rank(candidates, ranked);
    }
    return ranked;
}

typedef struct {
    const dsi_problem *p;
    dsi_hierarchy h;
    int64_t task_work;
    int kept; /* Each task keeps so many candidates, and has one more as a spare. */
    candidate candidates[TASKS * (MAX_CANDIDATES + 1)];
    int count;
    float *mode; /* Unless it is NULL, this slow mode goes down the levels beside the candidates. */
    double mode_work;
    int mode_races; /* On this level, the mode's cut becomes one more candidate. */
    dsi_leads leads;
    dsi_score even_score;
} race;

/* Cuts the top level from above, again and again. */
static void try_forks(race *r, int32_t task, dsi_run *run) {
    candidate *candidates = r->candidates + task * (r->kept + 1);
    dsi_hierarchy h;
    dsi_hierarchy_fork(&h, &r->h, run);
    uint8_t *spare = TAKE(h.arenas, uint8_t, h.levels[0].g.n);
    for (int count = 0; run->work <= r->task_work && !run->status;) {
        while (dsi_add_level(&h)) continue;
        cut_top(r->p, &h.levels[h.top].g, candidates[count].side, spare, run);
        candidates[count].score = dsi_descend(r->p, &h, candidates[count].side);
        count = rank(candidates, count);
        count -= count > r->kept;
    }
    dsi_hierarchy_close(&h);
}

/* The slow mode ignores direction, so only moves can tell which way round its cut is thinner. */
static dsi_score refine_both_ways(const dsi_problem *p, const dsi_digraph *g, dsi_floors floors,
                                  uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    uint8_t *mirror = TAKE(&arena, uint8_t, g->n);
    for (int32_t i = 0; i < g->n && mirror; i++) mirror[i] = !side[i];

    dsi_score best = dsi_refine_level(p, g, floors, side, run);
    if (!run->status) {
        dsi_score mirrored = dsi_refine_level(p, g, floors, mirror, run);
        if (is_better(mirrored, best)) {
            best = mirrored;
            memcpy(side, mirror, (size_t)g->n);
        }
    }
    dsi_release(&arena);
    return best;
}

/* Cuts the top level evenly along the slow mode, and refines that cut under the given floors. */
static dsi_score cut_mode(const race *r, dsi_floors floors, uint8_t *side, dsi_run *run) {
    dsi_problem level = with_balance(r->p, r->p->tuning->starts.even_share);
    level.g = r->h.levels[r->h.top].g;
    if (!run->status) dsi_cut_mode(&level, r->mode, side, run);
    if (run->status) return (dsi_score){INFINITY, INFINITY};
    if (r->p->is_symmetric || r->h.top == 0)
        return dsi_refine_level(r->p, &level.g, floors, side, run);
    return refine_both_ways(r->p, &level.g, floors, side, run);
}

static void cut_evenly(race *r, dsi_run *run) {
    r->even_score =
        cut_mode(r, with_balance(r->p, r->p->tuning->starts.even_share).floors, r->leads.even, run);
}

/* Job k runs a task of tries, and the jobs after those begin the slow mode and find the thin
 * clusters. */
static void start_race(void *context, int32_t k, dsi_run *run) {
    race *r = context;
    if (k < TASKS)
        try_forks(r, k, run);
    else if (k == TASKS)
        dsi_slow_mode(&r->h, r->mode_work, r->mode, run);
    else
        dsi_mark_thin_clusters(&r->h, r->leads.is_thin, run);
}

/* Job k takes a candidate down to the top level that is left, and the job after those the slow
 * mode. */
static void advance_race(void *context, int32_t k, dsi_run *run) {
    race *r = context;
    const dsi_level *level = &r->h.levels[r->h.top];
    if (k < r->count) {
        project(level, r->candidates[k].side);
        r->candidates[k].score =
            dsi_refine_level(r->p, &level->g, r->p->floors, r->candidates[k].side, run);
    } else {
        dsi_refine_mode(level, r->mode_work, r->mode, run);
        if (r->h.top == 0) cut_evenly(r, run);
        if (r->mode_races)
            r->candidates[k].score = cut_mode(r, r->p->floors, r->candidates[k].side, run);
    }
}

/* An aggregate that is nearly a cut joins the race, since the levels above may have buried it. */
static int add_best_aggregate(race *r, int count, dsi_run *run) {
    const dsi_digraph *g = &r->h.levels[r->h.top].g;
    for (uint8_t s = 0; s < (g->out == g->in ? 1 : 2) && !run->status; s++) {
        int32_t i = dsi_best_node(g, r->p->floors, s);
        if (i < 0) continue;
        double ratio = (s ? g->out_degree[i] : g->in_degree[i]) / g->vol[i];
        if (!(ratio < PROMISING_NODE * r->candidates[0].score.ratio)) continue;
        memset(r->candidates[count].side, !s, (size_t)g->n);
        r->candidates[count].side[i] = s;
        r->candidates[count].score =
            dsi_refine_level(r->p, g, r->p->floors, r->candidates[count].side, run);
        count = rank(r->candidates, count);
    }
    return count;
}

/* The place of the best even candidate, or `count`. The candidates are cuts of `level`. */
static int first_even(const race *r, const dsi_digraph *level, int count) {
    double least = r->p->tuning->starts.even_share * level->total;
    for (int k = 0; k < count; k++) {
        double vol = 0;
        for (int32_t i = 0; i < level->n; i++) vol += level->vol[i] * BIT[r->candidates[k].side[i]];
        if (lesser(vol, level->total - vol) >= least) return k;
    }
    return count;
}

/* Keeps so many of the best candidates. A small set is at its best on a coarse level, where an even
 * cut is still rough, so the best even one stays too. Returns the new count. */
static int keep_leaders(race *r, int leaders, int count) {
    if (count <= leaders) return count;
    int even = r->leads.even ? first_even(r, &r->h.levels[r->h.top].g, count) : count;
    if (even < leaders || even == count) return leaders;
    double near = r->p->tuning->starts.near_even * r->candidates[0].score.ratio;
    if (r->candidates[even].score.ratio > near) return leaders;

    candidate displaced = r->candidates[leaders];
    r->candidates[leaders] = r->candidates[even];
    r->candidates[even] = displaced;
    return leaders + 1;
}

/* The best even candidate takes the place of the slow mode's cut, if it is better. */
static void choose_even(race *r, int count) {
    int k = first_even(r, &r->p->g, count);
    if (k < count && is_better(r->candidates[k].score, r->even_score))
        memcpy(r->leads.even, r->candidates[k].side, (size_t)r->p->g.n);
}

/* Takes the candidates down to the finest level, and fewer of them the finer a level is. Returns
 * how many arrive. */
static int run_race(race *r, int count, dsi_run *run) {
    const dsi_starts *tuning = &r->p->tuning->starts;
    double budget = tuning->race_share * greater((double)graph_size(&r->p->g), tuning->small_size);
    int has_mode = r->mode != NULL;
    while (!run->status) {
        count = add_best_aggregate(r, keep_leaders(r, r->kept, count), run);
        if (r->h.top == 0) break;

        double affordable = budget / (double)graph_size(&r->h.levels[r->h.top - 1].g);
        if (count > affordable) count = keep_leaders(r, (int)greater(affordable, 1), count);
        dsi_drop_level(&r->h);
        r->count = count;
        /* On the finest level, pockets are slower than any even cut and drown it out. On a coarse
         * one they lie inside aggregates. */
        r->mode_races = has_mode && r->h.top > 0 && affordable >= 2;
        dsi_parallel(run, count + has_mode, advance_race, r);
        count = rank_all(r->candidates, count + r->mode_races);
    }
    return count;
}

dsi_score dsi_multilevel(const dsi_problem *p, double tries, uint8_t *side, dsi_leads leads,
                         dsi_run *run) {
    const dsi_starts *tuning = &p->tuning->starts;
    double size = (double)graph_size(&p->g);
    double counted_size = greater(size, tuning->least_size);
    dsi_arena arena = {run, NULL};
    race r = {.p = p, .leads = leads};
    r.task_work = (int64_t)(tries * counted_size / TASKS);
    r.kept = (int)greater(lesser(tuning->rivals, MAX_CANDIDATES), 1);
    r.mode = leads.even ? TAKE(&arena, float, p->g.n) : NULL;
    r.mode_work = mode_work(tuning->mode_steps, counted_size);

    int count = TASKS * (r.kept + 1);
    for (int k = 0; k < count || k < r.kept + LATE_ENTRANTS; k++)
        r.candidates[k] = (candidate){{INFINITY, INFINITY}, TAKE(&arena, uint8_t, p->g.n)};
    dsi_hierarchy_open(&r.h, &p->g, p->drift, NULL, p->tuning, run);
    while ((double)graph_size(&r.h.levels[r.h.top].g) > tuning->fork_share * size)
        if (!dsi_add_level(&r.h)) break;

    dsi_parallel(run, leads.even ? TASKS + 2 : TASKS, start_race, &r);
    if (leads.even && r.h.top == 0) cut_evenly(&r, run);
    count = rank_all(r.candidates, count);
    while (r.candidates[count - 1].score.shortfall == INFINITY && count > 1) count--;
    count = run_race(&r, count, run);

    if (leads.even && !run->status) choose_even(&r, count);
    if (!run->status) memcpy(side, r.candidates[0].side, (size_t)p->g.n);
    dsi_hierarchy_close(&r.h);
    dsi_release(&arena);
    return r.candidates[0].score;
}
