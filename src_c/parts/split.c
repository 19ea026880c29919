/* Cutting parts in two, with the multilevel search for cuts. */
#include "parts/parts.h"

enum { MAX_SPLITS = 4 }; /* Up to so many parts are cut at one time. */

/* Scratch space, with a place for each node. */
typedef struct {
    const dsi_parts_problem *problem;
    int32_t *nodes;  /* The nodes to cut. */
    int32_t *number; /* For dsi_subgraph. */
    int32_t *spare;
    uint8_t *side;
} part_splitter;

static part_splitter new_splitter(const dsi_parts_problem *problem, dsi_arena *arena) {
    int32_t n = problem->graph.n;
    part_splitter splitter = {.problem = problem};
    splitter.nodes = TAKE(arena, int32_t, n);
    splitter.number = TAKE_ZEROED(arena, int32_t, n);
    splitter.spare = TAKE(arena, int32_t, n);
    splitter.side = TAKE(arena, uint8_t, n);
    return splitter;
}

/* Cuts the nodes in two, and reorders them so that side 1 comes first. Returns the number of nodes
 * in that side. Each side should have its share of their volume, and at least its floor. */
static int32_t bisect(part_splitter *splitter, int32_t *nodes, int32_t size, const double share[2],
                      dsi_floors floors, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_problem cut = {.tuning = splitter->problem->tuning};
    cut.g = dsi_subgraph(&splitter->problem->graph, nodes, size, splitter->number, &arena);
    for (int side = 0; side < 2; side++)
        cut.floors.of[side] = greater(floors.of[side], share[side] * cut.g.total);
    memset(splitter->side, 0, (size_t)size);
    if (!run->status && cut.g.total > 0)
        dsi_multilevel(&cut, 0, splitter->side, (dsi_leads){NULL, NULL}, run);
    dsi_release(&arena);

    int32_t n_first = 0;
    int32_t n_second = 0;
    for (int32_t v = 0; v < size; v++) {
        if (splitter->side[v])
            nodes[n_first++] = nodes[v];
        else
            splitter->spare[n_second++] = nodes[v];
    }
    memcpy(nodes + n_first, splitter->spare, (size_t)n_second * sizeof *nodes);
    return n_first;
}

/* Divides the nodes into k parts, numbered from `first_part`. It recurses about log2(k) deep. */
static void divide(part_splitter *splitter, int32_t *nodes, int32_t size, int32_t first_part,
                   int32_t k, double evenness, int32_t *part, dsi_run *run) {
    if (k == 1 || run->status) {
        for (int32_t v = 0; v < size; v++) part[nodes[v]] = first_part;
        return;
    }
    int32_t parts[2] = {k - k / 2, k / 2}; /* By side. */
    double share[2] = {evenness * parts[0] / k, evenness * parts[1] / k};
    double part_floor = splitter->problem->floor;
    dsi_floors floors = {{parts[0] * part_floor, parts[1] * part_floor}};
    int32_t n_first = size > k ? bisect(splitter, nodes, size, share, floors, run) : 0;

    /* Each side needs a node for each of its parts. */
    if (n_first < parts[1])
        n_first = parts[1];
    else if (n_first > size - parts[0])
        n_first = size - parts[0];

    divide(splitter, nodes, n_first, first_part, parts[1], evenness, part, run);
    divide(splitter, nodes + n_first, size - n_first, first_part + parts[1], parts[0], evenness,
           part, run);
}

void dsi_bisect_into_parts(const dsi_parts_problem *problem, double evenness, int32_t *part,
                           dsi_run *run) {
    int32_t n = problem->graph.n;
    dsi_arena arena = {run, NULL};
    part_splitter splitter = new_splitter(problem, &arena);
    if (!run->status) {
        for (int32_t i = 0; i < n; i++) splitter.nodes[i] = i;
        divide(&splitter, splitter.nodes, n, 0, problem->k, evenness, part, run);
    }
    dsi_release(&arena);
}

int32_t dsi_split_parts(const dsi_parts_problem *problem, int32_t *part, int32_t count,
                        dsi_run *run) {
    const dsi_digraph *g = &problem->graph;
    const double no_share[2] = {0, 0};
    const dsi_floors floors = {{problem->floor, problem->floor}};
    dsi_arena arena = {run, NULL};
    part_splitter splitter = new_splitter(problem, &arena);

    int32_t splits = 1 + random_below(run, MAX_SPLITS);
    for (int32_t k = 0; k < splits && !run->status; k++) {
        /* Take the part of a random node, so that large parts come up often. */
        int32_t chosen = part[random_below(run, g->n)];
        int32_t size = 0;
        double vol = 0;
        for (int32_t i = 0; i < g->n; i++) { /* Branch-free on purpose. */
            int is_member = part[i] == chosen;
            splitter.nodes[size] = i;
            size += is_member;
            vol += g->vol[i] * BIT[is_member];
        }
        if (tick(run, g->n) || size < 2 || vol < 2 * problem->floor) continue;

        int32_t n_first = bisect(&splitter, splitter.nodes, size, no_share, floors, run);
        if (n_first == 0 || n_first == size) continue;
        for (int32_t v = 0; v < n_first; v++) part[splitter.nodes[v]] = count;
        count++;
    }
    dsi_release(&arena);
    return count;
}
