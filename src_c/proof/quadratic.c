/* Branch and bound with quadratic bounds.
 *
 * The range of volumes is halved until it is narrow, and then nodes are fixed, until a branch
 * closes or few enough are left to enumerate. */
#include "proof/quadratic.h"

enum { LEAST_SWEEPS = 2, ATTEMPTS = 3 }; /* A branch gets so many tries to factorise. */
enum { MAX_SWEEPS = 1000, ESTIMATE_SWEEPS = 200, CALM_SWEEPS = 3 };
enum { MAX_SHIFT = 1000 }; /* Its power of two must be a double. */
enum { REMEMBERED = 48 };  /* So many levels of the path keep their vectors for the other branch. */

/* A factorisation is tried once a sweep moves the rate by less than this share of its lead, and the
 * next one when that share is smaller by this factor. */
static const double SETTLED = 0.025, FURTHER_SETTLED = 4;
/* The sweeps get these shares of a factorisation's work before each verdict. */
static const double PAID_TO_GIVE_UP = 0.1, PAID_TO_TRY = 0.5;
static const double SPENT_LEAD = 0.9; /* This share of the lead goes to making the form definite. */

/* An estimate ends after sweeps that move it by less than this share of the target. */
static const double CALM = 5e-4;

/* These widths count mean nodes. At a radius of 0 the multiplier would be infinite. */
static const double LEAST_RADIUS = 0.02, NARROW = 2.1, NARROW_AT_TOP = 0.9;
static const double VAST = 4; /* If a range spans this factor, halving beats factorising again. */

/* A node that has chosen its side is worth this much less. */
static const double CERTAINTY_DISCOUNT = 0.25;

typedef struct {
    dsi_tree *t;
    dsi_digraph thinned; /* It has the weights between free nodes, and faces as the tree's does. */
    dsi_remainder r;
    dsi_quadratic q;
    dsi_relaxation x;
    int weight_shift, vol_shift; /* These powers of two give the units of q. */
    int32_t leaf;
    double *room, *binary;
    dsi_vector *remembered; /* Each level has the nodes' vectors, and then the force. */
    uint8_t is_remembered[REMEMBERED];
} search;

static int shift_to_one(double mean) {
    int exponent;
    frexp(mean, &exponent);
    return exponent < -MAX_SHIFT ? MAX_SHIFT : -exponent;
}

static search open_search(dsi_tree *t, dsi_arena *arena) {
    const dsi_digraph *g = &t->g;
    search s = {.t = t, .r = dsi_remainder_open(g->n, arena), .x = dsi_relaxation_open(g, arena)};
    s.thinned = *g;
    double weight = 0;
    for (int32_t i = 0; i < g->n; i++) weight += g->out_degree[i];
    s.weight_shift = shift_to_one(weight / g->n);
    s.vol_shift = shift_to_one(g->total / g->n);
    s.q = (dsi_quadratic){.nodes = s.r.nodes, .n = g->n};
    s.q.total_weight = ldexp(weight, s.weight_shift);
    s.q.total_vol = ldexp(g->total, s.vol_shift);
    s.q.ptr = TAKE_ZEROED(arena, int64_t, g->n + 1);
    s.q.adj = TAKE(arena, int32_t, g->ptr[g->n] + 1);
    s.q.pair_weight = TAKE(arena, double, g->ptr[g->n] + 1);
    s.q.linear = TAKE(arena, double, g->n);
    s.q.vol = TAKE(arena, double, g->n);
    return s;
}

static void load_cut(search *s) {
    const dsi_digraph *g = &s->thinned;
    dsi_quadratic *q = &s->q;
    double per_weight = ldexp(1, s->weight_shift), per_vol = ldexp(1, s->vol_shift);
    int64_t end = 0;
    q->size = s->r.size;
    q->constant = s->r.fixed_cut * per_weight;
    q->fixed_vol = s->r.fixed_vol * per_vol;
    for (int32_t v = 0; v < q->size; v++) {
        int32_t i = q->nodes[v];
        double to_free = 0;
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
            int is_free = s->t->role[g->adj[e]] == DSI_FREE;
            q->adj[end] = is_free ? s->r.number[g->adj[e]] : 0;
            q->pair_weight[end] = both_at(g, e) * per_weight;
            to_free += out_at(g, e) * BIT[is_free];
            end += is_free;
        }
        q->ptr[v + 1] = end;
        q->constant += s->r.if_out[v] * per_weight;
        q->linear[v] = (s->r.if_in[v] + to_free - s->r.if_out[v]) * per_weight;
        q->vol[v] = g->vol[i] * per_vol;
    }
    tick(s->t->run, graph_size(g));
}

/* A better set lies below the line target vol. With whole weights it also weighs at most the last
 * multiple of the gcd below that line's end, which over a narrow range is less to ask. */
static void load_claim(search *s) {
    const dsi_tree *t = s->t;
    dsi_quadratic *q = &s->q;
    double middle = t->volumes.low / 2 + t->volumes.high / 2;
    q->middle = ldexp(middle, s->vol_shift);
    q->radius = ldexp(t->volumes.high - t->volumes.low, s->vol_shift - 1);
    q->radius = greater(q->radius + q->middle * (ROUND_UP - 1), LEAST_RADIUS * q->total_vol / q->n);
    q->offset = 0;
    q->rate = ldexp(t->target, s->weight_shift - s->vol_shift);
    double heaviest = t->target * t->volumes.high * ROUND_UP, gcd = t->claim->weight_gcd;
    if (gcd > 0 && (heaviest -= fmod(heaviest, gcd)) < t->target * middle) {
        q->offset = ldexp(heaviest, s->weight_shift);
        q->rate = 0;
    }
}

/* Whether the multipliers close the branch. If so, they are recorded in the graph's units. */
static int proves(search *s, dsi_multipliers y, double *room) {
    dsi_quadratic *q = &s->q;
    dsi_record *record = s->t->record;
    q->is_recorded = record != NULL;
    if (!dsi_is_definite(q, y, room, s->t->run)) return 0;
    int per_volume = s->vol_shift - s->weight_shift;
    dsi_record_integer(record, BY_QUADRATIC);
    dsi_record_number(record, ldexp(q->rate + 2 * y.range * q->middle, per_volume));
    dsi_record_number(record, ldexp(y.range, per_volume + s->vol_shift));
    for (int32_t v = 0; v < q->size && record; v++)
        dsi_record_number(record, ldexp(y.binary[v], -s->weight_shift));
    return 1;
}

/* The relaxation's multipliers make the form singular at its own rate. The lead of that over the
 * rate to show pays for raising the diagonal. */
static int factorises(search *s, double lead) {
    const dsi_quadratic *q = &s->q;
    double free_vol = 0;
    for (int32_t v = 0; v < q->size; v++) free_vol += q->vol[v];
    double raise = SPENT_LEAD * lead * greater(4 * s->x.vol / free_vol, 1);
    dsi_relaxation_price(&s->x, q, s->t->run);
    for (int32_t v = 0; v < q->size; v++) /* Few digits keep a certificate small. */
        s->binary[v] = (float)(s->x.y.binary[v] + raise * q->vol[v]);
    return proves(s, (dsi_multipliers){s->binary, s->x.y.range}, s->room);
}

/* The rate may stall or swing before it settles. So where a factorisation is dear, no verdict comes
 * before the sweeps have had a share of its work. */
static int closes(search *s) {
    dsi_run *run = s->t->run;
    double settled = SETTLED, price = (double)dsi_cholesky_work(s->q.size);
    int64_t since = run->work;
    int is_vast = s->t->volumes.high > VAST * s->t->volumes.low;
    dsi_relaxation_load(&s->x, &s->q, run);
    for (int sweep = 1, attempts = 0; sweep <= MAX_SWEEPS && !run->status; sweep++) {
        double before = s->x.rate;
        dsi_relaxation_sweep(&s->x, &s->q, run);
        double lead = s->x.rate - s->q.rate, paid = (double)(run->work - since) / price;
        int is_settled = fabs(s->x.rate - before) < settled * fabs(lead);
        if (sweep < LEAST_SWEEPS) continue;
        if (!(lead > 0)) {
            if (paid > PAID_TO_GIVE_UP && (is_settled || !(s->x.rate > before))) return 0;
        } else if ((is_settled && paid > PAID_TO_TRY) || sweep == MAX_SWEEPS) {
            if (factorises(s, lead)) return 1;
            if (++attempts == ATTEMPTS || is_vast) return 0;
            settled /= FURTHER_SETTLED;
            since = run->work;
        }
    }
    return 0;
}

/* At the middle of the volume a bound is at its weakest, and whole weights help it most. */
static int is_range_wide(const dsi_tree *t) {
    double mean = t->g.total / t->g.n, mean_nodes = (t->volumes.high - t->volumes.low) / mean;
    int is_top = t->claim->weight_gcd > 0 && t->volumes.high > t->claim->greatest - mean;
    return mean_nodes > (is_top ? NARROW_AT_TOP : NARROW) && t->halvings < DSI_MAX_HALVINGS;
}

/* The node whose being whole is worth most to the bound, by preference one that is in doubt. */
static int64_t choose(const search *s) {
    if (is_range_wide(s->t)) return choose_halves(s->t);
    int32_t chosen = 0;
    double greatest = -INFINITY;
    for (int32_t v = 0; v < s->q.size; v++) {
        double lean = COORDINATE(s->x.free[v], 0);
        double worth = s->x.y.binary[v] * (1 - CERTAINTY_DISCOUNT * fabs(lean));
        if (worth > greatest) chosen = v, greatest = worth;
    }
    return choose_node(s->q.nodes[chosen], COORDINATE(s->x.free[chosen], 0) > 0 ? DSI_IN : DSI_OUT);
}

static void recall(search *s, int32_t level) {
    size_t n = (size_t)s->q.n;
    if (level < 0 || level >= REMEMBERED || !s->is_remembered[level]) return;
    const dsi_vector *kept = s->remembered + (size_t)level * (n + 1);
    memcpy(s->x.of_node, kept, n * sizeof *kept);
    s->x.force = kept[n];
}

static void remember(search *s, int32_t level) {
    size_t n = (size_t)s->q.n;
    if (level >= REMEMBERED) return;
    dsi_vector *kept = s->remembered + (size_t)level * (n + 1);
    memcpy(kept, s->x.of_node, n * sizeof *kept);
    kept[n] = s->x.force;
    s->is_remembered[level] = 1;
}

static int64_t bound(void *context) {
    search *s = context;
    if (!dsi_remainder_load(&s->r, s->t)) return closed(s->t, BY_VOLUME);
    if (s->r.size <= s->leaf) {
        dsi_enumerate(s->t, &s->r);
        return closed(s->t, BY_ENUMERATION);
    }
    load_cut(s);
    load_claim(s);
    recall(s, s->t->depth - 1);
    if (closes(s)) return CLOSED;
    remember(s, s->t->depth);
    return choose(s);
}

int dsi_branch_by_quadratics(const dsi_digraph *g, dsi_claim *claim, dsi_branch *branch,
                             uint8_t *side, dsi_arena *arena) {
    dsi_tree tree = dsi_tree_open(g, claim, branch->as_side, side, arena), *t = &tree;
    search s = open_search(t, arena);
    s.leaf = branch->leaf < DSI_MAX_ENUMERATED ? branch->leaf : DSI_MAX_ENUMERATED;
    s.thinned = t->as_side ? *branch->thinned : reversed(branch->thinned);
    s.room = TAKE(arena, double, dsi_cholesky_room(t->g.n));
    s.binary = TAKE(arena, double, t->g.n);
    s.remembered = TAKE(arena, dsi_vector, REMEMBERED * ((int64_t)t->g.n + 1));
    return dsi_tree_search(t, branch, bound, &s);
}

double dsi_relaxed_ratio(const dsi_digraph *g, dsi_claim claim, uint8_t as_side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    claim.weight_gcd = 0;
    dsi_tree t = dsi_tree_open(g, &claim, as_side, NULL, &arena);
    search s = open_search(&t, &arena);
    double ratio = INFINITY;
    if (!run->status && dsi_remainder_load(&s.r, &t)) {
        load_cut(&s);
        load_claim(&s);
        dsi_relaxation_load(&s.x, &s.q, run);
        for (int k = 0, calm = 0; k < ESTIMATE_SWEEPS && calm < CALM_SWEEPS && !run->status; k++) {
            double before = s.x.rate;
            dsi_relaxation_sweep(&s.x, &s.q, run);
            calm = fabs(s.x.rate - before) < CALM * s.q.rate ? calm + 1 : 0;
        }
        ratio = ldexp(s.x.rate, s.vol_shift - s.weight_shift);
    }
    dsi_release(&arena);
    return ratio;
}

int dsi_spectrum_holds(const dsi_digraph *g, dsi_claim claim, uint8_t as_side, double multiplier,
                       dsi_record *record, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    claim.weight_gcd = 0;
    dsi_tree t = dsi_tree_open(g, &claim, as_side, NULL, &arena);
    search s = open_search(&t, &arena);
    double *room = TAKE(&arena, double, dsi_cholesky_room(g->n));
    int holds = 0;
    t.record = record;
    if (!run->status && dsi_remainder_load(&s.r, &t)) {
        load_cut(&s);
        load_claim(&s);
        dsi_multipliers y = s.x.y;
        y.range = ldexp(multiplier, s.weight_shift - s.vol_shift) / s.q.total_vol;
        double per_volume = s.q.rate + 2 * y.range * s.q.middle;
        for (int32_t v = 0; v < s.q.size; v++) /* These cancel the linear terms. */
            y.binary[v] = s.q.linear[v] - per_volume * s.q.vol[v];
        holds = proves(&s, y, room);
    }
    dsi_release(&arena);
    return holds;
}
