/* A partition that knows each part's weights and volume, and what moving a node would cost. */
#pragma once

#include "parts/parts.h"

/* The largest conductance is approached by a sum of powers, in which every high one counts. */
enum { SQUARINGS = 4, POWER = 1 << SQUARINGS };

typedef struct {
    double out, in, vol;
} dsi_part;

typedef struct {
    double to, from;
} dsi_connection;

typedef struct {
    const dsi_parts_problem *p;
    int32_t *part, *members; /* `members` counts the nodes in each part. */
    dsi_part *parts;
    double per_worst; /* This is 1 over the largest conductance at the time of loading. */
    dsi_connection *connections; /* The node in hand has these weights with each part. */
    int32_t *touched, n_touched; /* It has connections with these parts, its own first. */
} dsi_parts;

/* Takes its memory from the arena. Flags the boundary, unless that is NULL. O(m). */
void dsi_parts_load(dsi_parts *s, const dsi_parts_problem *p, int32_t *part, uint8_t *on_boundary,
                    dsi_arena *arena);

/* From scratch, so without the drift of running sums. O(m). */
dsi_score dsi_score_parts(const dsi_parts_problem *p, int32_t *part, int is_strict, dsi_run *run);

static inline double excess_of(const dsi_parts_problem *p, dsi_part x) {
    return greater(x.vol - p->ceiling, 0);
}

/* The volume by which a part misses its floor or its ceiling. */
static inline double shortfall_of(const dsi_parts_problem *p, dsi_part x) {
    return greater(p->floor - x.vol, 0) + excess_of(p, x);
}

static inline double ratio_of(const dsi_parts_problem *p, dsi_part x) {
    double weight = greater(lesser(x.out, x.in), 0);
    if (x.vol > p->ceiling) return (weight + p->shortfall_price * excess_of(p, x)) / p->ceiling;
    return (weight + p->shortfall_price * shortfall_of(p, x)) / greater(x.vol, p->floor);
}

/* The objective of some parts, given that of the ones before. */
static inline double with_ratio(const dsi_parts_problem *p, double before, dsi_part x) {
    return p->by_conductance ? greater(before, ratio_of(p, x)) : before + ratio_of(p, x);
}

static inline double cost_of(const dsi_parts_problem *p, dsi_part x, double per_worst) {
    double ratio = ratio_of(p, x);
    if (!p->by_conductance) return ratio;
    ratio *= per_worst;
    for (int k = 0; k < SQUARINGS; k++) ratio *= ratio;
    return ratio;
}

/* Two parts as one, given the weight between them in both directions. */
static inline dsi_part united(dsi_part a, dsi_part b, double between) {
    return (dsi_part){a.out + b.out - between, a.in + b.in - between, a.vol + b.vol};
}

static inline dsi_part node_as_part(const dsi_digraph *g, int32_t i) {
    return (dsi_part){g->out_degree[i], g->in_degree[i], g->vol[i]};
}

static inline void gather_connections(dsi_parts *s, int32_t i) {
    const dsi_digraph *g = &s->p->g;
    while (s->n_touched) s->connections[s->touched[--s->n_touched]] = (dsi_connection){0, 0};
    int32_t own = s->touched[0] = s->part[i], count = 1;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int32_t other = s->touched[count] = s->part[g->adj[e]];
        dsi_connection *with = &s->connections[other];
        count += (with->to + with->from == 0) & (other != own);
        with->to += out_at(g, e);
        with->from += in_at(g, e);
    }
    s->n_touched = count;
}

/* Part b with the node in hand, and its own part without it. */
static inline dsi_part with_node(const dsi_parts *s, int32_t i, int32_t b) {
    return united(s->parts[b], node_as_part(&s->p->g, i),
                  s->connections[b].to + s->connections[b].from);
}

static inline dsi_part without_node(const dsi_parts *s, int32_t i) {
    dsi_part a = s->parts[s->part[i]], node = node_as_part(&s->p->g, i);
    double between = s->connections[s->part[i]].to + s->connections[s->part[i]].from;
    return (dsi_part){a.out - node.out + between, a.in - node.in + between, a.vol - node.vol};
}

static inline void relocate(dsi_parts *s, int32_t i, int32_t b) {
    int32_t a = s->part[i];
    s->parts[a] = without_node(s, i);
    s->parts[b] = with_node(s, i, b);
    s->members[a]--;
    s->members[b]++;
    s->part[i] = b;
}
