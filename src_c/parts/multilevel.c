/* One multilevel cycle over k parts: contract, find or reshape a partition at the top, and refine
 * it on the way back. Floors are only priced on the coarse levels, and enforced on the finest. */
#include "coarsen/coarsen.h"
#include "parts/state.h"

/* The search at the top has two tasks. For a fresh partition they start in these two ways. */
enum { BY_MERGING, BY_BISECTION, TASKS };

enum { MAX_PAIRED_PARTS = 1 << 14 }; /* With more parts, a tag has no room for the mate's part. */

/* No aggregate holds more than this share of an even part. */
static const double HEAVIEST_AGGREGATE = 0.125;
/* Coarse nodes are too heavy for a floor above this share of an even part. */
static const double TIGHTEST_FLOOR = 0.96;
/* A bisection draws its evenness from this range. */
static const double LEAST_EVENNESS = 0.5;
static const double GREATEST_EVENNESS = 0.95;
/* A fresh partition of the top is annealed for so many passes. */
static const double TOP_PASSES = 4;

/* ---- The top level ---- */

typedef struct {
    const dsi_parts_problem *problem; /* Its graph is the top level. */
    dsi_parts_step step;
    int64_t task_work;
    int32_t *part[TASKS];
    dsi_score score[TASKS];
} top_search;

/* Returns whether it could make a partition. */
static int make_fresh(const dsi_parts_problem *problem, int32_t task, int32_t *part, dsi_run *run) {
    int32_t count = problem->graph.n;
    double evenness = LEAST_EVENNESS + (GREATEST_EVENNESS - LEAST_EVENNESS) * random_unit(run);
    for (int32_t i = 0; i < count; i++) part[i] = i;
    if (task == BY_BISECTION) {
        dsi_bisect_into_parts(problem, evenness, part, run);
        count = problem->k; /* Merging then only puts the pinned nodes in place. */
    }
    return !run->status && dsi_merge_pieces(problem, part, count, 0, run);
}

/* One task. It splits a few parts and merges the pieces back into k, again and again. */
static void search_top(void *context, int32_t task, dsi_run *run) {
    top_search *search = context;
    const dsi_parts_problem *problem = search->problem;
    int32_t n = problem->graph.n;
    size_t bytes = (size_t)n * sizeof(int32_t);
    int is_fresh = search->step.kind == DSI_FRESH;
    dsi_arena arena = {run, NULL};
    int32_t *best = search->part[task];
    int32_t *trial = TAKE(&arena, int32_t, n);
    if (run->status) goto done;
    if (is_fresh && !make_fresh(problem, task, best, run)) goto done;

    double passes = is_fresh ? TOP_PASSES : 0;
    search->score[task] =
        dsi_move_parts(problem, best, passes, search->step.temperature, DSI_PRICED, run);
    while (run->work < search->task_work && !tick(run, n)) {
        memcpy(trial, best, bytes);
        int32_t count = dsi_split_parts(problem, trial, problem->k, run);
        if (run->status || !dsi_merge_pieces(problem, trial, count, 0, run)) continue;
        dsi_score score = dsi_move_parts(problem, trial, 0, 0, DSI_PRICED, run);
        if (is_better(score, search->score[task])) {
            search->score[task] = score;
            memcpy(best, trial, bytes);
        }
    }
done:
    dsi_release(&arena);
}

/* Searches the top level with this much work. Returns whether it has a partition. */
static int solve_top(const dsi_parts_problem *problem, dsi_parts_step step, double work,
                     int32_t *part, dsi_run *run) {
    size_t bytes = (size_t)problem->graph.n * sizeof *part;
    dsi_arena arena = {run, NULL};
    top_search search = {.problem = problem, .step = step, .task_work = (int64_t)(work / TASKS)};
    for (int task = 0; task < TASKS; task++) {
        search.score[task] = (dsi_score){INFINITY, INFINITY};
        search.part[task] = TAKE(&arena, int32_t, problem->graph.n);
        if (search.part[task]) memcpy(search.part[task], part, bytes);
    }
    dsi_parallel(run, TASKS, search_top, &search);

    int best =
        is_better(search.score[BY_BISECTION], search.score[BY_MERGING]) ? BY_BISECTION : BY_MERGING;
    int has_partition = !run->status && search.score[best].shortfall < INFINITY;
    if (has_partition) memcpy(part, search.part[best], bytes);
    dsi_release(&arena);
    return has_partition;
}

/* ---- The levels ---- */

/* The problem on the hierarchy's present top level, with limits that coarse nodes can meet. */
static dsi_parts_problem on_top_level(dsi_parts_problem problem, const dsi_hierarchy *hierarchy) {
    const dsi_level *top = &hierarchy->levels[hierarchy->top];
    problem.graph = top->g;
    problem.tag = top->group;
    problem.floor = lesser(problem.floor, TIGHTEST_FLOOR * top->g.total / problem.k);
    problem.ceiling = greater(problem.ceiling, top->g.total / problem.k / TIGHTEST_FLOOR);
    return problem;
}

/* Contracts down to about `top_nodes` nodes for each part, but keeps at least two for each. */
static void build_levels(dsi_hierarchy *hierarchy, const dsi_parts_problem *problem,
                         int32_t top_nodes, dsi_run *run) {
    dsi_hierarchy_open(hierarchy, &problem->graph, NULL, problem->tag, problem->tuning, run);
    hierarchy->top_nodes = (int32_t)lesser((double)top_nodes * problem->k, problem->graph.n);
    hierarchy->heaviest = lesser(hierarchy->heaviest, HEAVIEST_AGGREGATE / problem->k);
    while (dsi_add_level(hierarchy)) continue;
    while (hierarchy->top > 0 && hierarchy->levels[hierarchy->top].g.n < 2 * (int64_t)problem->k)
        dsi_drop_level(hierarchy);
}

/* Goes up the levels and down again, and leaves the finest to the caller. Returns whether it has a
 * partition. */
static int run_cycle(const dsi_parts_problem *problem, dsi_parts_step step, int32_t *part,
                     dsi_run *run) {
    dsi_hierarchy hierarchy;
    build_levels(&hierarchy, problem, step.top_nodes, run);

    /* The tags have carried the partition to the top. */
    dsi_parts_problem level = on_top_level(*problem, &hierarchy);
    for (int32_t i = 0; i < level.graph.n && !run->status; i++)
        part[i] = level.tag ? level.tag[i] / problem->tag_unit : 0;
    int has_partition = !run->status;
    if (step.kind != DSI_CYCLE && has_partition) {
        double work = step.tries * (double)graph_size(&problem->graph);
        has_partition = solve_top(&level, step, work, part, run);
    }

    while (hierarchy.top > 0 && has_partition && !run->status) {
        dsi_move_parts(&level, part, step.passes, step.temperature, DSI_PRICED, run);
        dsi_drop_level(&hierarchy);
        level = on_top_level(*problem, &hierarchy);
        const int32_t *parent = hierarchy.levels[hierarchy.top].parent;
        for (int32_t i = level.graph.n - 1; i >= 0; i--) part[i] = part[parent[i]];
    }
    dsi_hierarchy_close(&hierarchy);
    return has_partition && !run->status;
}

/* ---- A step ---- */

/* Merges the connected pieces of the parts into k connected parts. Returns whether it could. */
static int make_connected(const dsi_parts_problem *problem, int32_t *part, dsi_run *run) {
    int32_t count = dsi_connected_pieces(&problem->graph, part, run);
    return !run->status && dsi_merge_pieces(problem, part, count, 1, run);
}

typedef struct {
    const dsi_parts_problem *problem;
    dsi_parts_step step;
    int32_t *part;
    dsi_score score;
} step_job;

static void take_step(void *context, int32_t index, dsi_run *run) {
    step_job *job = context;
    const dsi_parts_problem *problem = job->problem;
    dsi_parts_step step = job->step;
    int32_t *part = job->part;
    (void)index;

    int has_partition;
    if (step.kind == DSI_MEND)
        has_partition = dsi_merge_pieces(problem, part, problem->k, 0, run);
    else
        has_partition = run_cycle(problem, step, part, run);
    if (!has_partition) return;

    int has_flows = step.band_share > 0 && is_undirected(&problem->graph);
    if (has_flows) {
        dsi_move_parts(problem, part, step.passes, step.temperature, DSI_PRICED, run);
        if (!run->status) dsi_flow_between_parts(problem, part, step.band_share, run);
    }
    if (run->status) return;
    if (problem->connected && !make_connected(problem, part, run)) return;

    /* The finest level was annealed before the flows. Only merging its pieces calls for more. */
    double passes = has_flows && !problem->connected ? 0 : step.passes;
    job->score = dsi_move_parts(problem, part, passes, step.temperature, DSI_ENFORCED, run);
}

/* The tag of node i, as parts.h describes it. Each of the arrays may be NULL. */
static int32_t tag_of(int32_t i, int32_t tag_unit, const int32_t *pin, const int32_t *part,
                      const int32_t *mate) {
    int32_t tag = mate ? 2 * mate[i] : 0;
    if (pin && pin[i] >= 0) return tag + pin[i] * tag_unit + 1;
    if (part) return tag + part[i] * tag_unit;
    return tag;
}

dsi_score dsi_take_parts_step(dsi_parts_problem problem, dsi_parts_step step, const int32_t *pin,
                              const int32_t *mate, int32_t *part, int32_t workers, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t n = problem.graph.n;
    const int32_t *kept_part = step.kind == DSI_CYCLE || step.kind == DSI_RESHAPE ? part : NULL;
    if (problem.k > MAX_PAIRED_PARTS) mate = NULL;

    int32_t *tag = pin || kept_part ? TAKE(&arena, int32_t, n) : NULL;
    problem.tag = tag;
    problem.tag_unit = mate ? 2 * problem.k : 2;
    if (tag)
        for (int32_t i = 0; i < n; i++) tag[i] = tag_of(i, problem.tag_unit, pin, kept_part, mate);

    step_job job = {.problem = &problem, .step = step, .part = part, .score = {INFINITY, INFINITY}};
    dsi_with_team(run, workers, take_step, &job);
    dsi_release(&arena);
    return job.score;
}
