/* Simulated annealing on the ratio.
 *
 * The energy is the ratio times the smaller volume, so its unit is arc weight. Sweeps visit a list
 * of the boundary, so a thin cut gets many of them for little work. The temperature falls linearly
 * with the work done. */
#include "refine/bisection.h"
#include "refine/schedule.h"

typedef struct {
    dsi_bisection p;
    dsi_floors floors;
    int32_t *boundary, size;
    uint8_t *is_listed;
    double allowance[DRAWS];
} annealer;

static inline void move_and_list(annealer *a, int32_t i) {
    dsi_bisection *p = &a->p;
    const dsi_digraph *g = p->g;
    double towards = heading(p, i);
    move_alone(p, i);
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int32_t j = g->adj[e];
        p->cost[j] -= towards * both_at(g, e);
        a->boundary[a->size] = j;
        a->size += !a->is_listed[j];
        a->is_listed[j] = 1;
    }
}

static void sweep(annealer *a, double temperature, dsi_run *run) {
    dsi_bisection *p = &a->p;
    const dsi_digraph *g = p->g;
    double smaller = lesser(p->vol[0], p->vol[1]), ratio = p->cut / smaller;
    uint64_t bits = random_bits(run);
    int32_t size = a->size;
    for (int32_t k = 0; k < size; k++) {
        int32_t i = a->boundary[k];
        double towards = heading(p, i), shift = towards * g->vol[i];
        double vol0 = p->vol[0] - shift, vol1 = p->vol[1] + shift;
        double price = towards * p->cost[i] - ratio * (lesser(vol0, vol1) - smaller);
        bits = next_noise(bits);
        if (!(price < temperature * a->allowance[bits >> (64 - DRAW_BITS)])) continue;
        if (p->side[i] ? vol1 < a->floors.of[1] : vol0 < a->floors.of[0]) continue;
        move_and_list(a, i);
        smaller = lesser(vol0, vol1);
        if (tick(run, row_length(g, i) + 6)) return;
    }
    tick(run, size + 1);
}

static void drop_inner_nodes(annealer *a) {
    int32_t kept = 0;
    for (int32_t k = 0; k < a->size; k++) {
        int32_t i = a->boundary[kept] = a->boundary[k];
        kept += a->is_listed[i] = (uint8_t)(row_length(a->p.g, i) && on_boundary(&a->p, i));
    }
    a->size = kept;
}

void dsi_anneal(const dsi_digraph *g, dsi_floors floors, uint8_t *side, double passes,
                double temperature, double last_temperature, dsi_run *run) {
    enum { SWEEPS_A_CLEANING = 8, MAX_SWEEPS_A_PASS = 50 };
    dsi_arena arena = {run, NULL};
    annealer a = {.p = {.g = g, .side = side}, .floors = floors, .size = g->n};
    a.p.cost = TAKE(&arena, double, g->n);
    a.boundary = TAKE(&arena, int32_t, (int64_t)g->n + 1);
    a.is_listed = TAKE(&arena, uint8_t, g->n);
    if (!run->status) dsi_bisection_load(&a.p, run);
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++) a.boundary[i] = i;
    drop_inner_nodes(&a);
    exponential_quantiles(a.allowance);
    double unit = typical_weight(g, a.boundary, a.size);
    double start = (double)run->work, progress = 0;
    for (int64_t k = 1; a.size && progress < 1 && !run->status; k++) {
        sweep(&a, unit * (temperature + (last_temperature - temperature) * progress), run);
        double passes_done = ((double)run->work - start) / (double)graph_size(g);
        progress = greater(passes_done, (double)k / MAX_SWEEPS_A_PASS) / passes;
        if (k % SWEEPS_A_CLEANING == 0) drop_inner_nodes(&a);
    }
done:
    dsi_release(&arena);
}
