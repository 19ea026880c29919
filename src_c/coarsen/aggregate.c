/* The aggregates that a level is contracted by. Each is named by one of its nodes until the end.
 *
 * The nodes take turns in blocks of neighbouring numbers, the blocks in random order. In a large
 * level, many nodes choose at once, on all threads, and then join one by one; so the result does
 * not depend on the threads. In a small level each joins as soon as it has chosen. */
#include "coarsen/coarsen.h"

enum { BLOCK = 16, LOOKAHEAD = 12 };
enum { SHARED_SIZE = 1 << 17, TURNS = 12 }; /* Threads share levels this large. */
enum { JOB_SIZE = 1 << 13, MAX_JOBS = 32 };
enum { LONG_ROW = 14, SAMPLE = 64, SLOTS = 4096 };
static const float BEGUN_DISCOUNT = 0.6f; /* A long row values a begun aggregate this much more. */
static const float LARGER_BONUS = 0.01f;  /* In label propagation the larger of equals wins. */

typedef struct {
    const dsi_level *level;
    int32_t *name;
    float *mass; /* Each aggregate has its total here. */
    float cap, drift_penalty;
    int propagates;
    uint8_t *settled;
    int32_t *turned_away; /* A full aggregate notes the last node that it turned away, plus 1. */
    int32_t *order, *choice;
    int32_t jobs;       /* A turn is shared out in so many. */
    int32_t begin, end; /* It is the turn of these places in `order`. */
} aggregation;

static inline int may_merge(const dsi_level *level, int32_t i, int32_t j) {
    return !level->group || level->group[i] == level->group[j];
}

static inline void join(aggregation *c, int32_t i, int32_t aggregate) {
    c->mass[c->name[i]] -= c->level->mass[i];
    c->mass[aggregate] += c->level->mass[i];
    c->name[i] = aggregate;
}

/* A cut that is thin one way and heavy the other looks heavy to w_ij + w_ji. But a random walk
 * piles up on one side of it, so the two ends differ in drift, and the arc counts for less. */
static inline float reluctance(const aggregation *c, int32_t i, int32_t j) {
    const float *drift = c->level->drift;
    float difference = drift ? c->drift_penalty * (drift[i] - drift[j]) : 0;
    return 1 + difference * difference;
}

/* What the aggregate of j would weigh with i in it. Pairs of long rows share few neighbours, so
 * pairing them would hardly shrink the graph: those nodes prefer an aggregate that has begun and
 * has room. */
static inline float price(const aggregation *c, int32_t i, int32_t j, int is_long) {
    float own = c->level->mass[i], joint = own + c->mass[c->name[j]];
    if (!is_long) return joint;
    float alone = c->level->mass[j], has_begun = (float)BIT[c->settled[j]];
    return own + alone * (1 - BEGUN_DISCOUNT * has_begun) + (float)BIT[joint > c->cap];
}

/* The bits of a positive double are nearly 2^52 times its logarithm, so this ranks quotients
 * without a division. */
static inline int64_t log_quotient(double weight, double cost) {
    return (int64_t)bits_of(weight) - (int64_t)bits_of(cost);
}

/* The neighbour with the most weight for its price, or -1. Noise varies the runs. */
static int32_t favourite(const aggregation *c, int32_t i, uint64_t noise) {
    const dsi_digraph *g = &c->level->g;
    int is_long = row_length(g, i) > LONG_ROW;
    int64_t stride = row_length(g, i) / SAMPLE + 1, best = INT64_MIN;
    int32_t chosen = -1;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e += stride) {
        int32_t j = g->adj[e];
        double cost = price(c, i, j, is_long) * reluctance(c, i, j);
        noise = next_noise(noise);
        int64_t up_to_a_quarter_doubling = (int64_t)(noise >> 14);
        int64_t rating = log_quotient(both_at(g, e), cost) + up_to_a_quarter_doubling;
        int is_best = (rating > best) & may_merge(c->level, i, j);
        chosen = is_best ? j : chosen;
        best = is_best ? rating : best;
    }
    return chosen;
}

/* A node that is still alone joins its favourite's aggregate. If that is full, it pairs up with
 * others that were turned away from there, so that stars shrink too. */
static void pair_up(aggregation *c, int32_t i, int32_t j) {
    int32_t wanted = j < 0 ? c->level->g.n : c->name[j];
    int32_t host =
        j >= 0 && c->mass[wanted] + c->mass[i] <= c->cap ? wanted : c->turned_away[wanted] - 1;
    if (host >= 0 && c->name[host] == host && c->mass[host] + c->mass[i] <= c->cap &&
        may_merge(c->level, i, host)) {
        join(c, i, host);
        c->settled[i] = c->settled[host] = 1;
    } else {
        c->turned_away[wanted] = i + 1;
    }
}

/* Label propagation: a neighbour in the aggregate that a node shares most with, and the larger of
 * equals. The weights sit in a small table that stays in the cache; two aggregates in one slot only
 * blur a choice. */
static int32_t closest_aggregate(const aggregation *c, int32_t i, float *shared) {
    const dsi_digraph *g = &c->level->g;
    int64_t last = g->ptr[g->n] - 2 * LOOKAHEAD;
    double per_degree = 1 / greater(degree(g, i), DBL_MIN);
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        if (e < last) {
            PREFETCH(&c->name[g->adj[e + 2 * LOOKAHEAD]]);
            PREFETCH(&c->mass[c->name[g->adj[e + LOOKAHEAD]]]);
        }
        shared[c->name[g->adj[e]] % SLOTS] +=
            (float)(both_at(g, e) * per_degree) / reluctance(c, i, g->adj[e]);
    }
    float room = c->cap - c->level->mass[i], bonus = LARGER_BONUS / c->cap, best = 0;
    int32_t chosen = i;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        int32_t other = c->name[g->adj[e]];
        int fits = (c->mass[other] <= room) | (other == c->name[i]);
        fits &= may_merge(c->level, i, g->adj[e]);
        float rating = shared[other % SLOTS] * (1 + bonus * c->mass[other]) * (float)BIT[fits];
        chosen = rating > best ? g->adj[e] : chosen;
        best = rating > best ? rating : best;
    }
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) shared[c->name[g->adj[e]] % SLOTS] = 0;
    return chosen;
}

static inline int32_t choose(const aggregation *c, int32_t i, float *shared, dsi_run *run) {
    tick(run, (c->propagates ? 4 : 2) * row_length(&c->level->g, i) + 4);
    return c->propagates ? closest_aggregate(c, i, shared) : favourite(c, i, random_bits(run));
}

static inline void commit(aggregation *c, int32_t i, int32_t choice) {
    if (!c->propagates)
        pair_up(c, i, choice);
    else if (c->mass[c->name[choice]] + c->level->mass[i] <= c->cap)
        join(c, i, c->name[choice]); /* Going by the neighbour keeps two nodes from swapping. */
}

static void choose_share(void *context, int32_t job, dsi_run *run) {
    const aggregation *c = context;
    float shared[SLOTS] = {0};
    int64_t count = c->end - c->begin, end = c->begin + count * (job + 1) / c->jobs;
    for (int64_t k = c->begin + count * job / c->jobs; k < end && !run->status; k++)
        c->choice[k] = c->settled[c->order[k]] ? -1 : choose(c, c->order[k], shared, run);
}

static inline void prefetch_choices(const aggregation *c, int32_t k) {
    int32_t later = c->choice[k + 2 * LOOKAHEAD];
    int32_t soon = c->choice[k + LOOKAHEAD];
    if (later >= 0) PREFETCH(&c->name[later]);
    if (soon >= 0) PREFETCH(&c->mass[c->name[soon]]);
}

static void visit_all(aggregation *c, dsi_run *run) {
    const dsi_digraph *g = &c->level->g;
    if (graph_size(g) < SHARED_SIZE) {
        float shared[SLOTS];
        if (c->propagates) memset(shared, 0, sizeof shared);
        for (int32_t k = 0; k < g->n && !run->status; k++)
            if (!c->settled[c->order[k]])
                commit(c, c->order[k], choose(c, c->order[k], shared, run));
        return;
    }
    c->jobs = (int32_t)lesser(ceil((double)graph_size(g) / TURNS / JOB_SIZE), MAX_JOBS);
    for (int64_t turn = 0; turn < TURNS; turn++) {
        c->begin = (int32_t)(g->n * turn / TURNS);
        c->end = (int32_t)(g->n * (turn + 1) / TURNS);
        dsi_parallel(run, c->jobs, choose_share, c);
        if (tick(run, c->end - c->begin)) return;
        for (int32_t k = c->begin; k < c->end; k++) {
            if (k + 2 * LOOKAHEAD < c->end) prefetch_choices(c, k);
            if (!c->settled[c->order[k]]) commit(c, c->order[k], c->choice[k]);
        }
    }
}

static void scramble_block(int32_t *places, int32_t block, dsi_run *run) {
    int32_t scramble = random_below(run, BLOCK);
    for (int32_t step = 0; step < BLOCK; step++)
        places[step] = block * BLOCK + ((step * 7) % BLOCK ^ scramble);
}

/* Shuffles whole blocks, and leaves the rest at the end. In a large level each run of TURNS blocks
 * is dealt out to the turns, so that a turn reads the graph from front to back. */
static void shuffle_blocks(const dsi_digraph *g, int32_t *order, int32_t *spare, dsi_run *run) {
    int32_t hands = graph_size(g) < SHARED_SIZE ? g->n / BLOCK : TURNS;
    int32_t deals = hands ? g->n / BLOCK / hands : 0;
    for (int32_t deal = 0; deal < deals; deal++) {
        for (int32_t k = 0; k < hands; k++) {
            int32_t other = random_below(run, k + 1);
            spare[k] = k;
            spare[k] = spare[other];
            spare[other] = k;
        }
        for (int32_t k = 0; k < hands; k++)
            scramble_block(order + (k * deals + deal) * BLOCK, deal * hands + spare[k], run);
    }
    for (int32_t i = deals * hands * BLOCK; i < g->n; i++) order[i] = i;
}

/* Numbers the aggregates from 0, in the order of their first nodes. */
static int32_t renumber(int32_t n, int32_t *name, int32_t *number) {
    int32_t count = 0;
    memset(number, 0, (size_t)n * sizeof *number);
    for (int32_t i = 0; i < n; i++) {
        int32_t *slot = &number[name[i]], is_new = *slot == 0;
        count += is_new;
        *slot += is_new * count;
        name[i] = *slot - 1;
    }
    return count;
}

int32_t dsi_aggregate(dsi_level *level, double cap, int rounds, const dsi_tuning *tuning,
                      dsi_run *run) {
    dsi_arena arena = {run, NULL};
    int32_t n = level->g.n, count = 0;
    aggregation c = {.level = level, .name = level->parent, .cap = (float)cap};
    c.drift_penalty = (float)tuning->coarsening.drift_penalty;
    c.propagates = rounds > 0;
    c.mass = TAKE_ZEROED(&arena, float, n);
    c.settled = TAKE_ZEROED(&arena, uint8_t, n);
    c.turned_away = TAKE_ZEROED(&arena, int32_t, (int64_t)n + 1);
    c.order = TAKE(&arena, int32_t, n);
    c.choice = TAKE(&arena, int32_t, n);
    if (run->status) goto done;
    for (int32_t i = 0; i < n; i++) {
        if (!c.propagates) c.name[i] = i;
        c.mass[c.name[i]] += level->mass[i];
    }
    shuffle_blocks(&level->g, c.order, c.choice, run);
    for (int k = 0; k < rounds || k == 0; k++) visit_all(&c, run);
    count = renumber(n, c.name, c.choice);
done:
    dsi_release(&arena);
    return count;
}
