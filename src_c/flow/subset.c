/* The subset of least ratio: MQI (Lang and Rao, 2004), on any set of nodes.
 *
 * Dinkelbach's iteration minimises cut(T) - rate vol(T), and then lowers the rate. The minimisers
 * are nested, so each flow goes on from the last, among its nodes alone. A minimiser is mostly many
 * separate pockets, and the best of those gives the next rate, which saves most flows. With a
 * floor, the rate rises while the minimiser is too small, and then closes in from both sides. */
#include "flow/network.h"
#include "refine/refine.h"

enum { LEAST_PASSES = 6 }; /* Any flow may pass over its open rows so many times. */
enum { SMALL_PART = 8 };   /* Flows on this fraction of the nodes go on when the work is spent. */
/* Moves would take long over a level set that misses the target by this factor, and in vain. */
static const double HOPELESS = 8;

typedef struct {
    set_measures adds;  /* The inside grows by this with the pocket. */
    int32_t begin, end; /* Its nodes lie in this range of the stack. */
} pocket;

typedef struct {
    const dsi_digraph *g;
    dsi_floors floors;
    uint8_t *role;
    int32_t *nodes, size; /* The free nodes are listed here. */
    int32_t *members, *stack;
    dsi_network net;
    set_measures inside;
    double best_ratio;
    uint8_t *allowed;
    int written, is_unfinished;
    int64_t give_up;   /* Flows end at this count of work. */
    int64_t extension; /* A flow that has met part of a set by then gets this much more, once. */
} subset_search;

enum { MEMBER = DSI_FREE + 1, VISITED };

/* Whether some nodes are known to be stuck, but too few for an allowed set. */
static int is_stuck_below_floor(const subset_search *s) {
    double stuck = 0;
    for (int32_t k = 0; k < s->size; k++)
        stuck += s->g->vol[s->nodes[k]] * BIT[s->net.label[s->nodes[k]] == STUCK];
    return stuck > 0 && s->inside.vol + stuck < s->floors.of[1];
}

/* Lists the stuck excess and all that it reaches in `members`, in the order of `nodes`, which
 * `narrow` relies on. The roles serve as marks meanwhile. */
static int32_t list_minimiser(subset_search *s, dsi_run *run) {
    int32_t count = 0;
    for (int32_t k = 0; k < s->size && !run->status; k++) {
        int32_t i = s->nodes[k];
        if (s->net.label[i] != STUCK || !(s->net.vertex[i].excess > 0)) continue;
        s->role[i] = DSI_IN;
        s->members[count++] = i;
    }
    dsi_network_spread(&s->net, DSI_IN, s->role, s->members, 0, count);

    count = 0;
    for (int32_t k = 0; k < s->size; k++) {
        int32_t i = s->nodes[k];
        if (s->role[i] != DSI_IN) continue;
        s->role[i] = DSI_FREE;
        s->members[count++] = i;
    }
    return count;
}

/* Lists the free nodes of the smallest minimiser in `members`, and returns their number. Out of
 * work, it settles for what is stuck by then, which is a part of the minimiser. */
static int32_t minimise(subset_search *s, double rate, int is_warm, dsi_run *run) {
    dsi_network *net = &s->net;
    if (is_warm) {
        dsi_network_set_rate(net, s->nodes, s->size, rate);
        dsi_network_revive(net, s->nodes, s->size);
    } else {
        dsi_network_load(net, s->nodes, s->size, rate, s->inside.cut);
        dsi_network_drain(net, s->nodes, s->size);
    }
    int64_t least_work = run->work + LEAST_PASSES * net->used;
    s->is_unfinished = !dsi_network_solve(net, s->give_up > least_work ? s->give_up : least_work);
    if (s->is_unfinished && s->extension > 0 && is_stuck_below_floor(s)) {
        s->give_up += s->extension;
        s->extension = 0;
        s->is_unfinished = !dsi_network_solve(net, s->give_up);
    }
    return list_minimiser(s, run);
}

static void write_set(const subset_search *s, const int32_t *members, int32_t count, uint8_t *set) {
    for (int32_t i = 0; i < s->g->n; i++) set[i] = s->role[i] == DSI_IN;
    for (int32_t k = 0; k < count; k++) set[members[k]] = 1;
}

static double ratio_of(const subset_search *s, set_measures m) {
    return allowed_ratio(s->floors, m.cut, s->g->total - m.vol, m.vol);
}

/* Keeps the inside together with these members, if that is the best allowed set so far. */
static void consider(subset_search *s, set_measures m, const int32_t *members, int32_t count) {
    if (!(ratio_of(s, m) < s->best_ratio)) return;
    s->best_ratio = ratio_of(s, m);
    write_set(s, members, count, s->allowed);
    s->written |= DSI_ALLOWED;
}

static inline void visit(subset_search *s, int32_t i, int32_t *stacked) {
    s->role[i] = VISITED;
    s->stack[(*stacked)++] = i;
}

/* Appends the pocket of a member to the stack, and returns what it adds to the inside. */
static set_measures take_pocket(subset_search *s, int32_t first, int32_t *stacked, dsi_run *run) {
    const dsi_digraph *g = s->g;
    set_measures added = {0, 0};
    int32_t k = *stacked;
    visit(s, first, stacked);
    for (; k < *stacked; k++) {
        int32_t i = s->stack[k];
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            uint8_t there = s->role[g->adj[e]];
            added.cut += out_at(g, e) * BIT[(there == DSI_OUT) | (there == DSI_FREE)];
            added.cut -= in_at(g, e) * BIT[there == DSI_IN];
            if (there == MEMBER) visit(s, g->adj[e], stacked);
        }
        added.vol += g->vol[i];
        tick_row(run, g, i);
    }
    return added;
}

/* The greedy rule for a covering knapsack: take the pockets by rising ratio, but only try, and do
 * not take, each one that would reach the floor. Pockets share no arc, so their measures add up. */
static void cover_floor(subset_search *s, const pocket *pockets, int32_t count, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    double *ratio = TAKE(&arena, double, count);
    int32_t *order = TAKE(&arena, int32_t, count); /* Its front is reused for the taken pockets. */
    int32_t taken = 0;
    double best_ratio = s->best_ratio;
    int32_t best_taken = 0; /* The best union has so many of the taken pockets, and `last`. */
    int32_t last = -1;
    for (int32_t k = 0; k < count && ratio; k++)
        ratio[k] = pockets[k].adds.vol > 0 ? pockets[k].adds.cut / pockets[k].adds.vol : INFINITY;
    if (!run->status) dsi_sort(count, ratio, order, run);
    set_measures held = s->inside;
    for (int32_t k = 0; k < count && !run->status; k++) {
        set_measures with = plus(held, pockets[order[k]].adds);
        if (with.vol < s->floors.of[1]) {
            held = with;
            order[taken++] = order[k];
        } else if (ratio_of(s, with) < best_ratio) {
            best_ratio = ratio_of(s, with);
            best_taken = taken;
            last = order[k];
        }
    }
    if (last >= 0) {
        s->best_ratio = best_ratio;
        s->written |= DSI_ALLOWED;
        order[best_taken] = last;
        write_set(s, NULL, 0, s->allowed);
        for (int32_t k = 0; k <= best_taken; k++)
            for (int32_t v = pockets[order[k]].begin; v < pockets[order[k]].end; v++)
                s->allowed[s->stack[v]] = 1;
    }
    dsi_release(&arena);
}

/* Measures the members, and considers them all, each pocket alone, and unions that reach the floor.
 * Writes the measures of the best of the first two that reaches the floor to `thinnest`. */
static set_measures measure_pockets(subset_search *s, int32_t count, set_measures *thinnest,
                                    dsi_run *run) {
    dsi_arena arena = {run, NULL};
    pocket *pockets = TAKE(&arena, pocket, count);
    pocket best = {.begin = 0, .end = 0};
    set_measures whole = s->inside;
    int32_t stacked = 0;
    int32_t n_pockets = 0;
    *thinnest = (set_measures){INFINITY, 1};
    for (int32_t k = 0; k < count; k++) s->role[s->members[k]] = MEMBER;
    for (int32_t k = 0; k < count && pockets; k++) {
        if (s->role[s->members[k]] != MEMBER) continue;
        pocket *found = &pockets[n_pockets++];
        found->begin = stacked;
        found->adds = take_pocket(s, s->members[k], &stacked, run);
        found->end = stacked;
        set_measures alone = plus(s->inside, found->adds);
        whole = plus(whole, found->adds);
        if (alone.vol >= s->floors.of[1] && alone.cut / alone.vol < thinnest->cut / thinnest->vol) {
            *thinnest = alone;
            best = *found;
        }
    }
    for (int32_t k = 0; k < count; k++) s->role[s->members[k]] = DSI_FREE;
    if (best.end) consider(s, *thinnest, s->stack + best.begin, best.end - best.begin);
    if (pockets) consider(s, whole, s->members, count);
    if (n_pockets > 2 && whole.vol >= s->floors.of[1]) cover_floor(s, pockets, n_pockets, run);
    if (!(thinnest->cut / thinnest->vol < whole.cut / whole.vol)) *thinnest = whole;
    dsi_release(&arena);
    return whole;
}

/* Fixes the members inside, or all the other free nodes outside. No arc with room leaves the
 * members, so the flow stays as it is. */
static void narrow(subset_search *s, int32_t count, uint8_t fixed_as) {
    int32_t kept = 0;
    for (int32_t k = 0, next = 0; k < s->size; k++) {
        int is_member = next < count && s->members[next] == s->nodes[k];
        next += is_member;
        if (is_member == (fixed_as == DSI_IN)) {
            s->role[s->nodes[k]] = fixed_as;
            s->net.label[s->nodes[k]] = FIXED;
        } else {
            s->nodes[kept++] = s->nodes[k];
        }
    }
    s->size = kept;
}

/* A flow that ran out of work has still piled up behind the bottleneck, where the labels
 * are high. */
static void consider_level_sets(subset_search *s, double target, dsi_run *run) {
    const dsi_digraph *g = s->g;
    dsi_arena arena = {run, NULL};
    float *height = TAKE(&arena, float, g->n);
    uint8_t *set = TAKE(&arena, uint8_t, g->n);
    int32_t top = 0;
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++)
        top = s->net.label[i] < STUCK && s->net.label[i] > top ? s->net.label[i] : top;
    for (int32_t i = 0; i < g->n; i++)
        height[i] = s->role[i] == DSI_OUT ? 1 : (float)lesser(s->net.label[i], top + 1) + 2;
    dsi_densest_set(g, s->floors, height, set, run);
    dsi_measures m = dsi_measure_on_team(g, set, run);
    double ratio = ratio_of(s, (set_measures){m.leaving[1], m.vol[1]});
    if (ratio < lesser(s->best_ratio, HOPELESS * target) && !run->status) {
        s->best_ratio = ratio;
        s->written |= DSI_ALLOWED;
        memcpy(s->allowed, set, (size_t)g->n);
    }
done:
    dsi_release(&arena);
}

/* The rate after a flow that found only a set below the floor, or 0 if no higher one can pay. */
static double raised_rate(const subset_search *s, double rate, double target, double least_saving) {
    /* The flow has shown that all further volume costs at least its rate. */
    double floor = s->floors.of[1];
    double least_ratio = (s->inside.cut + rate * (floor - s->inside.vol)) / floor;
    double next = break_even(s->inside, floor, target);
    return least_ratio > (1 - least_saving) * target || next <= rate ? 0 : next;
}

/* The set sought lies between the inside, which is below the floor, and `upper`, which is not. */
static void iterate(subset_search *s, double target, uint8_t *undersized, const dsi_tuning *tuning,
                    dsi_run *run) {
    s->give_up = flow_deadline(graph_size(s->g), tuning, run);
    s->extension = (int64_t)(tuning->flows.extension * (double)(s->give_up - run->work));
    set_measures upper = {0, INFINITY};
    int has_upper = 0; /* All free nodes are then open, so the last flow can go on. */
    double rate = break_even(s->inside, s->floors.of[1], target);

    for (int step = 0; step < tuning->flows.max_rates && rate > 0; step++) {
        int32_t count = minimise(s, rate * STRICT, has_upper, run);
        if (s->is_unfinished) consider_level_sets(s, target, run);
        if (s->is_unfinished && step == 0 && !count) s->written |= DSI_JAMMED;
        if (!count || run->status) return;
        set_measures thinnest;
        set_measures found = measure_pockets(s, count, &thinnest, run);
        if (run->status) return;

        if (found.vol < s->floors.of[1]) {
            if (s->is_unfinished) return;
            narrow(s, count, DSI_IN);
            s->inside = found;
            write_set(s, NULL, 0, undersized);
            s->written |= DSI_UNDERSIZED;
        } else {
            /* The same set again, with no thinner pocket in it, would give the same rate. */
            if (found.vol == upper.vol && thinnest.vol == found.vol) return;
            narrow(s, count, DSI_OUT);
            upper = found;
            has_upper = 1;
        }
        if (run->work > s->give_up && s->size > s->g->n / SMALL_PART) return;

        if (!(s->written & DSI_UNDERSIZED))
            rate = thinnest.cut / thinnest.vol;
        else if (has_upper) /* The two sets tie at this rate. */
            rate = (upper.cut - s->inside.cut) / (upper.vol - s->inside.vol);
        else
            rate = raised_rate(s, rate, target, tuning->flows.least_saving);
    }
}

int dsi_best_subset(const dsi_digraph *g, dsi_floors floors, uint8_t *role, double rate,
                    uint8_t *allowed, uint8_t *undersized, const dsi_tuning *tuning, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    subset_search s = {.g = g, .floors = floors, .role = role, .allowed = allowed};
    s.best_ratio = INFINITY;
    s.nodes = TAKE(&arena, int32_t, (int64_t)g->n + 1);
    s.members = TAKE(&arena, int32_t, g->n);
    s.net = dsi_network_new(g, role, &arena);
    s.stack = s.net.queue;
    if (run->status) goto done;
    int has_inside = 0;
    for (int32_t i = 0; i < g->n; i++) {
        s.nodes[s.size] = i;
        s.size += role[i] == DSI_FREE;
        allowed[i] = role[i] == DSI_IN;
        has_inside |= allowed[i];
    }
    if (has_inside) {
        dsi_measures start = dsi_measure_on_team(g, allowed, run);
        s.inside = (set_measures){start.leaving[1], start.vol[1]};
    }
    if (!tick(run, g->n)) iterate(&s, rate, undersized, tuning, run);
done:
    dsi_release(&arena);
    return s.written;
}
