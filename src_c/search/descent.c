/* Moves on the levels of a hierarchy, from the top down. */
#include "search/search.h"

/* Coarse nodes cannot meet a narrow window of volumes, so it is widened by so many mean nodes, up
 * to a share of the volume. */
static const double WINDOW_NODES = 2, WIDEST_WINDOW = 0.1;
/* A round of moves gives up sooner on a coarse level, and on a tiny one. */
enum { COARSE_IMPATIENCE = 3, SIZE_IMPATIENCE = 8 };

dsi_score dsi_refine_level(const dsi_problem *p, const dsi_digraph *g, dsi_floors floors,
                           uint8_t *side, dsi_run *run) {
    int is_coarse = g->n < p->g.n;
    double window = lesser(WINDOW_NODES / g->n, WIDEST_WINDOW);
    for (int s = 0; s < 2 && is_coarse; s++)
        floors.of[s] = lesser(floors.of[s], (0.5 - window) * g->total);
    int64_t patience = p->tuning->moves.patience / (is_coarse ? COARSE_IMPATIENCE : 1);
    if (patience > graph_size(g) / SIZE_IMPATIENCE) patience = graph_size(g) / SIZE_IMPATIENCE;
    return dsi_move_search(g, floors, side, (int32_t)patience + 1, p->tuning, run);
}

dsi_score dsi_descend(const dsi_problem *p, dsi_hierarchy *h, uint8_t *side) {
    dsi_score score = dsi_refine_level(p, &h->levels[h->top].g, p->floors, side, h->run);
    while (h->top > 0 && !h->run->status) {
        dsi_drop_level(h);
        project(&h->levels[h->top], side);
        score = dsi_refine_level(p, &h->levels[h->top].g, p->floors, side, h->run);
    }
    return score;
}
