/* The part of the search that every effort runs.
 *
 * Contraction adds up the two directions, so it hides the cuts that are thin one way only. Flows
 * find those. They drain the graph into some hubs, and cannot find a set that holds one. So each
 * flow keeps the hubs out of a place where a good set may lie: one side of an even cut, the best
 * set so far, or the thin clusters of a coarse level. */
#include "search/search.h"

enum { MAX_PLANS = 6 };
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
    uint8_t *is_thin;          /* It marks the thin clusters. */
    dsi_sets_met met;          /* It has a signature only under a floor. */
    int has_band, has_mirror;  /* The best cut, as it is now, has had these refinements. */
    int needs_more_hubs;       /* Some flow has jammed that could have had more hubs. */
    int drains_into_half;      /* After such a jam, all of the other half serves as hubs. */
    dsi_plan plans[MAX_PLANS]; /* These wait to be run side by side. */
    int32_t count;
    dsi_arena scratch; /* It holds their arrays. */
    dsi_run *run;
} opening;

/* ---- The cuts so far ---- */

static int is_even(const opening *o, const cut *c) {
    double smaller = lesser(c->measures.vol[0], c->measures.vol[1]);
    return smaller >= o->p.tuning->starts.even_share * o->p.g.total;
}

static uint8_t smaller_side(const cut *c) {
    return c->measures.vol[1] <= c->measures.vol[0];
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
    cut c = scored(o, side, m);
    cut mirror = scored(o, side, mirrored(m));
    if (is_better(mirror.score, c.score)) {
        swap_sides(o->p.g.n, side);
        c = mirror;
    }

    /* An even cut beats one that is not, whatever their ratios. */
    int evenness = is_even(o, &c) - is_even(o, &o->even);
    if (evenness > 0 || (evenness == 0 && is_better(c.score, o->even.score)))
        copy_cut(&o->even, c, o->p.g.n);

    if (!is_better(c.score, o->best.score)) return 0;
    copy_cut(&o->best, c, o->p.g.n);
    o->has_band = 0;
    o->has_mirror = 0;
    return 1;
}

/* ---- Plans ---- */

/* The plan goes on from `start`, unless that is NULL. */
static dsi_plan *add_plan(opening *o, const cut *start, dsi_step step) {
    dsi_plan *plan = &o->plans[o->count++];
    *plan = (dsi_plan){.steps = {step}, .n_steps = 1, .seed = random_bits(o->run)};
    plan->side = TAKE(&o->scratch, uint8_t, o->p.g.n);
    if (o->met.signature) plan->met.signature = TAKE_ZEROED(&o->scratch, uint32_t, o->p.g.n);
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

static void add_sets_of(opening *o, const dsi_plan *plan) {
    uint32_t *signature = o->met.signature;
    for (int32_t i = 0; i < o->p.g.n; i++)
        signature[i] = signed_with(signature[i], plan->met.signature[i]);
    if (plan->has_cut) add_set(&o->met, plan->side, o->p.g.n);
    keep_most_promising(&o->met, plan->met.most_promising, o->best.score.ratio);
}

/* Runs the plans that wait, and reports the best cut if it is new. */
static void run_waiting(opening *o) {
    int has_gained = 0;
    dsi_run_plans(&o->p, o->plans, o->count, 1, o->run);
    for (dsi_plan *plan = o->plans; plan < o->plans + o->count; plan++) {
        o->needs_more_hubs |= plan->needs_more_hubs;
        if (plan->drift && plan->has_cut)
            copy_cut(&o->walked, scored(o, plan->side, plan->measures), o->p.g.n);
        if (o->met.signature && !o->run->status) add_sets_of(o, plan);
        if (plan->has_cut) has_gained |= offer(o, plan->side, plan->measures);
        if (plan->leads.even && !o->run->status)
            has_gained |=
                offer(o, plan->leads.even, dsi_measure_on_team(&o->p.g, plan->leads.even, o->run));
    }
    o->count = 0;
    dsi_release(&o->scratch);
    if (has_gained && dsi_call_out(report_best, o)) o->run->status = DSI_STOPPED;
}

/* ---- Refining a cut ---- */

static void add_band(opening *o, const cut *c) {
    /* Arcs the other way fill the band and carry no flow, so they earn it more room. */
    double other_way = greater(c->measures.leaving[0] / c->measures.leaving[1], 1);
    double share = lesser(o->tuning->band_share * other_way, 1);
    add_plan(o, c, (dsi_step){DSI_BAND, .band_share = share});
}

/* Flows aim a little below the best ratio, which makes them quicker. */
static double flow_rate(const opening *o) {
    return o->tuning->rate_share * o->best.score.ratio;
}

/* A few moves, or a flow inside the smaller side, can make the other direction the thin one. */
static void add_mirror(opening *o) {
    if (o->p.is_symmetric || !o->p.may_be_smaller[0] || !o->p.may_be_smaller[1]) return;
    /* The flows across the graph look inside a small side. */
    double smaller = lesser(o->best.measures.vol[0], o->best.measures.vol[1]);
    if (smaller < o->tuning->mirrored_share * o->p.g.total) return;
    dsi_plan *plan = add_plan(o, &o->best, MOVES);
    plan->measures = mirrored(o->best.measures);
    if (plan->has_cut) swap_sides(o->p.g.n, plan->side);

    plan->steps[plan->n_steps++] =
        (dsi_step){DSI_POCKETS, .as_side = !smaller_side(&o->best), .rate = flow_rate(o),
                   .hub_factor = INFINITY, .spares_side = 1};
}

/* ---- The starts ---- */

static void start(opening *o) {
    const dsi_problem *p = &o->p;
    dsi_arena arena = {o->run, NULL};
    o->walked = (cut){.side = TAKE(&arena, uint8_t, p->g.n), .score = {INFINITY, INFINITY}};
    dsi_plan *multilevel = add_plan(o, NULL, (dsi_step){DSI_MULTILEVEL, .tries = o->tuning->tries});
    multilevel->leads = (dsi_leads){TAKE(&o->scratch, uint8_t, p->g.n), o->is_thin};
    if (!p->is_symmetric) {
        dsi_plan *walk = add_plan(o, NULL, (dsi_step){.kind = DSI_WALK});
        walk->drift = o->out.drift;
    }
    if (o->out.given) {
        cut given = scored(o, o->out.given, dsi_measure_on_team(&p->g, o->out.given, o->run));
        add_plan(o, &given, MOVES);
    }
    run_waiting(o);
    if (!p->is_symmetric) o->p.drift = o->out.drift;

    /* A walk's cut is rough, and moves on it are dear, so it gets them only if it comes near. */
    if (o->walked.score.ratio < o->tuning->near_walk * o->even.score.ratio) {
        add_plan(o, &o->walked, MOVES);
        run_waiting(o);
    }
    dsi_release(&arena);
}

/* Along a short border a band costs little, and can gain a large factor. That spares the flows
 * through the whole graph, which are slow to find a large set. */
static void refine_short_border(opening *o) {
    double ratio = o->even.score.ratio;
    const dsi_measures *m = &o->even.measures;
    double both_ways = (m->leaving[0] + m->leaving[1]) / lesser(m->vol[0], m->vol[1]);
    int is_short = both_ways * o->p.unit < o->tuning->short_border;
    int is_near = ratio < o->p.tuning->starts.near_even * o->best.score.ratio;
    if (o->run->status || !is_short || !is_near) return;
    add_band(o, &o->even);
    run_waiting(o);
    o->has_band = is_even(o, &o->best);
}

/* ---- Flows ---- */

/* Two flows at once would double the memory, so on a huge graph they take turns. */
static void run_if_huge(opening *o) {
    if (entry_count(&o->p.g) > DSI_HUGE_LEVEL) run_waiting(o);
}

/* A good even cut has the sets that are hard to leave on side 1, and those hard to enter on side 0.
 * Each flow drains one side, and most of the other, into the hubs of the other. */
static void drain_halves(opening *o, double hub_factor) {
    for (uint8_t s = 0; s < 2 && !o->run->status; s++) {
        if (!o->p.may_be_smaller[s] && !o->p.is_symmetric) continue;
        /* Above its own ratio the flow would find all of the larger side, which is no such cut. */
        double own = o->even.measures.leaving[1] / o->even.measures.vol[s];
        double rate = lesser(flow_rate(o), o->tuning->rate_share * own);
        dsi_step step = {DSI_POCKETS, .as_side = s, .rate = rate, .spares_side = 1};
        step.hub_factor = hub_factor;
        add_plan(o, &o->even, step);
        run_if_huge(o);
    }
    run_waiting(o);
}

/* A flow that jams on its way to a few hubs finds nothing. With a whole side to drain into, it has
 * a shorter way, so the flows do that from then on. */
static void flow_through_halves(opening *o) {
    if (!o->drains_into_half) {
        o->needs_more_hubs = 0;
        drain_halves(o, o->p.tuning->hubs.halves_factor);
        o->drains_into_half = o->needs_more_hubs;
    }
    if (o->drains_into_half) drain_halves(o, o->tuning->jammed_hub_factor);
}

/* The even cut may have run through a good set. So this flow drains into hubs from all over the
 * graph, except the thin clusters and a small best set. */
static void add_flow_across(opening *o, uint8_t s, double rate, double hub_factor) {
    uint8_t smaller = smaller_side(&o->best);
    int spares_best = !is_even(o, &o->best);
    uint8_t *spared = TAKE(&o->scratch, uint8_t, o->p.g.n);
    for (int32_t i = 0; i < o->p.g.n && !o->run->status; i++)
        spared[i] = o->is_thin[i] | (spares_best && o->best.side[i] == smaller);

    dsi_step step = {DSI_POCKETS, .as_side = s, .rate = rate, .hub_factor = hub_factor};
    step.spares_mate = 1;
    step.spares_side = spares_best && s == smaller;
    dsi_plan *plan = add_plan(o, step.spares_side ? &o->best : NULL, step);
    plan->mate = spared;
    run_if_huge(o);
}

static void add_flows_for_a_small_set(opening *o) {
    uint8_t smaller = smaller_side(&o->best);
    add_flow_across(o, smaller, o->best.score.ratio, 1);
    if (!o->p.is_symmetric && o->p.may_be_smaller[!smaller])
        add_flow_across(o, !smaller, flow_rate(o), 1);
}

/* If the best cut is even, what it may have missed is small, so very many hubs can look for it. */
static void add_flows_for_an_even_cut(opening *o) {
    if (o->p.is_symmetric) {
        add_flow_across(o, 1, o->best.score.ratio, o->p.has_floor ? 1 : INFINITY);
        return;
    }
    /* The flows through the halves have looked everywhere but across the border. So search the
     * thin clusters, which may straddle it. */
    for (uint8_t s = 0; s < 2; s++) {
        dsi_step step = {DSI_SUBSET, .as_side = s, .rate = flow_rate(o)};
        if (!o->p.may_be_smaller[s]) continue;
        dsi_plan *plan = add_plan(o, NULL, step);
        plan->mate = o->is_thin;
    }
}

/* Under a floor the best cut is often a union of sets, of which one start finds only some. */
static void add_second_start(opening *o) {
    dsi_step step = {DSI_MULTILEVEL, .tries = o->tuning->second_tries, .by_drift = 1};
    dsi_plan *plan = add_plan(o, NULL, step);
    plan->steps[plan->n_steps++] = (dsi_step){.kind = DSI_CROSS};
    plan->mate = o->best.side;
}

/* ---- Rounds of flows ---- */

/* Runs what waits, together with a band around the best cut and a try at its mirror image. Returns
 * whether the best cut has gained enough since `before` for another round. */
static int finish_round(opening *o, dsi_score before) {
    if (!o->has_band) add_band(o, &o->best);
    if (!o->has_mirror) add_mirror(o);
    o->has_band = 1;
    o->has_mirror = 1;
    run_waiting(o);
    return gain_between(before, o->best.score) > o->tuning->repeat_gain;
}

/* These flows already go on from what the halves gained, so only their own gain counts. */
static int finish_round_for_a_small_set(opening *o) {
    dsi_score after_halves = o->best.score;
    add_flows_for_a_small_set(o);
    return finish_round(o, after_halves);
}

static int first_round(opening *o) {
    dsi_score before = o->best.score;
    /* If the graph is undirected and the best cut is even, contraction has seldom hidden a large
     * set. It does so in small graphs, whose tries all share the first few levels. */
    int is_small_graph = (double)graph_size(&o->p.g) < o->p.tuning->starts.small_size;
    if (!o->p.is_symmetric || !is_even(o, &o->best) || is_small_graph) flow_through_halves(o);
    if (o->run->status) return 0;

    if (o->p.has_floor && o->tuning->second_tries > 0) add_second_start(o);
    if (!is_even(o, &o->best)) return finish_round_for_a_small_set(o);
    add_flows_for_an_even_cut(o);
    return finish_round(o, before);
}

/* A new even cut has new halves. The flows for a small set run only if those turn one up. */
static int later_round(opening *o) {
    dsi_score before = o->best.score;
    if (o->p.is_symmetric || !is_even(o, &o->best)) return finish_round(o, before);

    flow_through_halves(o);
    if (o->run->status) return 0;
    if (!is_even(o, &o->best)) return finish_round_for_a_small_set(o);
    return finish_round(o, before);
}

/* The last plan takes over the record of the sets that all the others met. */
static void recombine(opening *o) {
    dsi_sets_met met = o->met;
    o->met.signature = NULL;
    dsi_plan *plan = add_plan(o, NULL, (dsi_step){DSI_RECOMBINE, .rate = o->best.score.ratio});
    plan->met = met;
    run_waiting(o);
}

static void open_search(void *context, int32_t index, dsi_run *run) {
    opening *o = context;
    (void)index;
    start(o);
    refine_short_border(o);

    int has_gained = 1;
    for (int k = 0; k < o->tuning->max_repeats && has_gained && !run->status; k++)
        has_gained = k == 0 ? first_round(o) : later_round(o);
    if (o->p.has_floor && !run->status) recombine(o);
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
    o.is_thin = TAKE(&arena, uint8_t, p->g.n);
    if (p->has_floor) o.met.signature = TAKE_ZEROED(&arena, uint32_t, p->g.n);
    if (!run->status) dsi_with_team(run, workers, open_search, &o);
    dsi_release(&o.scratch);
    dsi_release(&arena);
}
