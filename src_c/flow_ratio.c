/* Ratio cuts by flows: MQI (Lang and Rao, 2004) and FlowImprove (Andersen and Lang, 2008).
 *
 * Both minimise cut(T) / a(T) by Dinkelbach's iteration, one warm-started minimum cut a step, where
 * a(T) = vol(T within R) - theta vol(T beyond R) for a reference set R. Only a region of nodes is
 * free to change sides. Here R is side 1; a side 0 is handled on the reversed graph. */
#include "flow.h"

enum { MOST_STEPS = 24 };

typedef struct {
    dsi_graph g;
    dsi_goal goal;
    const uint8_t *reference;
    double theta, cut, vol; /* cut and vol are the reference's */
    int32_t *region, size;
} ratio_problem;

static ratio_problem oriented(const dsi_graph *g, dsi_goal goal, uint8_t as) {
    return (ratio_problem){.g = as ? *g : reversed(g), .goal = {{goal.floor[!as], goal.floor[as]}}};
}

static inline double reward(const ratio_problem *p, int32_t i) {
    return p->g.vol[i] * (p->reference[i] ? 1 : -p->theta);
}

/* Supplies at this ratio, with the arcs to fixed nodes folded in. */
static void set_supplies(const ratio_problem *p, dsi_flow *f, double ratio, dsi_run *run) {
    const dsi_graph *g = &p->g;
    double total = 0;
    for (int32_t k = 0; k < p->size; k++)
        total += degree(g, p->region[k]) + ratio * fabs(reward(p, p->region[k]));
    f->scale = dsi_flow_scale(total);
    for (int32_t k = 0; k < p->size && !tick_row(run, g, p->region[k]); k++) {
        int32_t i = p->region[k];
        double supply = ratio * reward(p, i);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int fixed = f->label[g->adj[e]] == OUTSIDE, inside = p->reference[g->adj[e]];
            supply += g->in[e] * BIT[fixed & inside] - g->out[e] * BIT[fixed & !inside];
        }
        f->node[i].excess = (int64_t)(supply * f->scale);
    }
}

/* Measures the set that the flow found, by its difference from the reference. */
static double measure_against(const ratio_problem *p, const uint8_t *set, const int32_t *nodes,
                              int32_t count, double *vol, double *worth, dsi_run *run) {
    const dsi_graph *g = &p->g;
    double cut = p->cut;
    *vol = *worth = p->vol;
    for (int32_t k = 0; k < count; k++) {
        int32_t i = nodes[k];
        if (set[i] == p->reference[i]) continue;
        if (tick_row(run, g, i)) break;
        double towards = set[i] ? 1 : -1;
        *vol += towards * g->vol[i];
        *worth += towards * reward(p, i);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int now = set[g->adj[e]], was = p->reference[g->adj[e]];
            /* An entry between two changed nodes is met from both ends: each counts its own arc. */
            cut += towards * (g->out[e] * BIT[!(set[i] ? now : was)] -
                              g->in[e] * BIT[now & was]);
        }
    }
    return cut;
}

/* Writes to `best` the best allowed set below `ratio` that the iteration meets, if there is one. */
static int descend(ratio_problem *p, double ratio, uint8_t *best, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_flow f;
    int32_t *shrinking = TAKE(&arena, int32_t, p->size);
    uint8_t *set = TAKE(&arena, uint8_t, p->g.n);
    double best_ratio = INFINITY;
    if (run->status) goto done;
    memcpy(shrinking, p->region, (size_t)p->size * sizeof *shrinking);
    memcpy(set, p->reference, (size_t)p->g.n);
    dsi_flow_open(&f, &p->g, shrinking, p->size, &arena);
    if (!run->status) set_supplies(p, &f, ratio, run);
    for (int step = 0; step < MOST_STEPS && !run->status; step++) {
        dsi_flow_solve(&f, run);
        int32_t found = dsi_flow_source_side(&f, run);
        for (int32_t k = 0; k < f.size; k++) set[f.region[k]] = f.stuck[f.region[k]];
        double vol, worth, cut = measure_against(p, set, p->region, p->size, &vol, &worth, run);
        double allowed = allowed_ratio(p->goal, cut, p->g.total - vol, vol);
        if (run->status || !(worth > 0 && cut / worth < ratio * (1 - 1e-12))) break;
        if (allowed < best_ratio) {
            best_ratio = allowed;
            memcpy(best, set, (size_t)p->g.n);
        }
        if (p->theta <= 0) { /* no reward is negative, so the sets that follow are nested */
            if (vol < p->goal.floor[1]) break;
            dsi_flow_restrict(&f, found);
        }
        double change = greater(cut, 0) / worth - ratio;
        ratio += change;
        for (int32_t k = 0; k < f.size; k++)
            f.node[f.region[k]].excess += (int64_t)(change * reward(p, f.region[k]) * f.scale);
    }
done:
    dsi_release(&arena);
    return best_ratio < INFINITY;
}

/* Frees the nodes nearest to the boundary, up to a volume on each side. Also measures the cut. */
static void grow_band(ratio_problem *p, double room[2], uint8_t *seen, dsi_run *run) {
    const dsi_graph *g = &p->g;
    const uint8_t *side = p->reference;
    int32_t *queue = p->region, listed = 0;
    for (int32_t i = 0; i < g->n; i++) {
        if (!side[i]) continue;
        if (tick_row(run, g, i)) return;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (side[j]) continue;
            p->cut += g->out[e];
            if (!seen[i]) seen[i] = 1, queue[listed++] = i;
            if (!seen[j]) seen[j] = 1, queue[listed++] = j;
        }
    }
    for (int32_t k = 0; k < listed; k++) {
        int32_t i = queue[k];
        if (room[side[i]] <= 0 || g->vol[i] > room[side[i]]) continue;
        if (tick_row(run, g, i)) return;
        room[side[i]] -= g->vol[i];
        p->region[p->size++] = i;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            queue[listed] = g->adj[e];
            listed += !seen[g->adj[e]];
            seen[g->adj[e]] = 1;
        }
    }
}

int dsi_flow_improve(const dsi_graph *g, dsi_goal goal, uint8_t *side, double inner, double outer,
                     double penalty, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    uint8_t *reference = TAKE(&arena, uint8_t, g->n), *seen = TAKE_ZEROED(&arena, uint8_t, g->n);
    int32_t *region = TAKE(&arena, int32_t, g->n + 1);
    double vol[2] = {0, 0};
    int found = 0;
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++)
        vol[0] += g->vol[i] * BIT[!side[i]], vol[1] += g->vol[i] * BIT[side[i]];
    uint8_t smaller = vol[1] <= vol[0];
    if (!smaller) swap_sides(g->n, side);
    memcpy(reference, side, (size_t)g->n);
    ratio_problem p = oriented(g, goal, smaller);
    p.reference = reference;
    p.region = region;
    p.vol = vol[smaller];
    p.theta = outer > 0 ? penalty * vol[smaller] / vol[!smaller] : 0;
    double room[2] = {outer * p.vol, inner < 1 ? inner * p.vol : INFINITY};
    grow_band(&p, room, seen, run);
    if (!run->status) found = descend(&p, p.cut / p.vol, side, run);
    if (!smaller) swap_sides(g->n, side);
done:
    dsi_release(&arena);
    return found;
}

enum { BINS = 512 };

/* Sixteen bins for each doubling below the top degree, with a random dither of about one bin. */
static int degree_bin(double weight, double top, dsi_run *run) {
    uint64_t below = (bits_of(top) - bits_of(weight) + (random_bits(run) >> 15)) >> 48;
    return below < BINS ? (int)below : BINS - 1;
}

int dsi_find_pocket(const dsi_graph *g, dsi_goal goal, uint8_t as, double ratio, double hub_share,
                    uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    ratio_problem p = oriented(g, goal, as);
    p.reference = TAKE_ZEROED(&arena, uint8_t, g->n);
    p.region = TAKE(&arena, int32_t, g->n);
    p.theta = -1;
    int found = 0;
    memset(side, 0, (size_t)g->n);
    if (run->status) goto done;
    /* A hub must take in much flow, and be unlikely to lie in a set that is hard to leave. */
    double top = 0, held[BINS] = {0}, wanted = hub_share * g->total;
    for (int32_t i = 0; i < g->n; i++) top = greater(top, lesser(g->out_degree[i], g->in_degree[i]));
    for (int32_t i = 0; i < g->n; i++) {
        p.region[i] = degree_bin(lesser(g->out_degree[i], g->in_degree[i]), top, run);
        held[p.region[i]] += g->vol[i];
    }
    int last = 0;
    while (last + 1 < BINS && held[last] < wanted) wanted -= held[last++];
    for (int32_t i = 0; i < g->n; i++) {
        int is_hub = p.region[i] < last;
        if (p.region[i] == last) { /* an even sample of the last bin, with at least its first */
            is_hub = wanted > 0 && random_unit(run) * held[last] <= wanted;
            held[last] -= g->vol[i];
            wanted -= is_hub * g->vol[i];
        }
        if (!is_hub) p.region[p.size++] = i;
    }
    found = descend(&p, ratio, side, run);
    if (!as) swap_sides(g->n, side);
done:
    dsi_release(&arena);
    return found;
}
