/* Moving nodes between parts, priced by the objective itself.
 *
 * A node's connections are gathered from its row at each visit, which needs no table of nodes by
 * parts. It may also jump to a part that it does not touch: the best parts are often unions of
 * pockets. */
#include "parts/state.h"
#include "refine/schedule.h"

enum { MAX_SWEEPS_A_PASS = 30 };
enum { GREEDY_SWEEPS = 8, MENDING_SWEEPS = 400 }; /* Mending goes on while a floor is missed. */
enum { KICKS = 32 };           /* So many nodes are forced into a part that no single move helps. */
enum { DETOUR_ENTRIES = 512 }; /* A check of connectedness may read so many entries. */

/* A part below its floor is squeezed up to it by an annealing. One more node that it lacks costs
 * the first pressure at the start and the last at the end, in typical arc weights. */
static const double SQUEEZE_PASSES = 16, SQUEEZE_TEMPERATURE = 0.7;
static const double FIRST_PRESSURE = 0.2, LAST_PRESSURE = 0.5;

typedef struct {
    dsi_parts s;
    int is_strict, keeps_connected;
    int32_t needy; /* Nodes may jump to this part, which is the lightest. It may be -1. */
    int32_t *list, *next, size, n_next;
    uint8_t *is_listed, *seen;
    double stiffness; /* Unless it is 0, it prices the square of a shortfall. */
    double unit, allowance[DRAWS];
    dsi_run *run;
} mover;

/* Whether the node's neighbours in its part still reach each other nearby without it. */
static int can_leave(mover *m, int32_t i) {
    const dsi_digraph *g = &m->s.p->g;
    const int32_t *part = m->s.part;
    enum { WANTED = 1, REACHED = 2 };
    int32_t queue[DETOUR_ENTRIES + 1], count = 0, missing = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) {
        if (part[g->adj[e]] != part[i]) continue;
        m->seen[g->adj[e]] = count ? WANTED : REACHED;
        missing += count;
        if (!count) queue[count++] = g->adj[e];
    }
    int32_t read = 0;
    for (int32_t k = 0; k < count && missing; k++) {
        for (int64_t e = g->ptr[queue[k]]; e < g->ptr[queue[k] + 1] && read < DETOUR_ENTRIES;
             e++, read++) {
            int32_t j = g->adj[e];
            if (j == i || part[j] != part[i] || m->seen[j] == REACHED) continue;
            missing -= m->seen[j] == WANTED;
            m->seen[queue[count++] = j] = REACHED;
        }
    }
    for (int32_t k = 0; k < count; k++) m->seen[queue[k]] = 0;
    for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) m->seen[g->adj[e]] = 0;
    tick(m->run, read);
    return missing == 0;
}

/* A part that the node does not touch and might improve, or -1. */
static int32_t jump_target(const mover *m, int32_t i, uint64_t bits) {
    const dsi_parts *s = &m->s;
    if (m->keeps_connected) return -1;
    if (m->needy >= 0) {
        int is_spare = excess_of(s->p, s->parts[s->part[i]]) > 0;
        if (is_spare || s->parts[m->needy].vol < s->p->floor) return m->needy;
    }
    int32_t b = (int32_t)((bits >> 8 & UINT32_MAX) * (uint64_t)s->p->k >> 32);
    dsi_part node = node_as_part(&s->p->g, i);
    return lesser(node.out, node.in) < ratio_of(s->p, s->parts[b]) * node.vol ? b : -1;
}

static inline double strain(const mover *m, dsi_part x) {
    double share = shortfall_of(m->s.p, x) / m->s.p->floor;
    return m->stiffness * share * share;
}

/* What the objective makes of a typical arc's weight, before it is divided by a volume. */
static double arc_price(const mover *m) {
    return m->unit * (m->s.p->by_conductance ? POWER * m->s.per_worst : 1);
}

/* The part that the node in hand should go to at this heat, or -1. */
static int32_t destination(const mover *m, int32_t i, double heat, uint64_t bits) {
    const dsi_parts *s = &m->s;
    const dsi_parts_problem *p = s->p;
    int32_t a = s->part[i], chosen = -1;
    dsi_part home = s->parts[a], rest = without_node(s, i);
    double loss = cost_of(p, rest, s->per_worst) - cost_of(p, home, s->per_worst);
    double lost_volume = shortfall_of(p, rest) - shortfall_of(p, home);
    dsi_score best = {0, -NOISE * cost_of(p, home, s->per_worst)};
    for (int32_t k = 1; k <= s->n_touched; k++) {
        int32_t b = k < s->n_touched ? s->touched[k] : jump_target(m, i, bits);
        if (b < 0 || b == a) continue;
        dsi_part host = s->parts[b], grown = with_node(s, i, b);
        double price = loss + cost_of(p, grown, s->per_worst) - cost_of(p, host, s->per_worst);
        /* What one unit of weight across the two parts costs. */
        if (heat > 0)
            price -= heat * (1 / greater(home.vol, p->floor) + 1 / greater(host.vol, p->floor));
        dsi_score change = {0, price};
        if (m->stiffness > 0)
            change.ratio += strain(m, rest) - strain(m, home) + strain(m, grown) - strain(m, host);
        else if (m->is_strict)
            change.shortfall = lost_volume + (shortfall_of(p, grown) - shortfall_of(p, host));
        if (is_better(change, best)) {
            best = change;
            chosen = b;
        }
    }
    return chosen;
}

static inline void enlist(mover *m, int32_t i) {
    m->next[m->n_next] = i;
    m->n_next += !m->is_listed[i];
    m->is_listed[i] = 1;
}

/* While it is warm the whole boundary stays listed; once cold, only what a move has touched. */
static void sweep(mover *m, double temperature) {
    dsi_parts *s = &m->s;
    const dsi_digraph *g = &s->p->g;
    uint64_t bits = random_bits(m->run);
    double heat = temperature * arc_price(m);
    m->n_next = 0;
    for (int32_t k = 0; k < m->size && !m->run->status; k++) {
        int32_t i = m->list[k];
        m->is_listed[i] = 0;
        if (pin_of(s->p, i) >= 0 || s->members[s->part[i]] == 1) continue;
        gather_connections(s, i);
        tick(m->run, row_length(g, i) + 2 * s->n_touched + 2);
        bits = next_noise(bits);
        int32_t b = destination(m, i, heat * m->allowance[bits >> (64 - DRAW_BITS)], bits);
        int moves = b >= 0 && (!m->keeps_connected || can_leave(m, i));
        if (moves || (heat > 0 && s->n_touched > 1)) enlist(m, i);
        if (!moves) continue;
        relocate(s, i, b);
        for (int64_t e = g->ptr[i]; e < g->ptr[i + 1]; e++) enlist(m, g->adj[e]);
    }
    int32_t *spare = m->list;
    m->list = m->next;
    m->next = spare;
    m->size = m->n_next;
    tick(m->run, 1);
}

/* With a `shortfall` to make up, the floors become rising penalties. Volume then spreads
 * through the parts along the cheapest moves, and parts at their floors can still trade nodes. */
static void anneal(mover *m, double passes, double temperature, double shortfall) {
    const dsi_parts_problem *p = m->s.p;
    double start = (double)m->run->work, progress = 0, node = p->g.total / p->g.n;
    double first = FIRST_PRESSURE * node / greater(shortfall, node), nodes = p->floor / node;
    m->unit = typical_weight(&p->g, m->list, m->size);
    exponential_quantiles(m->allowance);
    for (int64_t k = 1; m->size && progress < 1 && !m->run->status; k++) {
        if (shortfall > 0) {
            double pressure = first * pow(LAST_PRESSURE / first, progress);
            m->stiffness = pressure * arc_price(m) / p->floor * nodes * nodes;
        }
        sweep(m, temperature * (1 - progress));
        double passes_done = ((double)m->run->work - start) / (double)graph_size(&p->g);
        progress = greater(passes_done, (double)k / MAX_SWEEPS_A_PASS) / passes;
    }
    m->stiffness = 0;
}

static double worst_shortfall(const dsi_parts *s) {
    double worst = 0;
    for (int32_t a = 0; a < s->p->k; a++) worst = greater(worst, shortfall_of(s->p, s->parts[a]));
    return worst;
}

/* The lightest part, or -1 if all floors and ceilings are met. */
static int32_t neediest(const dsi_parts *s) {
    int32_t needy = 0;
    for (int32_t a = 0; a < s->p->k; a++) needy = s->parts[a].vol < s->parts[needy].vol ? a : needy;
    return worst_shortfall(s) > 0 ? needy : -1;
}

/* Gives the part a neighbouring node, whatever its own then lacks. A smaller one may go back. */
static void kick(mover *m, int32_t needy) {
    dsi_parts *s = &m->s;
    const dsi_digraph *g = &s->p->g;
    int64_t first = random_below(m->run, g->n);
    for (int64_t k = 0; k < g->n; k++) {
        int32_t i = (int32_t)((first + k) % g->n), own = s->part[i];
        if (own == needy || pin_of(s->p, i) >= 0 || s->members[own] == 1) continue;
        if (tick_row(m->run, g, i)) return;
        gather_connections(s, i);
        dsi_connection with = s->connections[needy], home = s->connections[own];
        int is_close = 2 * (with.to + with.from) > home.to + home.from;
        if (!is_close || (m->keeps_connected && !can_leave(m, i))) continue;
        relocate(s, i, needy);
        return;
    }
}

/* Once its neighbours have nothing more to give, a part below its floor may take any node. */
static void descend(mover *m) {
    const dsi_digraph *g = &m->s.p->g;
    double shortfall = INFINITY;
    for (int k = 0, kicks = 0; k < MENDING_SWEEPS && !m->run->status; k++) {
        int32_t needy = m->is_strict ? neediest(&m->s) : -1;
        if (needy < 0 && (k >= GREEDY_SWEEPS || !m->size)) return;
        if (!m->size) {
            double total_shortfall = 0;
            for (int32_t a = 0; a < m->s.p->k; a++)
                total_shortfall += shortfall_of(m->s.p, m->s.parts[a]);
            int is_stuck = !(total_shortfall < shortfall);
            if (is_stuck && (total_shortfall > g->total / g->n || kicks++ == KICKS)) return;
            if (is_stuck) kick(m, needy);
            shortfall = total_shortfall;
            m->needy = is_stuck ? -1 : needy;
            for (; m->size < g->n; m->size++) m->is_listed[m->list[m->size] = m->size] = 1;
        }
        sweep(m, 0);
    }
}

dsi_score dsi_move_parts(const dsi_parts_problem *p, int32_t *part, double passes,
                         double temperature, int is_strict, dsi_run *run) {
    const dsi_digraph *g = &p->g;
    dsi_arena arena = {run, NULL};
    mover m = {.is_strict = is_strict,
               .keeps_connected = is_strict && p->connected,
               .needy = -1,
               .run = run};
    dsi_score score = {0, 0};
    m.list = TAKE(&arena, int32_t, (int64_t)g->n + 1);
    m.next = TAKE(&arena, int32_t, (int64_t)g->n + 1);
    m.is_listed = TAKE(&arena, uint8_t, g->n);
    m.seen = m.keeps_connected ? TAKE_ZEROED(&arena, uint8_t, g->n) : NULL;
    if (!run->status) dsi_parts_load(&m.s, p, part, m.is_listed, &arena);
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++) {
        m.is_listed[i] |= lesser(g->out_degree[i], g->in_degree[i]) * m.s.per_worst < g->vol[i];
        m.list[m.size] = i;
        m.size += m.is_listed[i];
    }
    double shortfall = is_strict && temperature > 0 ? worst_shortfall(&m.s) : 0;
    if (shortfall > 0)
        anneal(&m, greater(passes, SQUEEZE_PASSES), SQUEEZE_TEMPERATURE, shortfall);
    else if (passes > 0)
        anneal(&m, passes, temperature, 0);
    descend(&m);
    for (int32_t a = 0; a < p->k; a++) score.ratio = with_ratio(p, score.ratio, m.s.parts[a]);
done:
    dsi_release(&arena);
    return is_strict && !run->status ? dsi_score_parts(p, part, 1, run) : score;
}
