/* New cuts from the parts of known ones, on levels whose aggregates cross none of them. */
#include "search/dendrogram.h"
#include "search/search.h"

dsi_score dsi_cross(const dsi_problem *p, const uint8_t *mate, uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_score score = {INFINITY, INFINITY};
    int32_t *group = TAKE(&arena, int32_t, p->g.n);
    for (int32_t i = 0; i < p->g.n && group; i++) group[i] = side[i] + 2 * mate[i];
    dsi_hierarchy h;
    dsi_hierarchy_open(&h, &p->g, p->drift, group, p->tuning, run);
    while (dsi_add_level(&h)) continue;
    if (!run->status) {
        const dsi_level *top = &h.levels[h.top];
        for (int32_t i = 0; i < top->g.n; i++) side[i] = (uint8_t)(top->group[i] % 2);
        score = dsi_descend(p, &h, side);
    }
    dsi_hierarchy_close(&h);
    dsi_release(&arena);
    return score;
}

/* Of the thin unions on either side, the better one after moves. Returns whether there is one. */
static int unite_clusters(const dsi_problem *p, const dsi_level *top, uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    uint8_t *trial = TAKE(&arena, uint8_t, top->g.n);
    dsi_dendrogram d = dsi_dendrogram_new(top, &arena);
    dsi_score best = {INFINITY, INFINITY};
    for (uint8_t s = 0; s < 2 && !run->status; s++) {
        if (!dsi_thin_union(&d, &top->g, p->floors, s, trial, run)) continue;
        dsi_score score = dsi_refine_level(p, &top->g, p->floors, trial, run);
        if (!is_better(score, best)) continue;
        best = score;
        memcpy(side, trial, (size_t)top->g.n);
    }
    dsi_release(&arena);
    return best.ratio < INFINITY && !run->status;
}

dsi_score dsi_recombine(const dsi_problem *p, const uint32_t *signature, uint8_t *side,
                        dsi_run *run) {
    const dsi_starts *tuning = &p->tuning->starts;
    dsi_hierarchy h;
    dsi_hierarchy_open(&h, &p->g, p->drift, (const int32_t *)signature, p->tuning, run);
    while (h.levels[h.top].g.n > dendrogram_limit(&p->g, tuning) && dsi_add_level(&h)) continue;

    /* Very many signatures keep the top level too large. */
    const dsi_level *top = &h.levels[h.top];
    int is_small = top->g.n <= tuning->dendrogram_nodes && !run->status;
    dsi_score score = {INFINITY, INFINITY};
    if (is_small && unite_clusters(p, top, side, run)) score = dsi_descend(p, &h, side);
    dsi_hierarchy_close(&h);
    return score;
}
