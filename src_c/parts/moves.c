/* Moving nodes between parts, priced by the objective itself.
 *
 * A node's connections are gathered from its row at each visit, which needs no table of nodes by
 * parts. It may also jump to a part that it does not touch: the best parts are often unions of
 * pockets. */
#include "parts/state.h"
#include "refine/schedule.h"

enum { MAX_SWEEPS_A_PASS = 30 }; /* So many sweeps count as a pass, however short they are. */
enum { GREEDY_SWEEPS = 8 };      /* After the annealing come at most so many sweeps, */
enum { MENDING_SWEEPS = 400 };   /* or so many, while a floor or a ceiling is missed. */
enum { MAX_KICKS = 32 };      /* So many nodes are forced into a part that no single move helps. */
enum { CHECK_ENTRIES = 512 }; /* A check of connectedness may read so many entries. */

/* Parts that miss their floors are annealed for at least so long, and from this temperature. */
static const double MENDING_PASSES = 16;
static const double MENDING_TEMPERATURE = 0.7;
/* Meanwhile one more node that a part lacks costs the first pressure at the start and the last at
 * the end, in typical arc weights. */
static const double FIRST_PRESSURE = 0.2;
static const double LAST_PRESSURE = 0.5;

typedef struct {
    dsi_parts state;
    int is_enforced;     /* Floors and ceilings come before the ratio. */
    int keeps_connected; /* No move may cut a part in two. */
    int32_t lightest;    /* Unless it is -1, nodes may jump to this part to meet the constraints. */

    int32_t *list, n_listed; /* The nodes that this sweep visits, */
    int32_t *next, n_next;   /* and those that the next one will. */
    uint8_t *is_listed;
    uint8_t *mark; /* For can_leave. It is zero between calls. */

    /* For annealing. */
    double typical_weight;
    double allowance[DRAWS];
    double stiffness; /* Unless it is 0, it is the price of the square of a shortfall. */
    dsi_run *run;
} part_mover;

/* Whether the node's neighbours in its part still reach each other nearby without it. This is a
 * short breadth-first search from the first of them. */
static int can_leave(part_mover *mover, int32_t i) {
    enum { WANTED = 1, REACHED = 2 };
    const dsi_digraph *g = &mover->state.problem->graph;
    const int32_t *part = mover->state.part;
    uint8_t *mark = mover->mark;

    int32_t queue[CHECK_ENTRIES + 1];
    int32_t found = 0;
    int32_t missing = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int32_t j = g->adj[e];
        if (part[j] != part[i]) continue;
        if (found == 0) {
            mark[j] = REACHED;
            queue[found++] = j;
        } else {
            mark[j] = WANTED;
            missing++;
        }
    }

    int32_t entries_read = 0;
    for (int32_t k = 0; k < found && missing; k++) {
        int32_t from = queue[k];
        for (int64_t e = g->ptr[from]; e < g->ptr[from + 1] && entries_read < CHECK_ENTRIES; e++) {
            int32_t j = g->adj[e];
            entries_read++;
            if (j == i || part[j] != part[i] || mark[j] == REACHED) continue;
            if (mark[j] == WANTED) missing--;
            mark[j] = REACHED;
            queue[found++] = j;
        }
    }

    for (int32_t k = 0; k < found; k++) mark[queue[k]] = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) mark[g->adj[e]] = 0;
    tick(mover->run, entries_read);
    return missing == 0;
}

/* A pinned node stays, and so does the last node of a part. */
static inline int is_movable(const dsi_parts *state, int32_t i) {
    return pin_of(state->problem, i) < 0 && state->n_nodes[state->part[i]] != 1;
}

/* A part that the node might improve even without touching it, or -1. */
static int32_t jump_target(const part_mover *mover, int32_t i, uint64_t noise) {
    const dsi_parts *state = &mover->state;
    const dsi_parts_problem *problem = state->problem;
    if (mover->keeps_connected) return -1;
    if (mover->lightest >= 0) {
        int is_own_too_heavy = excess_of(problem, state->parts[state->part[i]]) > 0;
        if (is_own_too_heavy || state->parts[mover->lightest].vol < problem->floor)
            return mover->lightest;
    }

    /* Try a random part. The node improves it if it has a lower ratio by itself. */
    uint64_t draw = (noise >> 8) & UINT32_MAX;
    int32_t other = (int32_t)((draw * (uint64_t)problem->k) >> 32);
    dsi_part node = node_as_part(&problem->graph, i);
    int improves = lesser(node.out, node.in) < ratio_of(problem, state->parts[other]) * node.vol;
    return improves ? other : -1;
}

/* What a part pays for its shortfall while the floors are penalties. */
static inline double penalty(const part_mover *mover, dsi_part part) {
    const dsi_parts_problem *problem = mover->state.problem;
    double share = shortfall_of(problem, part) / problem->floor;
    return mover->stiffness * share * share;
}

/* What the objective makes of a typical arc's weight, before it is divided by a volume. */
static double arc_price(const part_mover *mover) {
    if (!mover->state.problem->by_conductance) return mover->typical_weight;
    return mover->typical_weight * (POWER * mover->state.per_worst);
}

/* The best part for the node in hand to go to, or -1 if it should stay. A move may lose as much as
 * a weight of `heat` between the two parts would cost. */
static int32_t destination(const part_mover *mover, int32_t i, double heat, uint64_t noise) {
    const dsi_parts *state = &mover->state;
    const dsi_parts_problem *problem = state->problem;
    int32_t own = state->part[i];
    dsi_part home = state->parts[own];
    dsi_part shrunk = without_node(state, i);
    double leaving_cost = cost_of(state, shrunk) - cost_of(state, home);
    double leaving_shortfall = shortfall_of(problem, shrunk) - shortfall_of(problem, home);

    /* Try the other parts that it touches, and then one to jump to. */
    int32_t chosen = -1;
    dsi_score best = {0, -NOISE * cost_of(state, home)};
    for (int32_t k = 1; k <= state->n_touched; k++) {
        int32_t other = k < state->n_touched ? state->touched[k] : jump_target(mover, i, noise);
        if (other < 0 || other == own) continue;
        dsi_part host = state->parts[other];
        dsi_part grown = with_node(state, i, other);

        dsi_score change = {0, leaving_cost + cost_of(state, grown) - cost_of(state, host)};
        if (heat > 0) {
            double per_weight =
                1 / greater(home.vol, problem->floor) + 1 / greater(host.vol, problem->floor);
            change.ratio -= heat * per_weight;
        }
        if (mover->stiffness > 0) {
            double leaving_penalty = penalty(mover, shrunk) - penalty(mover, home);
            change.ratio += leaving_penalty + penalty(mover, grown) - penalty(mover, host);
        } else if (mover->is_enforced) {
            double joining_shortfall = shortfall_of(problem, grown) - shortfall_of(problem, host);
            change.shortfall = leaving_shortfall + joining_shortfall;
        }
        if (is_better(change, best)) {
            best = change;
            chosen = other;
        }
    }
    return chosen;
}

/* Has the node visited again, unless a visit is due anyway. It is branch-free on purpose. */
static inline void list_node(part_mover *mover, int32_t i) {
    mover->next[mover->n_next] = i;
    mover->n_next += !mover->is_listed[i];
    mover->is_listed[i] = 1;
}

/* Visits the listed nodes. While it is warm the whole boundary stays listed; once cold, only what a
 * move has touched. */
static void sweep(part_mover *mover, double temperature) {
    dsi_parts *state = &mover->state;
    const dsi_digraph *g = &state->problem->graph;
    uint64_t noise = random_bits(mover->run);
    double heat = temperature * arc_price(mover);

    mover->n_next = 0;
    for (int32_t k = 0; k < mover->n_listed && !mover->run->status; k++) {
        int32_t i = mover->list[k];
        mover->is_listed[i] = 0;
        if (!is_movable(state, i)) continue;
        gather_connections(state, i);
        tick(mover->run, row_length(g, i) + 2 * state->n_touched + 2);

        noise = next_noise(noise);
        double allowance = mover->allowance[noise >> (64 - DRAW_BITS)];
        int32_t other = destination(mover, i, heat * allowance, noise);
        int moves = other >= 0 && (!mover->keeps_connected || can_leave(mover, i));
        if (moves || (heat > 0 && state->n_touched > 1)) list_node(mover, i);
        if (!moves) continue;
        relocate(state, i, other);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) list_node(mover, g->adj[e]);
    }

    int32_t *spare = mover->list;
    mover->list = mover->next;
    mover->next = spare;
    mover->n_listed = mover->n_next;
    tick(mover->run, 1);
}

/* With a `shortfall` to make up, the floors become rising penalties. Volume then spreads through
 * the parts along the cheapest moves, and parts at their floors can still trade nodes. */
static void anneal(part_mover *mover, double passes, double temperature, double shortfall) {
    const dsi_parts_problem *problem = mover->state.problem;
    const dsi_digraph *g = &problem->graph;
    double mean_vol = g->total / g->n;
    double floor_nodes = problem->floor / mean_vol;
    double first_pressure = FIRST_PRESSURE * mean_vol / greater(shortfall, mean_vol);
    mover->typical_weight = typical_weight(g, mover->list, mover->n_listed);
    exponential_quantiles(mover->allowance);

    double start = (double)mover->run->work;
    double progress = 0;
    for (int64_t sweeps = 1; mover->n_listed && progress < 1 && !mover->run->status; sweeps++) {
        if (shortfall > 0) {
            double pressure = first_pressure * pow(LAST_PRESSURE / first_pressure, progress);
            mover->stiffness =
                pressure * arc_price(mover) / problem->floor * floor_nodes * floor_nodes;
        }
        sweep(mover, temperature * (1 - progress));
        double passes_done = ((double)mover->run->work - start) / (double)graph_size(g);
        progress = greater(passes_done, (double)sweeps / MAX_SWEEPS_A_PASS) / passes;
    }
    mover->stiffness = 0;
}

static double worst_shortfall(const dsi_parts *state) {
    double worst = 0;
    for (int32_t a = 0; a < state->problem->k; a++)
        worst = greater(worst, shortfall_of(state->problem, state->parts[a]));
    return worst;
}

static double total_shortfall(const dsi_parts *state) {
    double total = 0;
    for (int32_t a = 0; a < state->problem->k; a++)
        total += shortfall_of(state->problem, state->parts[a]);
    return total;
}

static int32_t lightest_part(const dsi_parts *state) {
    int32_t lightest = 0;
    for (int32_t a = 0; a < state->problem->k; a++)
        if (state->parts[a].vol < state->parts[lightest].vol) lightest = a;
    return lightest;
}

/* Forces a neighbouring node into the part, whatever the node's own part then lacks. A later sweep
 * may move a smaller node back. */
static void kick(part_mover *mover, int32_t target) {
    dsi_parts *state = &mover->state;
    const dsi_digraph *g = &state->problem->graph;
    int64_t first = random_below(mover->run, g->n);
    for (int64_t k = 0; k < g->n; k++) {
        int32_t i = (int32_t)((first + k) % g->n);
        int32_t own = state->part[i];
        if (own == target || !is_movable(state, i)) continue;
        if (tick_row(mover->run, g, i)) return;

        gather_connections(state, i);
        int is_close = 2 * weight_with(state, target) > weight_with(state, own);
        if (!is_close || (mover->keeps_connected && !can_leave(mover, i))) continue;
        relocate(state, i, target);
        return;
    }
}

static void list_all(part_mover *mover) {
    int32_t n = mover->state.problem->graph.n;
    for (int32_t i = 0; i < n; i++) {
        mover->list[i] = i;
        mover->is_listed[i] = 1;
    }
    mover->n_listed = n;
}

/* Takes the moves that gain. If they run out while an enforced constraint is still missed, any node
 * may jump to the lightest part. If that does not help either, a node is kicked into it. */
static void descend(part_mover *mover) {
    const dsi_parts *state = &mover->state;
    const dsi_digraph *g = &state->problem->graph;
    double last_shortfall = INFINITY;
    int kicks = 0;
    for (int sweeps = 0; sweeps < MENDING_SWEEPS && !mover->run->status; sweeps++) {
        int must_mend = mover->is_enforced && worst_shortfall(state) > 0;
        if (!must_mend && (sweeps >= GREEDY_SWEEPS || mover->n_listed == 0)) return;

        if (mover->n_listed == 0) {
            double shortfall = total_shortfall(state);
            if (shortfall < last_shortfall) {
                mover->lightest = lightest_part(state);
            } else {
                /* Kicks cannot make up for more than about one node. */
                if (shortfall > g->total / g->n || kicks == MAX_KICKS) return;
                kick(mover, lightest_part(state));
                kicks++;
                mover->lightest = -1;
            }
            last_shortfall = shortfall;
            list_all(mover);
        }
        sweep(mover, 0);
    }
}

/* Lists the boundary, which `is_listed` marks already, and the nodes that might jump: those with a
 * lower ratio by themselves than the worst part. It is branch-free on purpose. */
static void list_first_nodes(part_mover *mover) {
    const dsi_digraph *g = &mover->state.problem->graph;
    for (int32_t i = 0; i < g->n; i++) {
        double weight = lesser(g->out_degree[i], g->in_degree[i]);
        mover->is_listed[i] |= weight * mover->state.per_worst < g->vol[i];
        mover->list[mover->n_listed] = i;
        mover->n_listed += mover->is_listed[i];
    }
}

dsi_score dsi_move_parts(const dsi_parts_problem *problem, int32_t *part, double passes,
                         double temperature, dsi_constraints constraints, dsi_run *run) {
    int32_t n = problem->graph.n;
    dsi_arena arena = {run, NULL};
    dsi_score score = {0, 0};
    part_mover mover = {.is_enforced = constraints == DSI_ENFORCED, .lightest = -1, .run = run};
    mover.keeps_connected = mover.is_enforced && problem->connected;
    mover.list = TAKE(&arena, int32_t, (int64_t)n + 1);
    mover.next = TAKE(&arena, int32_t, (int64_t)n + 1);
    mover.is_listed = TAKE(&arena, uint8_t, n);
    if (mover.keeps_connected) mover.mark = TAKE_ZEROED(&arena, uint8_t, n);
    if (!run->status) dsi_parts_load(&mover.state, problem, part, mover.is_listed, &arena);
    if (run->status) goto done;
    list_first_nodes(&mover);

    double shortfall = mover.is_enforced && temperature > 0 ? worst_shortfall(&mover.state) : 0;
    if (shortfall > 0)
        anneal(&mover, greater(passes, MENDING_PASSES), MENDING_TEMPERATURE, shortfall);
    else if (passes > 0)
        anneal(&mover, passes, temperature, 0);
    descend(&mover);

    for (int32_t a = 0; a < problem->k; a++)
        score.ratio = objective_with(problem, score.ratio, mover.state.parts[a]);
done:
    dsi_release(&arena);
    if (mover.is_enforced && !run->status) return dsi_score_parts(problem, part, run);
    return score;
}
