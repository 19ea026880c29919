/* The kernels that put the nodes of a digraph into ordered layers. An arc runs forward if its head
 * is in a higher layer than its tail, and backward if it is in a lower one.
 *
 * The criterion is in dsi/_parts/layering/. The kernels see it only as prices. */
#pragma once

#include "graph/graph.h"

/* ---- Heights ---- */

/* Each node's entering weight less its leaving weight, after the arcs between each pair of nodes
 * are turned round with probability 1/2. O(m). */
void dsi_shuffled_inflow(const dsi_digraph *g, double *inflow, dsi_run *run);

/* The heights at which the arcs, as springs that want to rise by 1, have the least energy. `inflow`
 * is each node's entering weight less its leaving weight. Takes at most `passes` passes. */
void dsi_spring_heights(const dsi_digraph *g, const double *inflow, int32_t passes, double *height,
                        dsi_run *run);

/* Raises nodes until each arc between two strong components rises by at least `rise`. `order` lists
 * the nodes so that those arcs lead to later ones. O(m). */
void dsi_raise_heights(const dsi_digraph *g, const int32_t *component, const int32_t *order,
                       double rise, double *height, dsi_run *run);

/* ---- Measuring ---- */

typedef struct {
    double forward, backward;
} dsi_crossing;

/* The weights of the arcs between layers. O(m). */
dsi_crossing dsi_crossing_weights(const dsi_digraph *g, const int32_t *layer, dsi_run *run);

/* Adds the weight from bin a to bin b to flow[a * bins + b]. O(m). */
void dsi_bin_flows(const dsi_digraph *g, const int32_t *bin, int32_t bins, double *flow,
                   dsi_run *run);

/* ---- Searching ---- */

/* Divides a row of bins into k layers of the least total cost, or into any number if k is 0.
 * cost[end * (bins + 1) + start] is the finite cost of a layer of the bins from `start` up to, but
 * without, `end`. Sets is_border[start] for each layer; it has bins + 1 zeros. O(k bins^2). */
void dsi_cheapest_borders(int32_t bins, const double *cost, int32_t k, uint8_t *is_border,
                          dsi_run *run);

/* What a layering is worth to the moves, and the limits on its layers' volumes. */
typedef struct {
    int32_t k;
    double forward, backward; /* The values of a unit of weight. Inside a layer it has none. */
    const double *of_volume;  /* For each layer, the value of a unit of volume in it. */
    double floor, ceiling;
    double shortfall; /* The price of a unit of volume by which a layer misses those. */
} dsi_layer_prices;

/* Moves each node in turn to the nearby layer where it is worth most, and leaves no layer empty.
 * At a positive temperature, random amounts of about that many of the node's arcs are added to the
 * values. Returns the change in the crossing weights. O(m + k). */
dsi_crossing dsi_move_between_layers(const dsi_digraph *g, dsi_layer_prices prices,
                                     double temperature, int32_t *layer, dsi_run *run);
