/* The semidefinite relaxation of a branch, at a low rank (Burer and Monteiro, 2003).
 *
 * Each node has a unit vector u, and s = (first axis + u) / 2 stands for its indicator. The vectors
 * are improved one at a time (Wang, Chang and Kolter's mixing method), an augmented Lagrangian
 * holds the volume in range, and Dinkelbach's rule sets the rate. No proof rests on
 * anything here. */
#include "proof/quadratic.h"

/* A vector goes past its best direction by this share of its move. */
static const float MOMENTUM = 0.3f;
/* The stiffness of the penalty on the volume, in units of total weight over total
 * volume squared. */
static const double STIFFNESS = 4;
enum { NODE_WORK = 12 }; /* A node counts this much work besides its pairs. */

dsi_relaxation dsi_relaxation_open(const dsi_digraph *g, dsi_arena *arena) {
    dsi_relaxation point = {0};
    point.of_node = TAKE(arena, dsi_vector, g->n);
    point.of_free = TAKE(arena, dsi_vector, g->n);
    point.pull = TAKE(arena, float, g->n);
    point.coupling = TAKE(arena, float, entry_count(g));
    point.multipliers.binary = TAKE(arena, double, g->n);
    if (arena->run->status) return point;

    for (int32_t i = 0; i < g->n; i++) {
        dsi_vector *vector = &point.of_node[i];
        for (int d = 0; d < RANK; d++)
            COORDINATE(*vector, d) = (float)(random_unit(arena->run) - 0.5);
        *vector = times(1 / length(*vector), *vector);
    }
    return point;
}

/* The part of the cut's gradient in a node's vector that comes from the other free nodes. */
static inline dsi_vector pair_gradient(const dsi_relaxation *point, const dsi_quadratic *q,
                                       int32_t v) {
    dsi_vector sum = on_first_axis(0);
    for (int64_t e = q->ptr[v]; e < q->ptr[v + 1]; e++)
        sum = plus(sum, point->coupling[e], point->of_free[q->adj[e]]);
    return sum;
}

/* The rate is the cut over the volume. As in the bound itself, the cut also pays the multiplier for
 * any volume that is out of range. */
static void renew_rate(dsi_relaxation *point, const dsi_quadratic *q) {
    double force = length(point->force);
    double priced_cut = point->cut + dot(point->force, point->excess) - force * q->radius;
    double least_vol = greater(q->middle - q->radius, q->radius / q->n);
    point->vol = greater(q->middle + COORDINATE(point->excess, 0), least_vol);
    point->rate = (priced_cut - q->offset) / point->vol;
    point->multipliers.range = force / (2 * q->radius);
}

void dsi_relaxation_load(dsi_relaxation *point, const dsi_quadratic *q, dsi_run *run) {
    if (!(length(point->force) < FLT_MAX)) point->force = on_first_axis(0);
    point->excess = on_first_axis((float)(q->fixed_vol - q->middle));
    point->cut = q->constant;

    /* Put s = (first axis + u) / 2 into the cut and the volume of q. */
    for (int32_t v = 0; v < q->size; v++) {
        double pair_sum = 0;
        for (int64_t e = q->ptr[v]; e < q->ptr[v + 1]; e++) {
            pair_sum += q->pair_weight[e];
            point->coupling[e] = (float)(-q->pair_weight[e] / 4);
        }
        point->pull[v] = (float)(q->linear[v] / 2 - pair_sum / 4);

        dsi_vector vector = point->of_node[q->nodes[v]];
        float half_vol = (float)(q->vol[v] / 2);
        point->of_free[v] = vector;
        point->cut += q->linear[v] / 2 - pair_sum / 8 + point->pull[v] * COORDINATE(vector, 0);
        point->excess = plus(point->excess, half_vol, vector);
        COORDINATE(point->excess, 0) += half_vol;
    }
    for (int32_t v = 0; v < q->size; v++)
        point->cut += dot(pair_gradient(point, q, v), point->of_free[v]) / 2;

    tick(run, 2 * q->ptr[q->size] + NODE_WORK * q->size);
    renew_rate(point, q);
}

/* The penalty acts as a spring between the excess and this anchor. The anchor is the point in range
 * that is nearest to the excess, once both are shifted by the force. */
static dsi_vector anchor_of(const dsi_relaxation *point, const dsi_quadratic *q, float stiffness) {
    dsi_vector shifted = plus(point->excess, 1 / (2 * stiffness), point->force);
    float shrink = (float)lesser(q->radius / length(shifted), 1);
    return plus(times(shrink, shifted), -1 / (2 * stiffness), point->force);
}

void dsi_relaxation_sweep(dsi_relaxation *point, const dsi_quadratic *q, dsi_run *run) {
    float stiffness = (float)(STIFFNESS * q->total_weight / (q->total_vol * q->total_vol));
    dsi_vector anchor = anchor_of(point, q, stiffness);
    dsi_vector stretch = plus(point->excess, -1, anchor);

    for (int32_t v = 0; v < q->size; v++) {
        float vol = (float)q->vol[v];
        dsi_vector old = point->of_free[v];

        /* The gradient of cut + penalty - rate vol in this node's vector. */
        dsi_vector cut_gradient = pair_gradient(point, q, v);
        COORDINATE(cut_gradient, 0) += point->pull[v];
        dsi_vector others_stretch = plus(stretch, -vol / 2, old);
        dsi_vector gradient = plus(cut_gradient, stiffness * vol, others_stretch);
        COORDINATE(gradient, 0) -= (float)point->rate * vol / 2;

        float slope = length(gradient);
        point->multipliers.binary[v] = 2 * slope - stiffness * vol * vol;
        if (!(slope > FLT_EPSILON * FLT_EPSILON && slope < FLT_MAX)) continue;

        /* The best unit vector points against the gradient. */
        dsi_vector next = plus(times(-(1 + MOMENTUM) / slope, gradient), -MOMENTUM, old);
        next = times(1 / length(next), next);
        point->of_free[v] = next;
        point->of_node[q->nodes[v]] = next;
        stretch = plus(others_stretch, vol / 2, next);
        point->cut += dot(cut_gradient, plus(next, -1, old));
    }
    tick(run, q->ptr[q->size] + NODE_WORK * q->size);

    point->excess = plus(stretch, 1, anchor);
    anchor = anchor_of(point, q, stiffness);
    point->force = times(2 * stiffness, plus(point->excess, -1, anchor));
    renew_rate(point, q);
}

void dsi_relaxation_fit_multipliers(dsi_relaxation *point, const dsi_quadratic *q, dsi_run *run) {
    for (int32_t v = 0; v < q->size; v++) {
        dsi_vector gradient = plus(pair_gradient(point, q, v), (float)q->vol[v] / 2, point->force);
        COORDINATE(gradient, 0) += point->pull[v] - (float)(point->rate * q->vol[v] / 2);
        point->multipliers.binary[v] = -2 * dot(gradient, point->of_free[v]);
    }
    tick(run, q->ptr[q->size] + q->size);
}
