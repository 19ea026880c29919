/* One sweep of single-node moves between layers, greedy or as a step of annealing. */
#include "layers/layers.h"
#include "refine/schedule.h"

/* A node moves by at most so many layers at once, so that a sweep's cost does not grow with k. */
enum { REACH = 8, SLOTS = 2 * REACH + 3 };

/* The layers from `lowest` to `highest` that a node may move to, with the weights of its arcs to
 * and from each. Slot 1 is the lowest layer. The first and last slots gather all layers beyond. */
typedef struct {
    int32_t lowest, highest;
    double out[SLOTS], in[SLOTS];
} window;

typedef struct {
    const dsi_digraph *g;
    dsi_layer_prices prices;
    int32_t *layer;
    int32_t *size; /* The nodes in each layer. */
    double *volume;
    double temperature;
    double draws[DRAWS]; /* The random amounts come from these. */
    uint64_t noise;
} sweep;

static inline int32_t slot_of(const window *w, int32_t layer) {
    if (layer < w->lowest) layer = w->lowest - 1;
    if (layer > w->highest) layer = w->highest + 1;
    return layer - w->lowest + 1;
}

static void fill_window(const sweep *s, int32_t i, window *w) {
    const dsi_digraph *g = s->g;
    int32_t own = s->layer[i];
    w->lowest = own > REACH ? own - REACH : 0;
    w->highest = own < s->prices.k - REACH ? own + REACH : s->prices.k - 1;
    memset(w->out, 0, sizeof w->out);
    memset(w->in, 0, sizeof w->in);

    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int32_t slot = slot_of(w, s->layer[g->adj[e]]);
        w->out[slot] += out_at(g, e);
        w->in[slot] += in_at(g, e);
    }
}

/* For each slot, the node's crossing weights if it were in that layer. */
static void crossing_by_slot(const window *w, dsi_crossing crossing[SLOTS]) {
    int32_t last = slot_of(w, w->highest);
    dsi_crossing below = {0, 0};
    for (int32_t slot = 1; slot <= last; slot++) {
        below.forward += w->in[slot - 1];
        below.backward += w->out[slot - 1];
        crossing[slot] = below;
    }

    dsi_crossing above = {0, 0};
    for (int32_t slot = last; slot >= 1; slot--) {
        above.forward += w->out[slot + 1];
        above.backward += w->in[slot + 1];
        crossing[slot].forward += above.forward;
        crossing[slot].backward += above.backward;
    }
}

static inline double shortfall(const dsi_layer_prices *prices, double volume) {
    return greater(prices->floor - volume, 0) + greater(volume - prices->ceiling, 0);
}

/* The value of node i in a layer, where it would have these crossing weights. */
static inline double value_in(const sweep *s, int32_t i, int32_t layer, dsi_crossing crossing) {
    const dsi_layer_prices *prices = &s->prices;
    double vol = s->g->vol[i];
    double others = layer == s->layer[i] ? s->volume[layer] - vol : s->volume[layer];
    double added_shortfall = shortfall(prices, others + vol) - shortfall(prices, others);

    double of_arcs = prices->forward * crossing.forward + prices->backward * crossing.backward;
    return of_arcs + prices->of_volume[layer] * vol - prices->shortfall * added_shortfall;
}

static inline double next_draw(sweep *s) {
    s->noise = next_noise(s->noise);
    return s->draws[s->noise >> (64 - DRAW_BITS)];
}

/* A tie leaves the node where it is. */
static int32_t best_layer(sweep *s, int32_t i, const window *w, const dsi_crossing *crossing) {
    int64_t neighbours = row_length(s->g, i);
    double heat = neighbours ? s->temperature * degree(s->g, i) / (double)neighbours : 0;

    int32_t best = s->layer[i];
    double best_value = -INFINITY;
    for (int32_t layer = w->lowest; layer <= w->highest; layer++) {
        double value = value_in(s, i, layer, crossing[slot_of(w, layer)]);
        value += heat * next_draw(s);
        if (value > best_value || (value == best_value && layer == s->layer[i])) {
            best = layer;
            best_value = value;
        }
    }
    return best;
}

static void move_node(sweep *s, int32_t i, int32_t to) {
    int32_t from = s->layer[i];
    s->size[from]--;
    s->size[to]++;
    s->volume[from] -= s->g->vol[i];
    s->volume[to] += s->g->vol[i];
    s->layer[i] = to;
}

dsi_crossing dsi_move_between_layers(const dsi_digraph *g, dsi_layer_prices prices,
                                     double temperature, int32_t *layer, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    dsi_crossing change = {0, 0};
    sweep s = {.g = g, .prices = prices, .layer = layer, .temperature = temperature};
    s.size = TAKE_ZEROED(&arena, int32_t, prices.k);
    s.volume = TAKE_ZEROED(&arena, double, prices.k);
    if (run->status) goto done;

    exponential_quantiles(s.draws);
    s.noise = random_bits(run);
    for (int32_t i = 0; i < g->n; i++) {
        s.size[layer[i]]++;
        s.volume[layer[i]] += g->vol[i];
    }

    for (int32_t i = 0; i < g->n && !tick_row(run, g, i); i++) {
        int32_t own = layer[i];
        if (s.size[own] == 1) continue;

        window w;
        dsi_crossing crossing[SLOTS];
        fill_window(&s, i, &w);
        crossing_by_slot(&w, crossing);
        int32_t best = best_layer(&s, i, &w, crossing);
        if (best == own) continue;

        dsi_crossing before = crossing[slot_of(&w, own)];
        dsi_crossing after = crossing[slot_of(&w, best)];
        change.forward += after.forward - before.forward;
        change.backward += after.backward - before.backward;
        move_node(&s, i, best);
    }
done:
    dsi_release(&arena);
    return change;
}
