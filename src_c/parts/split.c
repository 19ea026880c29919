/* Cutting parts in two, with the multilevel search for cuts. */
#include "parts/parts.h"

enum { SPLITS = 4 }; /* Up to so many parts are cut at one time. */

typedef struct {
    const dsi_parts_problem *p;
    int32_t *nodes, *number, *spare;
    uint8_t *side;
} splitter;

static splitter new_splitter(const dsi_parts_problem *p, dsi_arena *arena) {
    return (splitter){p, TAKE(arena, int32_t, p->g.n), TAKE_ZEROED(arena, int32_t, p->g.n),
                      TAKE(arena, int32_t, p->g.n), TAKE(arena, uint8_t, p->g.n)};
}

/* Reorders the nodes so that side 1 comes first, and returns its size. Each side should have its
 * share of their volume, and at least its floor. */
static int32_t bisect(splitter *s, int32_t *nodes, int32_t size, const double share[2],
                      dsi_floors least, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_problem cut = {.g = dsi_subgraph(&s->p->g, nodes, size, s->number, &arena),
                       .tuning = s->p->tuning};
    int32_t first = 0, rest = 0;
    for (int side = 0; side < 2; side++)
        cut.floors.of[side] = greater(least.of[side], share[side] * cut.g.total);
    memset(s->side, 0, (size_t)size);
    if (!run->status && cut.g.total > 0) dsi_multilevel(&cut, 0, s->side, NULL, run);
    for (int32_t v = 0; v < size; v++) {
        if (s->side[v])
            nodes[first++] = nodes[v];
        else
            s->spare[rest++] = nodes[v];
    }
    memcpy(nodes + first, s->spare, (size_t)rest * sizeof *nodes);
    dsi_release(&arena);
    return first;
}

/* The depth is the logarithm of k. */
static void divide(splitter *s, int32_t *nodes, int32_t size, int32_t first_part, int32_t k,
                   double evenness, int32_t *part, dsi_run *run) {
    if (k == 1 || run->status) {
        for (int32_t v = 0; v < size; v++) part[nodes[v]] = first_part;
        return;
    }
    int32_t parts[2] = {k - k / 2, k / 2};
    double share[2] = {evenness * parts[0] / k, evenness * parts[1] / k};
    dsi_floors least = {{parts[0] * s->p->floor, parts[1] * s->p->floor}};
    int32_t first = size > k ? bisect(s, nodes, size, share, least, run) : 0;
    first = first < parts[1] ? parts[1] : first > size - parts[0] ? size - parts[0] : first;
    divide(s, nodes, first, first_part, parts[1], evenness, part, run);
    divide(s, nodes + first, size - first, first_part + parts[1], parts[0], evenness, part, run);
}

void dsi_bisect_into_parts(const dsi_parts_problem *p, double evenness, int32_t *part,
                           dsi_run *run) {
    dsi_arena arena = {run, NULL};
    splitter s = new_splitter(p, &arena);
    for (int32_t i = 0; i < p->g.n && !run->status; i++) s.nodes[i] = i;
    if (!run->status) divide(&s, s.nodes, p->g.n, 0, p->k, evenness, part, run);
    dsi_release(&arena);
}

int32_t dsi_split_parts(const dsi_parts_problem *p, int32_t *part, int32_t count, dsi_run *run) {
    const double no_share[2] = {0, 0};
    dsi_arena arena = {run, NULL};
    splitter s = new_splitter(p, &arena);
    for (int32_t left = 1 + random_below(run, SPLITS); left > 0 && !run->status; left--) {
        int32_t chosen = part[random_below(run, p->g.n)], size = 0; /* Large parts come up often. */
        double vol = 0;
        for (int32_t i = 0; i < p->g.n; i++) {
            s.nodes[size] = i;
            size += part[i] == chosen;
            vol += p->g.vol[i] * BIT[part[i] == chosen];
        }
        if (tick(run, p->g.n) || size < 2 || vol < 2 * p->floor) continue;
        int32_t first =
            bisect(&s, s.nodes, size, no_share, (dsi_floors){{p->floor, p->floor}}, run);
        for (int32_t v = 0; v < first && first < size; v++) part[s.nodes[v]] = count;
        count += first > 0 && first < size;
    }
    dsi_release(&arena);
    return count;
}
