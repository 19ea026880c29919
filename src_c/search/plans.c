/* Running a round's plans, each as a job of its own. A plan takes its steps in turn, and keeps the
 * better of the cut before a step and the cut after it. */
#include "search/search.h"

typedef struct {
    const dsi_problem *p;
    dsi_plan *plan;
    dsi_score score;
    int is_measured; /* The plan's measures are those of its cut. */
    uint8_t *trial, *role;
    uint8_t *undersized; /* A thin set below its floor, which a flow has met. */
    uint8_t *origin;     /* This is the cut that the plan was given, or else its first. */
    dsi_sets_met *met;
    dsi_run *run;
} worker;

/* Takes the trial cut if it is better. Returns the share by which the ratio fell. */
static double keep(worker *w, const uint8_t *trial, dsi_score score) {
    if (w->run->status || (w->plan->has_cut && !is_better(score, w->score))) return 0;
    double gain = w->plan->has_cut ? gain_between(w->score, score) : 1;
    memcpy(w->plan->side, trial, (size_t)w->p->g.n);
    w->plan->has_cut = 1;
    w->score = score;
    w->is_measured = 0;
    return gain;
}

static void keep_as_it_is(worker *w, const uint8_t *trial) {
    if (w->run->status) return;
    dsi_measures m = dsi_measure_on_team(&w->p->g, trial, w->run);
    dsi_score score = score_of(w->p->floors, m.leaving[1], m.vol);
    if (w->plan->has_cut && !is_better(score, w->score)) return;
    keep(w, trial, score);
    w->plan->measures = m;
    w->is_measured = 1;
}

static double keep_after_moves(worker *w, uint8_t *trial) {
    const dsi_problem *p = w->p;
    if (w->run->status) return 0;
    return keep(
        w, trial,
        dsi_move_search(&p->g, p->floors, trial, p->tuning->moves.patience, p->tuning, w->run));
}

/* The problem with the sides swapped if need be, so that the side sought is side 1. */
static dsi_problem facing(const dsi_problem *p, uint8_t as_side) {
    dsi_problem view = *p;
    view.g = as_side ? p->g : reversed(&p->g);
    view.floors = (dsi_floors){{p->floors.of[!as_side], p->floors.of[as_side]}};
    return view;
}

static void keep_facing(worker *w, uint8_t *set, uint8_t as_side) {
    if (!as_side) swap_sides(w->p->g.n, set);
    keep_after_moves(w, set);
}

/* The problem as a start sees it: with the step's floors, and lighter arcs around helper nodes. */
static dsi_problem start_view(const worker *w, dsi_step step, dsi_arena *arena) {
    dsi_problem view = with_balance(w->p, step.least_balance);
    view.g = dsi_thin_helper_nodes(&view.g, arena);
    if (!step.by_drift) view.drift = NULL;
    return view;
}

static void multilevel(worker *w, dsi_step step) {
    dsi_arena arena = {w->run, NULL};
    dsi_problem view = start_view(w, step, &arena);
    dsi_score score = dsi_multilevel(&view, step.tries, w->trial, w->plan->leads, w->run);
    int had_lighter_arcs = view.g.out != w->p->g.out; /* Its score is then not the true one. */
    if (had_lighter_arcs)
        keep_after_moves(w, w->trial);
    else if (step.least_balance > 0) /* What misses the raised floors may still be allowed. */
        keep_as_it_is(w, w->trial);
    else
        keep(w, w->trial, score);
    dsi_release(&arena);
}

static void spectral(worker *w, dsi_step step) {
    dsi_arena arena = {w->run, NULL};
    dsi_problem view = start_view(w, step, &arena);
    dsi_hierarchy h;
    dsi_hierarchy_open(&h, &view.g, NULL, NULL, view.tuning, w->run);
    float *mode = TAKE(&arena, float, view.g.n);
    if (!w->run->status)
        dsi_slow_mode(&h, mode_work(step.mode_steps, (double)graph_size(&view.g)), mode, w->run);
    if (!w->run->status) dsi_cut_mode(&view, mode, w->trial, w->run);
    keep_as_it_is(w, w->trial);
    dsi_hierarchy_close(&h);
    dsi_release(&arena);
}

/* Flows find the small sets, so this start is an even one for them to drain into. */
static void walk(worker *w) {
    dsi_problem even = with_balance(w->p, w->p->tuning->starts.even_share);
    float *drift = w->plan->drift;
    dsi_walk(&even.g, even.tuning->starts.walk_sweeps, drift, w->run);
    if (w->run->status) return;
    dsi_densest_set(&even.g, even.floors, drift, w->trial, w->run);
    dsi_take_logarithms(even.g.n, drift);
    keep_as_it_is(w, w->trial);
}

/* A flow need not look for a ratio that the plan has already. */
static double worth_seeking(const worker *w, double rate) {
    return w->plan->has_cut && w->score.shortfall == 0 ? lesser(rate, w->score.ratio) : rate;
}

/* Runs the flows. An allowed set goes to w->trial, and one below its floor to w->undersized. */
static int run_flows(worker *w, const dsi_problem *view, double rate) {
    int written = dsi_best_subset(&view->g, view->floors, w->role, rate, w->trial, w->undersized,
                                  view->tuning, w->run);
    dsi_sets_met *met = w->met;
    if (met->signature && (written & DSI_ALLOWED)) add_set(met, w->trial, view->g.n);
    if (met->signature && (written & DSI_UNDERSIZED)) add_set(met, w->undersized, view->g.n);
    return written;
}

/* All other nodes become free. */
static void fix_hubs_outside(worker *w, double rate, double reach, const uint8_t *spared) {
    const dsi_problem *p = w->p;
    /* Hubs from a ball are to hide other sets than the usual ones, so they ignore the drift too. */
    const float *drift = reach < 1 ? NULL : p->drift;
    dsi_mark_hubs(&p->g, drift, spared, p->tuning->hubs, rate * p->unit, reach, w->role, w->run);
    for (int32_t i = 0; i < p->g.n && !w->run->status; i++)
        w->role[i] = w->role[i] ? DSI_OUT : DSI_FREE;
}

/* Completes w->undersized, a thin set below its floor, to a cut below `rate`. Moves grow it at its
 * rim. Flows then look for pockets anywhere, as thick as the weight that is left can pay for. */
static void top_up(worker *w, uint8_t as_side, double rate) {
    dsi_problem view = facing(w->p, as_side);
    const dsi_tuning *tuning = view.tuning;
    double floor = view.floors.of[1], pursued = 0;
    for (int k = 0; k < tuning->flows.max_top_ups && !w->run->status; k++) {
        dsi_measures m = dsi_measure_on_team(&view.g, w->undersized, w->run);
        set_measures held = {m.leaving[1], m.vol[1]};
        double saving = saving_of(held, floor, rate);
        if (!(saving > pursued + tuning->flows.least_saving)) return;
        pursued = saving;
        keep_most_promising(w->met, held, rate);
        if (k == 0) {
            memcpy(w->trial, w->undersized, (size_t)view.g.n);
            keep_facing(w, w->trial, as_side);
        }
        double target = worth_seeking(w, rate), thickest = break_even(held, floor, target);
        if (!(held.vol < (1 - tuning->flows.least_top_up) * floor && thickest > 0)) return;
        fix_hubs_outside(w, thickest, tuning->hubs.ball_share, w->undersized);
        if (w->run->status) return;
        for (int32_t i = 0; i < view.g.n; i++) w->role[i] = w->undersized[i] ? DSI_IN : w->role[i];
        int written = run_flows(w, &view, target);
        if (written & DSI_ALLOWED) keep_facing(w, w->trial, as_side);
        if (!(written & DSI_UNDERSIZED)) return;
    }
}

/* The best subset of the nodes whose role is free. Returns whether its flow jammed. */
static int best_subset(worker *w, dsi_step step) {
    dsi_problem view = facing(w->p, step.as_side);
    double rate = worth_seeking(w, step.rate);
    int32_t node = dsi_best_node(&view.g, view.floors, 1);
    if (node >= 0 && view.g.out_degree[node] / view.g.vol[node] <= rate) {
        rate = view.g.out_degree[node] / view.g.vol[node];
        memset(w->trial, !step.as_side, (size_t)view.g.n);
        w->trial[node] = step.as_side;
        keep(w, w->trial, (dsi_score){0, rate});
    }
    if (!(rate < INFINITY) || w->run->status) return 0;
    int written = run_flows(w, &view, rate);
    if (written & DSI_ALLOWED) keep_facing(w, w->trial, step.as_side);
    if (written & DSI_UNDERSIZED) top_up(w, step.as_side, rate);
    return (written & DSI_JAMMED) != 0;
}

static void pockets(worker *w, dsi_step step) {
    const dsi_problem *p = w->p;
    int spares_side = step.spares_side && w->plan->has_cut;
    uint8_t *spared = w->trial; /* It is not needed once the roles are set. */
    memset(spared, 0, (size_t)p->g.n);
    for (int32_t i = 0; i < p->g.n && spares_side; i++) spared[i] = w->origin[i] == step.as_side;
    for (int32_t i = 0; i < p->g.n && step.spares_mate; i++) spared[i] |= w->plan->mate[i];

    double hub_rate = step.hub_factor * worth_seeking(w, step.rate);
    int has_most_hubs = hub_share(p->tuning->hubs, hub_rate * p->unit) == p->tuning->hubs.max_share;
    if (spares_side && has_most_hubs)
        for (int32_t i = 0; i < p->g.n; i++) w->role[i] = spared[i] ? DSI_FREE : DSI_OUT;
    else
        fix_hubs_outside(w, hub_rate, step.in_ball ? p->tuning->hubs.ball_share : 1, spared);
    if (w->run->status) return;
    int has_jammed = best_subset(w, step);
    w->plan->needs_more_hubs = has_jammed && !has_most_hubs;
}

static void subset_of_mate(worker *w, dsi_step step) {
    for (int32_t i = 0; i < w->p->g.n; i++) w->role[i] = w->plan->mate[i] ? DSI_FREE : DSI_OUT;
    best_subset(w, step);
}

static void bands(worker *w, double share) {
    const dsi_problem *p = w->p;
    int64_t give_up = flow_deadline(graph_size(&p->g), p->tuning, w->run);
    while (w->run->work < give_up) {
        memcpy(w->trial, w->plan->side, (size_t)p->g.n);
        if (!dsi_improve_in_band(&p->g, p->floors, w->trial, share, p->tuning, w->run)) return;
        if (!(keep_after_moves(w, w->trial) > p->tuning->flows.least_band_gain)) return;
        share = greater(share, lesser(share * p->tuning->flows.band_growth, 1));
    }
}

static void refine(worker *w, dsi_step step) {
    const dsi_problem *p = w->p;
    memcpy(w->trial, w->plan->side, (size_t)p->g.n);
    if (step.kind == DSI_CROSS) {
        keep(w, w->trial, dsi_cross(p, w->plan->mate, w->trial, w->run));
        return;
    }
    if (step.kind == DSI_ANNEAL && w->score.shortfall == 0) {
        dsi_anneal(&p->g, p->floors, w->trial, step.passes, step.temperature,
                   p->tuning->moves.last_temperature, w->run);
    }
    keep_after_moves(w, w->trial);
}

static void recombine(worker *w, double rate) {
    const dsi_problem *p = w->p;
    dsi_sets_met *met = w->met;
    double floor = lesser(p->floors.of[0], p->floors.of[1]);
    double saving = saving_of(met->most_promising, floor, worth_seeking(w, rate));
    if (!met->signature || !(saving > p->tuning->flows.recombined_saving)) return;

    if (w->plan->has_cut) add_set(met, w->plan->side, p->g.n);
    if (w->plan->mate) add_set(met, w->plan->mate, p->g.n);
    dsi_score score = dsi_recombine(p, met->signature, w->trial, w->run);
    if (score.ratio < INFINITY) keep(w, w->trial, score);
}

/* Annealing from random sides owes nothing to the aggregates, which can all miss the same cut. The
 * pull of a node's neighbours then grows as the root of their number, and so must the heat. */
static void anneal_afresh(worker *w, dsi_step step) {
    const dsi_problem *p = w->p;
    for (int32_t i = 0; i < p->g.n; i++) w->trial[i] = (uint8_t)random_below(w->run, 2);
    double heat = step.temperature * sqrt((double)p->g.ptr[p->g.n] / p->g.n);
    dsi_anneal(&p->g, with_balance(p, p->tuning->starts.even_share).floors, w->trial, step.passes,
               heat, p->tuning->moves.last_temperature, w->run);
    keep_after_moves(w, w->trial);
}

static void take_step(worker *w, dsi_step step) {
    switch (step.kind) {
    case DSI_WALK:
        walk(w);
        break;
    case DSI_MULTILEVEL:
        multilevel(w, step);
        break;
    case DSI_SPECTRAL:
        spectral(w, step);
        break;
    case DSI_POCKETS:
        pockets(w, step);
        break;
    case DSI_RECOMBINE:
        recombine(w, step.rate);
        break;
    case DSI_SUBSET:
        subset_of_mate(w, step);
        break;
    case DSI_BAND:
        if (w->plan->has_cut) bands(w, step.band_share);
        break;
    case DSI_ANNEAL_AFRESH:
        anneal_afresh(w, step);
        break;
    default:
        if (w->plan->has_cut) refine(w, step);
    }
}

typedef struct {
    const dsi_problem *p;
    dsi_plan *plans;
    int32_t count;
} plan_list;

static void run_plan(void *context, int32_t index, dsi_run *run) {
    const plan_list *list = context;
    const dsi_digraph *g = &list->p->g;
    dsi_plan *plan = &list->plans[index];
    dsi_arena arena = {run, NULL};
    worker w = {.p = list->p, .plan = plan, .is_measured = 1, .run = run};
    run->random = plan->seed;
    w.trial = TAKE(&arena, uint8_t, g->n);
    w.undersized = TAKE(&arena, uint8_t, g->n);
    w.origin = TAKE(&arena, uint8_t, g->n);
    w.role = TAKE(&arena, uint8_t, g->n);

    /* A plan that comes without a record keeps its own, if it is to recombine in the end. */
    dsi_sets_met own = {NULL, {0, 0}};
    int recombines = plan->n_steps > 0 && plan->steps[plan->n_steps - 1].kind == DSI_RECOMBINE;
    if (recombines && !plan->met.signature) own.signature = TAKE_ZEROED(&arena, uint32_t, g->n);
    w.met = plan->met.signature ? &plan->met : &own;

    if (plan->has_cut) {
        const dsi_measures *m = &plan->measures;
        w.score = score_of(list->p->floors, m->leaving[1], m->vol);
    }
    int has_origin = 0;
    for (int32_t k = 0; k < plan->n_steps && !run->status; k++) {
        /* Remember the first cut that the plan has. */
        if (plan->has_cut && !has_origin) memcpy(w.origin, plan->side, (size_t)g->n);
        has_origin = plan->has_cut;
        take_step(&w, plan->steps[k]);
    }
    if (!w.is_measured) plan->measures = dsi_measure_on_team(g, plan->side, run);
    plan->work = run->work;
    dsi_release(&arena);
}

static void run_all(void *context, int32_t index, dsi_run *run) {
    (void)index;
    dsi_parallel(run, ((plan_list *)context)->count, run_plan, context);
}

void dsi_run_plans(const dsi_problem *p, dsi_plan *plans, int32_t count, int32_t workers,
                   dsi_run *run) {
    plan_list list = {p, plans, count};
    dsi_with_team(run, workers, run_all, &list);
}
