/* Multilevel search on the directed ratio itself.
 *
 * The graph is contracted level by level, cut at the top, and refined by moves on the way back.
 * Most of the cost lies in the finest levels, so several tries share those: they fork at a level of
 * about a twelfth of the size, and the best goes on. */
#include "coarsen.h"

enum { MOST_LEVELS = 48, TOP_NODES = 40, LARGE = 1 << 21 };

static const double HEAVIEST = 0.05; /* the most mass that a cluster may have */
/* Above this conductance the coarse levels say little of the fine ones, and one try will do. */
static const double WIDE = 0.025;

typedef struct {
    dsi_level levels[MOST_LEVELS];
    dsi_arena arenas[MOST_LEVELS];
    int top;
    double total_degree;
    int32_t patience;
    dsi_goal goal;
    dsi_run *run;
} hierarchy;

static int64_t size_of(const dsi_level *level) {
    return level->g.n + level->g.ptr[level->g.n];
}

/* Adds a level, if the top one is worth shrinking. A large level must shrink to 40% of its entries,
 * which bounds the memory of them all; where pairing fails at that, larger clusters are grown. */
static int add_level(hierarchy *h) {
    dsi_level *fine = &h->levels[h->top];
    int32_t n = fine->g.n;
    int64_t entries = fine->g.ptr[n], room = entries < LARGE ? entries : entries / 5 * 2;
    if (n <= TOP_NODES || h->top + 1 == MOST_LEVELS) return 0;
    dsi_arena *arena = &h->arenas[h->top + 1];
    *arena = (dsi_arena){h->run, NULL};
    for (int attempt = 0; attempt < 3 && !h->run->status; attempt++) {
        /* With sqrt(room) clusters, even a complete graph fits. */
        double cap = attempt ? greater(0.5 / sqrt((double)room), 8.0 / n) : 8.0 / n;
        int32_t count = dsi_cluster(fine, lesser(cap, HEAVIEST), 3 * attempt, h->run);
        if (h->run->status || count > 0.9 * n) return 0;
        if (dsi_contract(fine, count, room, fine + 1, arena)) return ++h->top;
        dsi_release(arena);
    }
    return 0;
}

/* Coarse nodes cannot meet a narrow window of volumes, so above the finest level it is wider. */
static dsi_score refine_top(hierarchy *h, dsi_goal goal) {
    dsi_level *level = &h->levels[h->top];
    double slack = h->top ? lesser(2.0 / level->g.n, 0.1) : 0,
           most = (0.5 - slack) * level->g.total;
    for (int s = 0; s < 2 && h->top; s++) goal.floor[s] = lesser(goal.floor[s], most);
    int64_t brief = size_of(level) / 8 + 1;
    int32_t patience = brief < h->patience ? (int32_t)brief : h->patience;
    return dsi_move_search(&level->g, goal, level->side, patience, h->run);
}

/* Goes back down to level `bottom`, refining at each step. */
static dsi_score descend(hierarchy *h, int bottom, dsi_goal goal, dsi_score score) {
    while (h->top > bottom) {
        dsi_level *coarse = &h->levels[h->top], *fine = coarse - 1;
        for (int32_t i = 0; i < fine->g.n; i++) fine->side[i] = coarse->side[fine->parent[i]];
        dsi_release(&h->arenas[h->top--]);
        if (!h->run->status) score = refine_top(h, goal);
    }
    return score;
}

static void keep_if_better(const dsi_level *level, dsi_score score, dsi_score *best,
                           uint8_t *side) {
    if (!is_better(score, *best)) return;
    *best = score;
    memcpy(side, level->side, (size_t)level->g.n);
}

/* Grows each side in turn from a random node to a random share. */
static dsi_score cut_top(hierarchy *h, dsi_goal goal, uint8_t *best_side) {
    dsi_level *level = &h->levels[h->top];
    dsi_score best = {INFINITY, INFINITY};
    memcpy(best_side, level->side, (size_t)level->g.n);
    for (int s = 0; s < 2 && !h->run->status; s++) {
        dsi_goal grown = goal;
        grown.floor[s] = greater(goal.floor[s], level->g.total * (0.1 + 0.4 * random_unit(h->run)));
        memset(level->side, !s, (size_t)level->g.n);
        level->side[random_below(h->run, level->g.n)] = (uint8_t)s;
        keep_if_better(level, refine_top(h, grown), &best, best_side);
    }
    memcpy(level->side, best_side, (size_t)level->g.n);
    return best;
}

static void fork_tries(hierarchy *h, int64_t work, dsi_arena *arena) {
    int fork = h->top;
    dsi_level *level = &h->levels[fork];
    uint8_t *best_side = TAKE_ZEROED(arena, uint8_t, level->g.n);
    uint8_t *top_side = TAKE(arena, uint8_t, level->g.n);
    dsi_score best = {INFINITY, INFINITY};
    for (int64_t end = h->run->work + work; h->run->work <= end && !h->run->status;) {
        while (add_level(h)) continue;
        dsi_score score = descend(h, fork, h->goal, cut_top(h, h->goal, top_side));
        keep_if_better(level, score, &best, best_side);
        if (best.ratio * level->g.total > WIDE * h->total_degree) break;
    }
    if (best_side) memcpy(level->side, best_side, (size_t)level->g.n);
}

void dsi_multilevel(const dsi_graph *g, dsi_goal goal, const uint8_t *group, uint8_t *side,
                    double tries, int32_t patience, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    hierarchy h = {.patience = patience, .goal = goal, .run = run};
    double *mass = TAKE(&arena, double, g->n);
    h.levels[0] = (dsi_level){*g, mass, group, TAKE(&arena, int32_t, g->n), side};
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++) h.total_degree += degree(g, i);
    for (int32_t i = 0; i < g->n; i++)
        mass[i] =
            (g->vol[i] / g->total + (h.total_degree > 0 ? degree(g, i) / h.total_degree : 0)) / 2;
    int64_t fork_size = group ? 0 : size_of(&h.levels[0]) / 12;
    while (size_of(&h.levels[h.top]) > fork_size && add_level(&h)) continue;
    if (!group && !run->status)
        fork_tries(&h, (int64_t)(tries * (double)size_of(&h.levels[0])), &arena);
    dsi_score score = {INFINITY, INFINITY};
    if (!run->status) score = refine_top(&h, goal);
    descend(&h, 0, goal, score);
done:
    dsi_release(&arena);
}
