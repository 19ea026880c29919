/* Contraction: one node for each aggregate, with the weights of parallel arcs added up.
 *
 * Each thread writes the rows of a range of aggregates, and the ranges are then joined. */
#include "coarsen/coarsen.h"

enum {
    SHARED_SIZE = 1 << 15,
    MAX_RANGES = 16,
    HUGE_RANGES = 8,
    MAX_STRETCHES = 1024,
    SAMPLE_STRIDE = 16
};

typedef struct {
    double out, in;
} tally;

typedef struct {
    int32_t begin, end;
    int64_t read, written; /* Both count entries. */
    int32_t *adj;
    char *out, *in;
    dsi_arena arena; /* It holds the rows, and is freed as soon as they are joined. */
} range;

typedef struct {
    const dsi_level *fine;
    int32_t count;
    int16_t width;
    int32_t *start, *members; /* The members of aggregate c begin at members[start[c]]. */
    int64_t *ptr;
    double *vol, *out_degree, *in_degree;
    float *mass, *drift;
    int32_t *group;
    range ranges[MAX_RANGES];
} contraction;

static void list_members(contraction *c) {
    const int32_t *parent = c->fine->parent;
    int32_t n = c->fine->g.n;
    for (int32_t i = 0; i < n; i++) c->start[parent[i]]++;
    for (int32_t k = 1; k <= c->count; k++) c->start[k] += c->start[k - 1];
    for (int32_t i = n - 1; i >= 0; i--) c->members[--c->start[parent[i]]] = i;
}

/* The share of the entries that some of the aggregates keep. */
static double sample_shrinkage(const contraction *c, dsi_arena *scratch) {
    const dsi_digraph *g = &c->fine->g;
    int32_t *listed_in = TAKE_ZEROED(scratch, int32_t, c->count);
    int64_t read = 1, kept = 0;
    for (int64_t k = 0; k < c->count && !scratch->run->status; k += SAMPLE_STRIDE) {
        listed_in[k] = (int32_t)k + 1;
        for (int32_t place = c->start[k]; place < c->start[k + 1]; place++) {
            int32_t i = c->members[place];
            for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
                int32_t other = c->fine->parent[g->adj[e]];
                kept += listed_in[other] != k + 1;
                listed_in[other] = (int32_t)k + 1;
            }
            read += row_length(g, i);
            tick_row(scratch->run, g, i);
        }
    }
    return (double)kept / (double)read;
}

static void merge_nodes(contraction *c, int32_t k) {
    const dsi_level *fine = c->fine;
    double vol = 0;
    float mass = 0, drift = 0;
    for (int32_t place = c->start[k]; place < c->start[k + 1]; place++) {
        int32_t i = c->members[place];
        vol += fine->g.vol[i];
        mass += fine->mass[i];
        if (c->drift) drift += fine->drift[i] * fine->mass[i];
    }
    c->vol[k] = vol;
    c->mass[k] = mass;
    if (c->drift) c->drift[k] = mass > 0 ? drift / mass : 0;
    if (c->group) c->group[k] = fine->group[c->members[c->start[k]]];
}

static void contract_range(void *context, int32_t job, dsi_run *run) {
    contraction *c = context;
    range r = c->ranges[job];
    const dsi_digraph g = c->fine->g;
    const int32_t *parent = c->fine->parent;
    dsi_arena arena = {run, NULL};
    tally *tallies = TAKE_ZEROED(&arena, tally, c->count);
    int64_t end = 0;
    int32_t width = c->width;
    for (int32_t k = r.begin; k < r.end && !run->status; k++) {
        int64_t begin = end;
        tallies[k].out = 1; /* This leaves out the arcs inside the aggregate. */
        for (int32_t place = c->start[k]; place < c->start[k + 1]; place++) {
            int32_t i = c->members[place];
            if (place + LEAD < g.n) prefetch_rows(&g, c->members, place, 1);
            for (int64_t e = g.ptr[i], stop = g.ptr[i + 1]; e < stop; e++) {
                int32_t other = r.adj[end] = parent[g.adj[e]];
                tally before = tallies[other];
                end += before.out + before.in == 0;
                tallies[other] = (tally){before.out + out_at(&g, e), before.in + in_at(&g, e)};
            }
            if (tick(run, 2 * row_length(&g, i) + 4)) break;
        }
        tallies[k] = (tally){0, 0};
        double leaving = 0, entering = 0;
        for (int64_t e = begin; e < end; e++) {
            set_weight(r.out, width, e, tallies[r.adj[e]].out);
            set_weight(r.in, width, e, tallies[r.adj[e]].in);
            leaving += weight_at(r.out, width, e);
            entering += weight_at(r.in, width, e);
            tallies[r.adj[e]] = (tally){0, 0};
        }
        c->out_degree[k] = leaving;
        c->in_degree[k] = entering;
        c->ptr[k + 1] = end;
        merge_nodes(c, k);
    }
    c->ranges[job].written = end;
    dsi_release(&arena);
}

/* Ranges that read about equally many entries. */
static void split_evenly(contraction *c, int32_t n_ranges, dsi_arena *scratch) {
    const dsi_digraph *g = &c->fine->g;
    c->ranges[0] = (range){.end = c->count, .read = entry_count(g)};
    if (n_ranges == 1) return;

    /* The entries are counted for stretches of aggregates, in a table that stays in the cache. */
    int shift = 0;
    while (c->count >> shift >= MAX_STRETCHES) shift++;
    int64_t *entries = TAKE_ZEROED(scratch, int64_t, MAX_STRETCHES);
    if (scratch->run->status) return;
    for (int32_t i = 0; i < g->n; i++) entries[c->fine->parent[i] >> shift] += row_length(g, i);

    int64_t stretch = 0;
    int32_t begin = 0;
    for (int32_t job = 0; job < n_ranges; job++) {
        int64_t due = job + 1 < n_ranges ? entry_count(g) / n_ranges : INT64_MAX;
        int64_t read = 0;
        while (stretch < MAX_STRETCHES && read < due) read += entries[stretch++];
        int32_t end = stretch << shift < c->count ? (int32_t)(stretch << shift) : c->count;
        c->ranges[job] = (range){.begin = begin, .end = end, .read = read};
        begin = end;
    }
}

/* Memory that is never written costs nothing, so each range has room for all that it reads. */
static void reserve_rows(range *r, int64_t entries, int symmetric, int32_t width,
                         dsi_arena *arena) {
    r->adj = TAKE(arena, int32_t, entries + 1);
    r->out = TAKE(arena, char, entries *width);
    r->in = symmetric ? r->out : TAKE(arena, char, entries *width);
}

static void join_ranges(contraction *c, int32_t n_ranges, dsi_run *run) {
    range *whole = c->ranges;
    for (range *r = whole + 1; r < whole + n_ranges && !run->status; r++) {
        dsi_copy(whole->adj + whole->written, r->adj, (size_t)r->written * sizeof *r->adj, run);
        dsi_copy(whole->out + whole->written * c->width, r->out, (size_t)(r->written * c->width),
                 run);
        if (r->in != r->out)
            dsi_copy(whole->in + whole->written * c->width, r->in, (size_t)(r->written * c->width),
                     run);
        for (int32_t k = r->begin; k < r->end; k++) c->ptr[k + 1] += whole->written;
        whole->written += r->written;
        dsi_release(&r->arena);
    }
}

int dsi_contract(const dsi_level *fine, int32_t count, int64_t room, dsi_level *coarse,
                 dsi_arena *arena) {
    const dsi_digraph *g = &fine->g;
    dsi_run *run = arena->run;
    dsi_arena scratch = {run, NULL};
    contraction c = {.fine = fine, .count = count, .width = g->width == 8 ? 8 : 4};
    int64_t entries = g->ptr[g->n];
    int fits = 0;
    c.start = TAKE_ZEROED(&scratch, int32_t, (int64_t)count + 1);
    c.members = TAKE(&scratch, int32_t, g->n);
    if (run->status) goto done;
    list_members(&c);
    if (room < entries && sample_shrinkage(&c, &scratch) * (double)entries > (double)room)
        goto done;

    int32_t n_ranges = graph_size(g) < SHARED_SIZE ? 1 : dsi_workers(run);
    /* Joining holds one range twice, so a huge level has many. */
    if (n_ranges > 1 && n_ranges < HUGE_RANGES && entries > DSI_HUGE_LEVEL) n_ranges = HUGE_RANGES;
    if (n_ranges > MAX_RANGES) n_ranges = MAX_RANGES;
    split_evenly(&c, n_ranges, &scratch);
    reserve_rows(c.ranges, entries, g->out == g->in, c.width, arena);
    for (range *r = c.ranges + 1; r < c.ranges + n_ranges; r++) {
        r->arena.run = run;
        reserve_rows(r, r->read, g->out == g->in, c.width, &r->arena);
    }
    c.ptr = TAKE(arena, int64_t, (int64_t)count + 1);
    c.vol = TAKE(arena, double, count);
    c.out_degree = TAKE(arena, double, count);
    c.in_degree = TAKE(arena, double, count);
    c.mass = TAKE(arena, float, count);
    c.drift = fine->drift ? TAKE(arena, float, count) : NULL;
    c.group = fine->group ? TAKE(arena, int32_t, count) : NULL;
    int32_t *parent = TAKE(arena, int32_t, count);
    if (run->status) goto done;
    c.ptr[0] = 0;
    dsi_parallel(run, n_ranges, contract_range, &c);
    join_ranges(&c, n_ranges, run);
    const range *rows = c.ranges;
    dsi_digraph merged = {count,   c.ptr,        rows->adj,   rows->out, rows->in,
                          c.width, c.out_degree, c.in_degree, c.vol,     g->total};
    *coarse = (dsi_level){merged, c.mass, c.drift, c.group, parent};
    fits = !run->status;
done:
    for (range *r = c.ranges; r < c.ranges + MAX_RANGES; r++) dsi_release(&r->arena);
    dsi_release(&scratch);
    return fits;
}
