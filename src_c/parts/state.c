/* The weights and volumes of the parts, from scratch. */
#include "parts/state.h"

void dsi_parts_load(dsi_parts *s, const dsi_parts_problem *p, int32_t *part, uint8_t *on_boundary,
                    dsi_arena *arena) {
    const dsi_digraph *g = &p->g;
    *s = (dsi_parts){.p = p, .part = part};
    s->members = TAKE_ZEROED(arena, int32_t, p->k);
    s->parts = TAKE_ZEROED(arena, dsi_part, p->k);
    s->connections = TAKE_ZEROED(arena, dsi_connection, p->k);
    s->touched = TAKE(arena, int32_t, (int64_t)p->k + 1);
    dsi_sum *volumes = TAKE_ZEROED(arena, dsi_sum, p->k);
    if (arena->run->status) return;
    for (int32_t i = 0; i < g->n && !tick_row(arena->run, g, i); i++) {
        int32_t own = part[i], differs = 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) differs |= part[g->adj[e]] ^ own;
        double out = 0, in = 0;
        for (int64_t e = g->ptr[i]; differs && e < g->ptr[i + 1]; e++) {
            out += out_at(g, e) * BIT[part[g->adj[e]] != own];
            in += in_at(g, e) * BIT[part[g->adj[e]] != own];
        }
        s->parts[own].out += out;
        s->parts[own].in += in;
        s->members[own]++;
        sum_add(&volumes[own], g->vol[i]);
        if (on_boundary) on_boundary[i] = differs != 0;
    }
    double worst = DBL_MIN;
    for (int32_t a = 0; a < p->k; a++) {
        s->parts[a].vol = sum_value(volumes[a]);
        worst = greater(worst, ratio_of(p, s->parts[a]));
    }
    s->per_worst = 1 / worst;
}

dsi_score dsi_score_parts(const dsi_parts_problem *p, int32_t *part, int is_strict, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_parts s;
    dsi_score score = {0, 0};
    dsi_parts_load(&s, p, part, NULL, &arena);
    for (int32_t a = 0; a < p->k && !run->status; a++) {
        score.ratio = with_ratio(p, score.ratio, s.parts[a]);
        score.shortfall += s.members[a] == 0 ? INFINITY : is_strict * shortfall_of(p, s.parts[a]);
    }
    dsi_release(&arena);
    return score;
}
