/* The part of the search that every effort runs.
 *
 * Contraction adds up the two directions, so it hides the cuts that are thin one way only. Flows
 * find those. They need a part of the graph to drain into, which an even cut supplies. */
#include "search/search.h"

enum { MAX_PLANS = 5 };
static const dsi_step MOVES = {.kind = DSI_MOVES};

typedef struct {
    uint8_t *side;
    dsi_measures measures;
    dsi_score score;
} cut;

typedef struct {
    dsi_problem p;
    const dsi_opening_tuning *tuning;
    dsi_opening out;
    cut best, even, walked;
    int is_polished;           /* The best cut, as it is now, has had its band and its moves. */
    dsi_plan plans[MAX_PLANS]; /* These wait to be run side by side. */
    int32_t count;
    dsi_arena scratch; /* It holds their arrays. */
    dsi_run *run;
} opening;

static int is_even(const opening *o, const cut *c) {
    double smaller = lesser(c->measures.vol[0], c->measures.vol[1]);
    return smaller >= o->p.tuning->starts.even_share * o->p.g.total;
}

static cut scored(const opening *o, uint8_t *side, dsi_measures m) {
    return (cut){side, m, score_of(o->p.floors, m.leaving[1], m.vol)};
}

static dsi_measures mirrored(dsi_measures m) {
    return (dsi_measures){{m.leaving[1], m.leaving[0]}, {m.vol[1], m.vol[0]}};
}

static void copy_cut(cut *to, cut from, int32_t n) {
    memcpy(to->side, from.side, (size_t)n);
    *to = (cut){to->side, from.measures, from.score};
}

/* Takes a cut, or its mirror image if that is better. Returns whether it is the best so far. */
static int offer(opening *o, uint8_t *side, dsi_measures m) {
    cut c = scored(o, side, m), mirror = scored(o, side, mirrored(m));
    if (is_better(mirror.score, c.score)) {
        swap_sides(o->p.g.n, side);
        c = mirror;
    }
    int evenness = is_even(o, &c) - is_even(o, &o->even);
    if (evenness > 0 || (evenness == 0 && is_better(c.score, o->even.score)))
        copy_cut(&o->even, c, o->p.g.n);
    int is_best = is_better(c.score, o->best.score);
    if (is_best) copy_cut(&o->best, c, o->p.g.n);
    if (is_best) o->is_polished = 0;
    return is_best;
}

/* The plan goes on from `start`, unless that is NULL. */
static dsi_plan *add_plan(opening *o, const cut *start, dsi_step step) {
    dsi_plan *plan = &o->plans[o->count++];
    *plan = (dsi_plan){.steps = {step}, .n_steps = 1, .seed = random_bits(o->run)};
    plan->side = TAKE(&o->scratch, uint8_t, o->p.g.n);
    plan->has_cut = start && !o->run->status;
    if (plan->has_cut) {
        memcpy(plan->side, start->side, (size_t)o->p.g.n);
        plan->measures = start->measures;
    }
    return plan;
}

static int report_best(void *context) {
    const opening *o = context;
    return o->out.report(o->out.context, o->best.side, o->best.measures);
}

/* Runs the plans that wait, and reports the best cut if it is new. */
static void play(opening *o) {
    int has_gained = 0;
    dsi_run_plans(&o->p, o->plans, o->count, 1, o->run);
    for (dsi_plan *plan = o->plans; plan < o->plans + o->count; plan++) {
        if (plan->drift && plan->has_cut)
            copy_cut(&o->walked, scored(o, plan->side, plan->measures), o->p.g.n);
        if (plan->has_cut) has_gained |= offer(o, plan->side, plan->measures);
        if (plan->even && !o->run->status)
            has_gained |= offer(o, plan->even, dsi_measure(&o->p.g, plan->even));
    }
    o->count = 0;
    dsi_release(&o->scratch);
    if (has_gained && dsi_call_out(report_best, o)) o->run->status = DSI_STOPPED;
}

static void start(opening *o) {
    const dsi_problem *p = &o->p;
    dsi_arena arena = {o->run, NULL};
    o->walked = (cut){.side = TAKE(&arena, uint8_t, p->g.n), .score = {INFINITY, INFINITY}};
    dsi_plan *multilevel = add_plan(o, NULL, (dsi_step){DSI_MULTILEVEL, .tries = o->tuning->tries});
    multilevel->even = TAKE(&o->scratch, uint8_t, p->g.n);
    if (!p->is_symmetric) add_plan(o, NULL, (dsi_step){.kind = DSI_WALK})->drift = o->out.drift;
    if (o->out.given) {
        cut given = scored(o, o->out.given, dsi_measure(&p->g, o->out.given));
        add_plan(o, &given, MOVES);
    }
    play(o);
    if (!p->is_symmetric) o->p.drift = o->out.drift;
    /* A walk's cut is rough, and moves on it are dear, so it gets them only if it comes near. */
    if (o->walked.score.ratio < o->tuning->near_walk * o->even.score.ratio) {
        add_plan(o, &o->walked, MOVES);
        play(o);
    }
    dsi_release(&arena);
}

/* The flow drains side s of the cut, and most of the other side, into the hubs of the other. */
static void add_flow(opening *o, const cut *from, uint8_t s, double rate, double hub_factor) {
    dsi_step step = {DSI_POCKETS, .as_side = s, .rate = rate, .hub_factor = hub_factor};
    step.spares_side = 1;
    add_plan(o, from, step);
    /* Two such flows at once would double the memory, so on a huge graph they take turns. */
    if (o->p.g.ptr[o->p.g.n] > DSI_HUGE_LEVEL) play(o);
}

/* A good even cut has the sets that are hard to leave on side 1, and those hard to enter on
 * side 0. */
static void flow_through_halves(opening *o) {
    for (uint8_t s = 0; s < 2 && !o->run->status; s++) {
        if (!o->p.may_be_smaller[s] && !o->p.is_symmetric) continue;
        double rate = o->tuning->rate_share * o->best.score.ratio;
        add_flow(o, &o->even, s, rate, o->p.tuning->hubs.halves_factor);
    }
    play(o);
}

static void add_polish(opening *o) {
    o->is_polished = 1;
    dsi_measures m = o->best.measures;
    /* Arcs the other way fill the band and carry no flow, so they earn it more room. */
    double width = lesser(o->tuning->band_share * greater(m.leaving[0] / m.leaving[1], 1), 1);
    add_plan(o, &o->best, (dsi_step){DSI_BAND, .band_share = width});
    if (o->p.is_symmetric || !o->p.may_be_smaller[0] || !o->p.may_be_smaller[1]) return;
    /* A few moves can make the other direction the thin one. */
    dsi_plan *plan = add_plan(o, &o->best, MOVES);
    plan->measures = mirrored(m);
    if (plan->has_cut) swap_sides(o->p.g.n, plan->side);
}

static void add_pockets(opening *o, uint8_t s, double rate, double hub_factor) {
    add_plan(o, NULL,
             (dsi_step){DSI_POCKETS, .as_side = s, .rate = rate, .hub_factor = hub_factor});
}

/* The even cut may have run through the best set, or through a better one that faces the other way.
 * So these flows drain into hubs from all over the graph. */
static void add_flows_across_halves(opening *o) {
    uint8_t smaller = o->best.measures.vol[1] <= o->best.measures.vol[0];
    add_flow(o, &o->best, smaller, o->best.score.ratio, 1);
    if (!o->p.is_symmetric && o->p.may_be_smaller[!smaller])
        add_pockets(o, !smaller, o->tuning->rate_share * o->best.score.ratio, 1);
}

/* Returns whether the best cut has changed enough for another round. */
static int improve(opening *o, int is_first) {
    dsi_score before = o->best.score;
    /* Without direction, contraction has hidden no large set from an even cut that leads. */
    int needs_halves = is_even(o, &o->best) ? !o->p.is_symmetric : is_first;
    if (needs_halves) flow_through_halves(o);
    if (o->run->status) return 0;
    if (is_first && o->p.has_floor) {
        /* The best cut is then often a union of sets, of which one start finds only some. */
        dsi_step step = {DSI_MULTILEVEL, .tries = o->tuning->tries, .by_drift = 1};
        dsi_plan *plan = add_plan(o, NULL, step);
        plan->steps[plan->n_steps++] = (dsi_step){.kind = DSI_CROSS};
        plan->mate = o->best.side;
    }
    if (!is_even(o, &o->best) && (needs_halves || is_first)) {
        before = o->best.score;
        add_flows_across_halves(o);
    } else if (is_first && !needs_halves) {
        /* A pocket that coarsening has buried is small, so very many hubs can look for it. */
        add_pockets(o, 1, o->best.score.ratio, o->p.has_floor ? 1 : INFINITY);
    }
    if (!o->is_polished) add_polish(o);
    play(o);
    return gain_between(before, o->best.score) > o->tuning->repeat_gain;
}

static void open_search(void *context, int32_t index, dsi_run *run) {
    opening *o = context;
    (void)index;
    start(o);
    for (int k = 0; k < o->tuning->max_repeats && !run->status && improve(o, k == 0); k++) continue;
}

void dsi_open_search(const dsi_problem *p, dsi_opening out, int32_t workers, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_tuning tuning = *p->tuning;
    tuning.flows.budget = tuning.opening.flow_budget;
    opening o = {
        .p = *p, .tuning = &tuning.opening, .out = out, .scratch = {run, NULL}, .run = run};
    o.p.tuning = &tuning;
    o.best = (cut){.side = TAKE(&arena, uint8_t, p->g.n), .score = {INFINITY, INFINITY}};
    o.even = (cut){.side = out.even, .score = {INFINITY, INFINITY}};
    if (!run->status) dsi_with_team(run, workers, open_search, &o);
    dsi_release(&o.scratch);
    dsi_release(&arena);
}
