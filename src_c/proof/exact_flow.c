/* First-in first-out push-relabel (Goldberg and Tarjan, 1988), with global relabelling and the
 * heuristic of empty labels.
 *
 * A label is at most the node's distance to a deficit. The label n says that none can
 * be reached. */
#include "proof/exact_flow.h"

enum { VISIT_WORK = 8 };   /* A visit to a node counts this much work besides its row. */
enum { RELABEL_COST = 4 }; /* A relabelling uses up this much credit besides its row. */

void dsi_flow_open(dsi_flow *flow, const dsi_digraph *g, dsi_arena *arena) {
    *flow = (dsi_flow){.graph = *g, .scale = 1, .give_up = INT64_MAX};
    flow->flow = TAKE_ZEROED(arena, int64_t, entry_count(g));
    flow->node = TAKE_ZEROED(arena, dsi_flow_node, g->n);
    flow->label = TAKE(arena, int32_t, g->n);
    flow->stuck = TAKE_ZEROED(arena, uint8_t, g->n);
    flow->queue = TAKE(arena, int32_t, (int64_t)g->n + 1);
    flow->active = TAKE(arena, int32_t, (int64_t)g->n + 1);
    flow->label_count = TAKE(arena, int32_t, (int64_t)g->n + 1);
}

static inline int64_t capacity(const dsi_flow *flow, double weight) {
    return fixed_down(weight, flow->scale);
}

static inline int32_t next_in_ring(const dsi_flow *flow, int32_t place) {
    return place == flow->graph.n ? 0 : place + 1;
}

static inline void activate(dsi_flow *flow, int32_t i) {
    flow->active[flow->tail] = i;
    flow->tail = next_in_ring(flow, flow->tail);
}

/* Sets each label to the true distance, by a breadth-first search from the deficits, and activates
 * the nodes whose excess can move. Returns whether the solve should go on. */
static int relabel_all(dsi_flow *flow, dsi_run *run) {
    const dsi_digraph g = flow->graph;
    int32_t *label = flow->label;
    int32_t *queue = flow->queue;
    int32_t found = 0;
    int64_t total_excess = 0;
    for (int32_t i = 0; i < g.n; i++) { /* Branch-free on purpose. */
        int32_t has_deficit = flow->node[i].excess < 0;
        label[i] = has_deficit ? 0 : g.n;
        queue[found] = i;
        found += has_deficit;
        total_excess += has_deficit ? 0 : flow->node[i].excess;
        flow->node[i].cursor = 0;
        flow->label_count[i] = 0;
    }
    if (total_excess <= flow->enough) return 0;

    for (int32_t k = 0; k < found; k++) {
        int32_t i = queue[k];
        int32_t next_label = label[i] + 1;
        int is_all_found = found == g.n;
        flow->label_count[label[i]]++;
        if (tick(run, is_all_found ? 1 : row_length(&g, i) + 1)) return 0;
        if (is_all_found) continue;
        for (int64_t e = g.ptr[i]; e < g.ptr[i + 1]; e++) {
            int32_t j = g.adj[e];
            if (label[j] != g.n) continue;
            int64_t room_from_j = capacity(flow, in_at(&g, e)) + flow->flow[e];
            if (room_from_j <= 0) continue;
            label[j] = next_label;
            queue[found++] = j;
        }
    }
    tick(run, g.n);

    /* The farthest go first, so that excess gathers on its way. */
    flow->head = 0;
    flow->tail = 0;
    for (int32_t k = found - 1; k >= 0; k--)
        if (flow->node[queue[k]].excess > 0) activate(flow, queue[k]);
    return flow->tail > 0;
}

/* Pushes to the neighbours whose label is one lower. Returns whether the excess is gone. */
static inline int push_from(dsi_flow *flow, int32_t i) {
    const dsi_digraph *g = &flow->graph;
    dsi_flow_node *node = &flow->node[i];
    int32_t lower_label = flow->label[i] - 1;
    for (int64_t e = g->ptr[i] + node->cursor; e < g->ptr[i + 1]; e++) {
        int32_t j = g->adj[e];
        if (flow->label[j] != lower_label) continue;
        int64_t room = capacity(flow, out_at(g, e)) - flow->flow[e];
        if (room <= 0) continue;

        int64_t amount = room < node->excess ? room : node->excess;
        int64_t excess_before = flow->node[j].excess;
        flow->flow[e] += amount;
        flow->flow[entry_to(g, j, i)] -= amount;
        flow->node[j].excess += amount;
        if (excess_before <= 0 && excess_before + amount > 0) activate(flow, j);

        node->excess -= amount;
        if (node->excess == 0) {
            node->cursor = (int32_t)(e - g->ptr[i]);
            return 1;
        }
    }
    return 0;
}

/* Raises the label to one above the lowest that the node has room to push to. If the node was the
 * last with its old label, no path leads down from it any more, and its label becomes n. */
static inline void relabel(dsi_flow *flow, int32_t i) {
    const dsi_digraph *g = &flow->graph;
    int32_t lowest = g->n - 1;
    flow->label_count[flow->label[i]]--;
    if (flow->label_count[flow->label[i]] > 0) {
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            /* Branch-free on purpose: behind a full arc, the label reads as INT32_MAX. */
            int32_t label = flow->label[g->adj[e]];
            label |= capacity(flow, out_at(g, e)) > flow->flow[e] ? 0 : INT32_MAX;
            lowest = label < lowest ? label : lowest;
        }
    }
    flow->label[i] = lowest + 1;
    flow->node[i].cursor = 0;
    if (flow->label[i] < g->n) flow->label_count[flow->label[i]]++;
}

/* Pushes and relabels until the node's excess is gone or stuck. Returns the credit used up. */
static inline int64_t discharge(dsi_flow *flow, int32_t i, dsi_run *run) {
    const dsi_digraph *g = &flow->graph;
    int64_t cost = 0;
    while (!tick(run, 2 * row_length(g, i) + VISIT_WORK) && flow->label[i] < g->n) {
        if (flow->label[i] > 0 && push_from(flow, i)) break;
        relabel(flow, i);
        cost += row_length(g, i) + RELABEL_COST;
    }
    return cost;
}

int64_t dsi_flow_solve(dsi_flow *flow, dsi_run *run) {
    const dsi_digraph *g = &flow->graph;
    while (!run->status && run->work <= flow->give_up && relabel_all(flow, run)) {
        /* Once single relabellings have used up this credit, all labels are renewed. */
        int64_t credit = entry_count(g) / 2 + 2 * (int64_t)g->n;
        while (flow->head != flow->tail && credit >= 0 && run->work <= flow->give_up) {
            int32_t i = flow->active[flow->head];
            flow->head = next_in_ring(flow, flow->head);
            credit -= discharge(flow, i, run);
        }
        if (flow->head == flow->tail) break;
    }

    int64_t left = 0;
    for (int32_t i = 0; i < g->n; i++) left += flow->node[i].excess > 0 ? flow->node[i].excess : 0;
    return left;
}

int dsi_flow_supply(dsi_flow *flow, double rate, const double *amount, const uint8_t *is_sink,
                    dsi_run *run) {
    const dsi_digraph *g = &flow->graph;
    double total = 0;
    for (int32_t i = 0; i < g->n; i++)
        if (!is_sink[i]) total += rate * amount[i];
    if (!(total < SAFE_MAGNITUDE)) return 0;

    flow->scale = fixed_scale(total);
    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        if (is_sink[i])
            flow->node[i].excess = SINK_EXCESS;
        else
            flow->node[i].excess = fixed_product_up(rate, amount[i], flow->scale);
        memset(flow->flow + g->ptr[i], 0, (size_t)row_length(g, i) * sizeof *flow->flow);
    }
    return !run->status;
}

int32_t dsi_flow_source_side(dsi_flow *flow, dsi_run *run) {
    const dsi_digraph *g = &flow->graph;
    int32_t found = 0;
    for (int32_t i = 0; i < g->n; i++) { /* Branch-free on purpose. */
        uint8_t has_excess = flow->node[i].excess > 0;
        flow->stuck[i] = has_excess;
        flow->queue[found] = i;
        found += has_excess;
    }

    for (int32_t k = 0; k < found; k++) {
        int32_t i = flow->queue[k];
        if (tick_row(run, g, i)) break;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int32_t j = g->adj[e];
            if (flow->stuck[j] || capacity(flow, out_at(g, e)) <= flow->flow[e]) continue;
            flow->stuck[j] = 1;
            flow->queue[found++] = j;
        }
    }
    return found;
}
