/* Building levels, each from the aggregates of the one below. */
#include "coarsen/coarsen.h"

/* A large level must shrink to a share of its entries, or the next would cost as much again. That
 * share is smaller for a huge one, which bounds the memory of them all. */
enum { LARGE = 1 << 19 };
static const double LARGE_SHRINK = 0.65, HUGE_SHRINK = 0.4;
static const double LEAST_SHRINK = 0.9; /* A level that keeps more of the nodes is useless. */
enum { DENSE_ROW = 30 };
/* From this attempt on, only a huge level must still shrink, and only if its aggregates may grow
 * large enough for that. Without any level, a search would cost far more than the memory saves. */
enum { LENIENT_ATTEMPT = 2, ATTEMPTS = 6 };
/* With sqrt(room) aggregates even a complete graph fits, and most stay far below this many times
 * their share. */
static const double AGGREGATE_HEADROOM = 6;

void dsi_hierarchy_open(dsi_hierarchy *h, const dsi_digraph *g, const float *drift,
                        const int32_t *group, const dsi_tuning *tuning, dsi_run *run) {
    *h = (dsi_hierarchy){.top_nodes = tuning->coarsening.top_nodes,
                         .heaviest = tuning->coarsening.heaviest_aggregate,
                         .tuning = tuning,
                         .run = run,
                         .arenas = {{run, NULL}}};
    float *mass = TAKE(h->arenas, float, g->n);
    h->levels[0] = (dsi_level){*g, mass, drift, group, TAKE(h->arenas, int32_t, g->n)};
    if (run->status) return;
    double degrees = 0;
    for (int32_t i = 0; i < g->n; i++) degrees += degree(g, i);
    double per_volume = 0.5 / g->total, per_degree = degrees > DBL_MIN ? 0.5 / degrees : 0;
    for (int32_t i = 0; i < g->n; i++)
        mass[i] = (float)(g->vol[i] * per_volume + degree(g, i) * per_degree);
}

void dsi_hierarchy_fork(dsi_hierarchy *h, const dsi_hierarchy *from, dsi_run *run) {
    *h = (dsi_hierarchy){.top_nodes = from->top_nodes,
                         .heaviest = from->heaviest,
                         .tuning = from->tuning,
                         .run = run,
                         .arenas = {{run, NULL}}};
    h->levels[0] = from->levels[from->top];
    h->levels[0].parent = TAKE(h->arenas, int32_t, h->levels[0].g.n);
}

/* Where small aggregates leave too many entries, label propagation grows larger ones. */
int dsi_add_level(dsi_hierarchy *h) {
    const dsi_tuning *tuning = h->tuning;
    dsi_level *fine = &h->levels[h->top];
    int32_t n = fine->g.n;
    if (h->run->status || n <= h->top_nodes || h->top + 1 == DSI_MAX_LEVELS) return 0;
    int64_t entries = fine->g.ptr[n];
    double shrink = entries < LARGE ? 1 : entries < DSI_HUGE_LEVEL ? LARGE_SHRINK : HUGE_SHRINK;
    int64_t room = (int64_t)(shrink * (double)entries);
    dsi_arena *arena = &h->arenas[h->top + 1];
    *arena = (dsi_arena){h->run, NULL};
    int is_dense = entries > DENSE_ROW * (int64_t)n;
    double usual_cap =
        (is_dense ? tuning->coarsening.dense_aggregate_size : tuning->coarsening.aggregate_size) /
        n;
    for (int attempt = 0; attempt < ATTEMPTS && !h->run->status; attempt++) {
        double cap = greater(AGGREGATE_HEADROOM * attempt / sqrt((double)room + 1), usual_cap);
        int rounds = attempt ? tuning->coarsening.propagation_rounds : 0;
        int32_t count = dsi_aggregate(fine, lesser(cap, h->heaviest), rounds, tuning, h->run);
        if (h->run->status || count > LEAST_SHRINK * n) return 0;
        int must_shrink = entries >= DSI_HUGE_LEVEL && cap <= h->heaviest;
        if (attempt >= LENIENT_ATTEMPT && !must_shrink) room = entries;
        if (dsi_contract(fine, count, room, fine + 1, arena)) return ++h->top;
        dsi_release(arena);
    }
    return 0;
}

void dsi_drop_level(dsi_hierarchy *h) {
    dsi_release(&h->arenas[h->top--]);
}

void dsi_hierarchy_close(dsi_hierarchy *h) {
    while (h->top >= 0) dsi_drop_level(h);
}
