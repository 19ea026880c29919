/* All partitions of a small graph, less those that cannot win.
 *
 * A part's weights only grow as nodes are placed, and its volume can grow by no more than is left.
 * Parts without pins are interchangeable, so they are opened in order. */
#include "parts/state.h"

enum { MAX_NODES = 32 }; /* A set of nodes or of parts is a mask of so many bits. */
enum { PART_WORK = 4 };  /* Placing a node counts this much work for each part. */

typedef struct {
    const dsi_parts_problem *problem;
    uint32_t neighbours[MAX_NODES]; /* By node. */
    uint32_t pinned_parts;
    double vol_from[MAX_NODES + 1]; /* The volume of the nodes from each one on. */

    /* The nodes placed so far. */
    int32_t part[MAX_NODES];     /* By node. */
    uint32_t members[MAX_NODES]; /* By part. */

    int32_t *best_part;
    dsi_score *best;
    int64_t give_up;
    dsi_run *run;
} enumeration;

static inline uint32_t bit(int32_t i) {
    return UINT32_C(1) << i;
}

static int is_connected(const enumeration *search, uint32_t members) {
    uint32_t reached = members & (~members + 1); /* The lowest member. */
    uint32_t before = 0;
    while (reached != before) {
        before = reached;
        for (int32_t i = 0; i < search->problem->graph.n; i++)
            if (reached & bit(i)) reached |= search->neighbours[i] & members;
    }
    return reached == members;
}

/* No way to place the other nodes scores lower. For a whole partition it is the score itself. */
static dsi_score lower_bound(const enumeration *search, const dsi_part *parts, int32_t placed) {
    const dsi_parts_problem *problem = search->problem;
    double unplaced_vol = search->vol_from[placed];
    double lack = -unplaced_vol * ROUND_UP; /* The unplaced nodes can make up for this much. */
    double excess = 0;
    double ratio = 0;
    for (int32_t a = 0; a < problem->k; a++) {
        dsi_part at_best = parts[a];
        at_best.vol = lesser(parts[a].vol + unplaced_vol, greater(parts[a].vol, problem->ceiling));
        ratio = objective_with(problem, ratio, at_best);
        lack += greater(problem->floor - parts[a].vol, 0);
        excess += excess_of(problem, parts[a]);
    }
    return (dsi_score){greater(lack, 0) + excess, ratio};
}

/* Keeps a whole partition that beats the best, if its parts are as connected as they must be. */
static void keep_partition(enumeration *search, dsi_score score) {
    const dsi_parts_problem *problem = search->problem;
    if (problem->connected) {
        for (int32_t a = 0; a < problem->k; a++)
            if (!is_connected(search, search->members[a])) return;
    }
    *search->best = score;
    memcpy(search->best_part, search->part, (size_t)problem->graph.n * sizeof *search->part);
}

/* Adds node i to part a, with its arcs to and from the nodes before it. */
static inline void add_node(const enumeration *search, dsi_part *parts, int32_t i, int32_t a) {
    const dsi_digraph *g = &search->problem->graph;
    parts[a].vol += g->vol[i];
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1] && g->adj[e] < i; e++) {
        int32_t b = search->part[g->adj[e]];
        if (b == a) continue;
        parts[a].out += out_at(g, e);
        parts[b].in += out_at(g, e);
        parts[a].in += in_at(g, e);
        parts[b].out += in_at(g, e);
    }
}

/* Tries each way to place the nodes from i on. It recurses at most MAX_NODES deep. */
static void place_nodes(enumeration *search, const dsi_part *before, int32_t i) {
    const dsi_parts_problem *problem = search->problem;
    int32_t n = problem->graph.n;
    if (tick(search->run, PART_WORK * problem->k + i) || search->run->work > search->give_up)
        return;

    int32_t empty_parts = 0;
    for (int32_t a = 0; a < problem->k; a++)
        if (!search->members[a]) empty_parts++;
    if (empty_parts > n - i) return;

    dsi_score score = lower_bound(search, before, i);
    if (!is_better(score, *search->best)) return;
    if (i == n) {
        keep_partition(search, score);
        return;
    }

    int32_t pin = pin_of(problem, i);
    int has_opened = 0;
    for (int32_t a = 0; a < problem->k; a++) {
        if (pin >= 0 && pin != a) continue;
        int opens = !search->members[a] && !(search->pinned_parts & bit(a));
        if (opens && has_opened) continue;
        if (opens) has_opened = 1;

        dsi_part parts[MAX_NODES];
        memcpy(parts, before, (size_t)problem->k * sizeof *parts);
        add_node(search, parts, i, a);
        search->part[i] = a;
        search->members[a] |= bit(i);
        place_nodes(search, parts, i + 1);
        search->members[a] &= ~bit(i);
    }
}

int dsi_enumerate_parts(const dsi_parts_problem *problem, int64_t work, int32_t *part,
                        dsi_score *best, dsi_run *run) {
    const dsi_digraph *g = &problem->graph;
    if (g->n > MAX_NODES) return 0;
    enumeration search = {
        .problem = problem,
        .best_part = part,
        .best = best,
        .give_up = run->work + work,
        .run = run,
    };
    for (int32_t i = g->n - 1; i >= 0; i--) {
        search.vol_from[i] = search.vol_from[i + 1] + g->vol[i];
        if (pin_of(problem, i) >= 0) search.pinned_parts |= bit(pin_of(problem, i));
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) search.neighbours[i] |= bit(g->adj[e]);
    }

    dsi_part empty_parts[MAX_NODES] = {{0, 0, 0}};
    place_nodes(&search, empty_parts, 0);
    return !run->status && run->work <= search.give_up;
}
