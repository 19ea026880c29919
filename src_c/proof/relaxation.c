/* The semidefinite relaxation of a branch, at a low rank (Burer and Monteiro, 2003).
 *
 * Each node has a unit vector u, and s = (first axis + u) / 2 stands for its indicator. The vectors
 * are improved one at a time (Wang, Chang and Kolter's mixing method), an augmented Lagrangian
 * holds the volume in range, and Dinkelbach's rule sets the rate. Nothing here is trusted. */
#include "proof/quadratic.h"

static const float MOMENTUM = 0.3f;
/* The penalty on the volume is this stiff, in weight over squared volume. */
static const double STIFFNESS = 4;
enum { NODE_WORK = 12 };

dsi_relaxation dsi_relaxation_open(const dsi_digraph *g, dsi_arena *arena) {
    dsi_relaxation x = {.of_node = TAKE(arena, dsi_vector, g->n)};
    x.free = TAKE(arena, dsi_vector, g->n);
    x.pull = TAKE(arena, float, g->n);
    x.weight = TAKE(arena, float, g->ptr[g->n]);
    x.y.binary = TAKE(arena, double, g->n);
    for (int32_t i = 0; i < g->n && !arena->run->status; i++) {
        for (int d = 0; d < RANK; d++)
            COORDINATE(x.of_node[i], d) = (float)(random_unit(arena->run) - 0.5);
        x.of_node[i] = times(1 / length(x.of_node[i]), x.of_node[i]);
    }
    return x;
}

/* The part of the cut's gradient in a node's vector that comes from the other free nodes. */
static inline dsi_vector from_pairs(const dsi_relaxation *x, const dsi_quadratic *q, int32_t v) {
    dsi_vector sum = on_first_axis(0);
    for (int64_t e = q->ptr[v]; e < q->ptr[v + 1]; e++)
        sum = plus(sum, x->weight[e], x->free[q->adj[e]]);
    return sum;
}

/* The force prices what the volume is out of range, as the bound itself will. */
static void renew_rate(dsi_relaxation *x, const dsi_quadratic *q) {
    double force = length(x->force);
    double priced = x->cut + dot(x->force, x->excess) - force * q->radius;
    x->vol = greater(q->middle + COORDINATE(x->excess, 0),
                     greater(q->middle - q->radius, q->radius / q->n));
    x->rate = (priced - q->offset) / x->vol;
    x->y.range = force / (2 * q->radius);
}

void dsi_relaxation_load(dsi_relaxation *x, const dsi_quadratic *q, dsi_run *run) {
    if (!(length(x->force) < FLT_MAX)) x->force = on_first_axis(0);
    x->excess = on_first_axis((float)(q->fixed_vol - q->middle));
    x->cut = q->constant;
    for (int32_t v = 0; v < q->size; v++) {
        double pairs = 0;
        for (int64_t e = q->ptr[v]; e < q->ptr[v + 1]; e++) {
            pairs += q->pair_weight[e];
            x->weight[e] = (float)(-q->pair_weight[e] / 4);
        }
        x->pull[v] = (float)(q->linear[v] / 2 - pairs / 4);
        x->free[v] = x->of_node[q->nodes[v]];
        x->cut += q->linear[v] / 2 - pairs / 8 + x->pull[v] * COORDINATE(x->free[v], 0);
        x->excess = plus(x->excess, (float)(q->vol[v] / 2), x->free[v]);
        COORDINATE(x->excess, 0) += (float)(q->vol[v] / 2);
    }
    for (int32_t v = 0; v < q->size; v++) {
        dsi_vector pairs = from_pairs(x, q, v);
        x->cut += dot(pairs, x->free[v]) / 2;
    }
    tick(run, 2 * q->ptr[q->size] + NODE_WORK * q->size);
    renew_rate(x, q);
}

/* The penalty pulls the excess to the nearest point in range, shifted by the force. */
static dsi_vector anchor_of(const dsi_relaxation *x, const dsi_quadratic *q, float stiffness) {
    dsi_vector loaded = plus(x->excess, 1 / (2 * stiffness), x->force);
    float shrink = (float)lesser(q->radius / length(loaded), 1);
    return plus(times(shrink, loaded), -1 / (2 * stiffness), x->force);
}

void dsi_relaxation_sweep(dsi_relaxation *x, const dsi_quadratic *q, dsi_run *run) {
    float stiffness = (float)(STIFFNESS * q->total_weight / (q->total_vol * q->total_vol));
    dsi_vector anchor = anchor_of(x, q, stiffness), stretch = plus(x->excess, -1, anchor);
    for (int32_t v = 0; v < q->size; v++) {
        float vol = (float)q->vol[v];
        dsi_vector old = x->free[v], of_cut = from_pairs(x, q, v);
        COORDINATE(of_cut, 0) += x->pull[v];
        dsi_vector others = plus(stretch, -vol / 2, old);
        dsi_vector gradient = plus(of_cut, stiffness * vol, others);
        COORDINATE(gradient, 0) -= (float)x->rate * vol / 2;
        float slope = length(gradient);
        x->y.binary[v] = 2 * slope - stiffness * vol * vol;
        if (!(slope > FLT_EPSILON * FLT_EPSILON && slope < FLT_MAX)) continue;
        dsi_vector next = plus(times(-(1 + MOMENTUM) / slope, gradient), -MOMENTUM, old);
        x->of_node[q->nodes[v]] = x->free[v] = next = times(1 / length(next), next);
        stretch = plus(others, vol / 2, next);
        dsi_vector moved = plus(next, -1, old);
        x->cut += dot(of_cut, moved);
    }
    tick(run, q->ptr[q->size] + NODE_WORK * q->size);
    x->excess = plus(stretch, 1, anchor);
    anchor = anchor_of(x, q, stiffness);
    x->force = times(2 * stiffness, plus(x->excess, -1, anchor));
    renew_rate(x, q);
}

void dsi_relaxation_price(dsi_relaxation *x, const dsi_quadratic *q, dsi_run *run) {
    for (int32_t v = 0; v < q->size; v++) {
        dsi_vector gradient = plus(from_pairs(x, q, v), (float)q->vol[v] / 2, x->force);
        COORDINATE(gradient, 0) += x->pull[v] - (float)(x->rate * q->vol[v] / 2);
        x->y.binary[v] = -2 * dot(gradient, x->free[v]);
    }
    tick(run, q->ptr[q->size] + q->size);
}
