/* A better cut within a band along the boundary, after FlowCutter (Hamann and Strasser, 2018).
 *
 * The band's minimum cut may be lopsided. Then the lighter side takes in more nodes, from its own
 * end of the band, and the flow goes on from where it was. That yields ever more even cuts of
 * rising weight, of which the best ratio counts. Side 1 is the smaller side here. */
#include "flow/band.h"
#include "flow/network.h"

static const double WIDEST = 4;        /* A band holds at most this times the smaller volume. */
static const double NEAR_MIDDLE = 0.1; /* A cut this near to an even share counts as even. */

typedef struct {
    dsi_digraph g; /* This is the band's own graph. */
    dsi_floors floors;
    uint8_t *role;
    int32_t *nodes, size; /* The list holds 0 to size - 1. */
    set_measures inside;  /* The nodes that are fixed inside have these. */
    double band_vol, ratio;
    double rate; /* Side 1 is paid this for a unit of volume. */
    dsi_network net;
    uint8_t *marks, *best;
    int32_t *list;
    int found;
} band_search;

/* What a node adds to the measures of the nodes whose role or mark is DSI_IN. */
static set_measures with_node(const dsi_digraph *g, const uint8_t *roles, set_measures m,
                              int32_t i) {
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++)
        m.cut += roles[g->adj[e]] == DSI_IN ? -in_at(g, e) : out_at(g, e);
    return (set_measures){m.cut, m.vol + g->vol[i]};
}

static double volume_of(const band_search *b, int32_t from, int32_t to) {
    double vol = 0;
    for (int32_t k = from; k < to; k++) vol += b->g.vol[b->list[k]];
    return vol;
}

/* Marks and lists what the excesses reach (DSI_IN), or what reaches the deficits (DSI_OUT). */
static int32_t mark_side(band_search *b, uint8_t mark) {
    int32_t count = 0;
    for (int32_t i = 0; i < b->size; i++) {
        double excess = b->net.vertex[i].excess;
        if (b->marks[i] == DSI_FREE && (mark == DSI_IN ? excess > 0 : excess < 0))
            b->marks[b->list[count++] = i] = mark;
    }
    return dsi_network_spread(&b->net, mark, b->marks, b->list, 0, count);
}

typedef struct {
    double least, greatest; /* Side 1 has these volumes in the two extreme minimum cuts. */
    double weight;          /* The smallest has this weight. */
} minimum_cuts;

/* Goes through a chain of the minimum cuts, and keeps the best if it is the best so far. Leaves the
 * marks at the largest if that is still too small, and else at the smallest. */
static minimum_cuts review(band_search *b, double wanted, dsi_run *run) {
    memcpy(b->marks, b->role, (size_t)b->size);
    int32_t count = mark_side(b, DSI_IN), smallest = count, chosen = -1;
    set_measures set = b->inside;
    for (int32_t k = 0; k < count; k++) b->marks[b->list[k]] = DSI_FREE;
    for (int32_t k = 0; k < count && !tick_row(run, &b->g, b->list[k]); k++) {
        set = with_node(&b->g, b->marks, set, b->list[k]);
        b->marks[b->list[k]] = DSI_IN;
    }
    b->list += count;
    mark_side(b, DSI_OUT);
    b->list -= count;
    minimum_cuts cuts = {set.vol, set.vol, set.cut};
    for (int32_t next = 0; !run->status; next++) {
        double vol = cuts.greatest, weight = cuts.weight + b->rate * (vol - cuts.least);
        double ratio = allowed_ratio(b->floors, weight, b->g.total - vol, vol);
        if (ratio < b->ratio * STRICT) {
            b->ratio = ratio;
            chosen = count;
        }
        while (next < b->size && b->marks[next] != DSI_FREE) next++;
        if (next == b->size) break;
        int32_t before = count;
        b->marks[b->list[count] = next] = DSI_IN;
        count = dsi_network_spread(&b->net, DSI_IN, b->marks, b->list, count, count + 1);
        cuts.greatest += volume_of(b, before, count);
    }
    if (chosen >= 0) {
        for (int32_t k = 0; k < b->size; k++) b->best[k] = b->role[k] == DSI_IN;
        for (int32_t k = 0; k < chosen; k++) b->best[b->list[k]] = 1;
        b->found = 1;
    }
    if (cuts.greatest >= wanted)
        for (int32_t k = smallest; k < count; k++) b->marks[b->list[k]] = DSI_OUT;
    return cuts;
}

/* Fixes all of one side, and the next nodes from its end of the band, up to a volume. Returns
 * whether there were any. */
static int pierce(band_search *b, uint8_t side, double volume, dsi_run *run) {
    int pierced = 0;
    for (int32_t k = 0; k < b->size && !run->status; k++) {
        int32_t i = side == DSI_IN ? k : b->size - 1 - k;
        if (b->role[i] != DSI_FREE) continue;
        if (b->marks[i] != side) {
            if (pierced && volume <= 0) continue;
            volume -= b->g.vol[i];
            pierced = 1;
        }
        if (side == DSI_IN) b->inside = with_node(&b->g, b->role, b->inside, i);
        dsi_network_fix(&b->net, i, side);
    }
    return pierced;
}

static void search_band(band_search *b, const dsi_tuning *tuning, int64_t give_up, dsi_run *run) {
    double half = b->g.total / 2, widest = lesser(half, b->inside.vol + b->band_vol);
    double ceiling = lesser(half, b->g.total - b->floors.of[0]);
    /* A side that is paid for its volume needs no push, but to stay allowed. */
    double wanted = b->rate > 0 ? b->floors.of[1] : ceiling;
    for (int k = 0; k <= tuning->flows.max_pierces; k++) {
        dsi_network_revive(&b->net, b->nodes, b->size);
        if (!dsi_network_solve(&b->net, give_up)) return;
        minimum_cuts cuts = review(b, wanted, run);
        if (b->rate == 0 && cuts.weight >= b->ratio * widest) return;
        if (b->rate > 0 && cuts.weight >= b->rate * cuts.least && k > 0) return;
        int is_small = cuts.greatest < wanted;
        if (!is_small && b->rate > 0) return;
        double missing = is_small ? wanted - cuts.greatest : fabs(cuts.least - wanted);
        missing = lesser(missing, b->band_vol / 2);
        if (!pierce(b, is_small ? DSI_IN : DSI_OUT, tuning->flows.pierce_share * missing, run))
            return;
    }
}

/* Frees the whole band, and starts a flow in it. Side 1 has the volume `vol` with its part
 * of it. */
static void load_band(band_search *b, const dsi_band *band, double vol, dsi_arena *arena) {
    b->role = TAKE(arena, uint8_t, b->g.n);
    b->marks = TAKE(arena, uint8_t, b->g.n);
    b->best = TAKE(arena, uint8_t, b->g.n);
    b->nodes = TAKE(arena, int32_t, b->g.n);
    b->list = TAKE(arena, int32_t, b->g.n);
    b->net = dsi_network_new(&b->g, b->role, arena);
    if (arena->run->status) return;
    memset(b->role, DSI_FREE, (size_t)b->size);
    b->role[b->size + DSI_OUT] = DSI_OUT;
    b->role[b->size + DSI_IN] = DSI_IN;
    set_measures inner = {0, 0};
    memcpy(b->marks, b->role, (size_t)b->g.n);
    for (int32_t i = 0; i < band->inner && !tick_row(arena->run, &b->g, i); i++) {
        inner = with_node(&b->g, b->marks, inner, i);
        b->marks[i] = DSI_IN;
    }
    b->inside = (set_measures){band->cut - inner.cut, vol - inner.vol};
    for (int32_t i = 0; i < b->size; i++) b->nodes[i] = i;
    dsi_network_load(&b->net, b->nodes, b->size, b->rate, band->cut);
}

int dsi_improve_in_band(const dsi_digraph *g, dsi_floors floors, uint8_t *side, double share,
                        const dsi_tuning *tuning, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int64_t give_up = flow_deadline(graph_size(g), tuning, run);
    double vol[2] = {0, 0};
    for (int32_t i = 0; i < g->n; i++) {
        vol[0] += g->vol[i] * BIT[!side[i]];
        vol[1] += g->vol[i] * BIT[side[i]];
    }
    uint8_t smaller = vol[1] <= vol[0];
    const dsi_digraph facing = smaller ? *g : reversed(g);
    if (!smaller) swap_sides(g->n, side);
    /* A side that is paid for its volume must not reach the middle, where growth stops being a
     * gain. One that is near the middle is not paid. */
    double width = lesser(share * g->total / 2, WIDEST * vol[smaller]), room[2] = {width, width};
    double to_middle = g->total / 2 - vol[smaller];
    int is_paid = to_middle > lesser(room[0], NEAR_MIDDLE * g->total);
    if (is_paid) room[0] = lesser(room[0], to_middle);
    dsi_band band = dsi_band_new(&facing, side, room, tuning->flows.band_layers * share, &arena);
    band_search b = {.g = band.g, .size = band.size, .band_vol = band.vol};
    b.floors = (dsi_floors){{floors.of[!smaller], floors.of[smaller]}};
    b.ratio = allowed_ratio(b.floors, band.cut, vol[!smaller], vol[smaller]);
    b.rate = is_paid ? band.cut / vol[smaller] : 0;
    if (!tick(run, 2 * (int64_t)g->n) && band.size) load_band(&b, &band, vol[smaller], &arena);
    if (!run->status && band.size) search_band(&b, tuning, give_up, run);
    for (int32_t i = 0; i < band.size && b.found; i++) side[band.nodes[i]] = b.best[i];
    if (!smaller) swap_sides(g->n, side);
    dsi_release(&arena);
    return b.found;
}
