/* Branch and bound on the smaller side S, with one warm-started flow for the whole search.
 *
 * For any theta, min over S of cut(S) - theta vol(S) is a minimum cut, and it bounds
 * cut(S) - target vol(S) from below over a range of volumes. Only `needed` decides that a branch is
 * empty, and it rounds every step the safe way; theta and the branching node are mere choices. */
#include "flow.h"

enum { FREE, OUT, IN, MOST_THETAS = 12 };

static const double UP = 1 + 0x1p-49; /* covers the rounding of a few operations */

typedef struct {
    double cut, vol;
} line;

typedef struct {
    dsi_graph g; /* with S as side 1 */
    uint8_t as;
    dsi_claim *claim;
    double target;
    dsi_flow flow;
    int64_t *supply;
    double *strength;
    uint8_t *state, *small, *large, *best;
    int found;
    dsi_run *run;
} search;

double dsi_target(const dsi_graph *g, const dsi_claim *claim) {
    double ratio = claim->cut / claim->vol, size = (double)(g->n + g->ptr[g->n]);
    /* Small graphs can afford a tolerance well below the one that is promised. */
    if (!claim->exact) return ratio * (1 - lesser(1e-16 * size * size + 1e-14, 5e-10));
    /* A better fraction is lower by at least this share. Where doubles cannot tell that apart, the
     * target lies above the ratio, and ties are followed down to the exact comparison. */
    double gap = 1 / (claim->cut * claim->most);
    return gap > 0x1p-45 ? ratio * (1 - gap / 2) : ratio * UP;
}

/* Whether a / b < c / d, exactly for whole numbers: fma yields what each product lost. */
static int is_lower(double a, double b, double c, double d, int exact) {
    if (!exact) return a / b < c / d;
    double left = a * d, right = c * b;
    return left != right ? left < right : fma(a, d, -left) < fma(c, b, -right);
}

/* Measures a set afresh, and keeps it if it beats the best cut. */
static line consider(search *s, const uint8_t *set) {
    dsi_claim *claim = s->claim;
    dsi_measures m = dsi_measure(&s->g, set);
    double smaller = lesser(m.vol[0], m.vol[1]);
    tick(s->run, s->g.n);
    if (m.vol[1] >= claim->goal.floor[s->as] && m.vol[0] >= claim->goal.floor[!s->as] &&
        is_lower(m.leaving[1], smaller, claim->cut, claim->vol, claim->exact)) {
        claim->cut = m.leaving[1];
        claim->vol = smaller;
        s->target = dsi_target(&s->g, claim);
        for (int32_t i = 0; i < s->g.n; i++) s->best[i] = set[i] == s->as;
        s->found = 1;
    }
    return (line){m.leaving[1], m.vol[1]};
}

/* Enough to hold a fixed node on its side, or else to close the branch. Any amount is sound. */
static double penalty(const search *s, int32_t i, double theta) {
    double pull = fabs(theta) * s->g.vol[i] + degree(&s->g, i);
    return lesser(1.001 * pull, 2 * (fabs(theta) + s->target) * s->g.total);
}

/* Moves the supplies to this theta. Returns the sum of the penalties of the nodes fixed in S. */
static int64_t set_supplies(search *s, double theta) {
    dsi_flow *f = &s->flow;
    double total = (fabs(theta) + s->target) * s->g.total, carried = 0;
    for (int32_t i = 0; i < s->g.n; i++) {
        if (s->state[i] != FREE) total += penalty(s, i, theta);
        carried += fabs((double)(f->node[i].excess - s->supply[i]));
    }
    /* The old flow is dropped when the sums could overflow, or have grown too coarse. */
    double most = dsi_flow_scale(total);
    if (f->scale > most || f->scale < most / 256 || carried > 0x1p62) {
        f->scale = most / 8;
        memset(f->flow, 0, (size_t)f->entries * sizeof *f->flow);
        for (int32_t i = 0; i < s->g.n; i++) f->node[i].excess = s->supply[i] = 0;
    }
    int64_t held = 0;
    for (int32_t i = 0; i < s->g.n; i++) {
        int64_t supply = supply_of(f, theta, s->g.vol[i]);
        if (s->state[i] != FREE) {
            int64_t amount = (int64_t)(penalty(s, i, theta) * f->scale);
            supply += s->state[i] == IN ? amount : -amount;
            held += s->state[i] == IN ? amount : 0;
        }
        f->node[i].excess += supply - s->supply[i];
        s->supply[i] = supply;
    }
    tick(s->run, 2 * (int64_t)s->g.n);
    return held;
}

/* The branch closes if cut(S) - theta vol(S), in fixed point, is at least this for all its sets. */
static int64_t needed(const search *s, double theta, double low, double high) {
    double shortfall = s->target - theta;
    double least = (shortfall > 0 ? shortfall * high * UP : shortfall * low / UP) * s->flow.scale;
    if (shortfall == 0) return 0;
    return least < 0x1p62 ? (int64_t)ceil(greater(least, -0x1p62)) + 1 : INT64_MAX;
}

/* The strongest free node, by preference one on which the two sets disagree. -1 if none is free. */
static int32_t branching_node(const search *s) {
    int32_t chosen = -1;
    int best_rank = -1;
    double best = 0;
    for (int32_t i = 0; i < s->g.n; i++) {
        if (s->state[i] != FREE) continue;
        int rank = 2 * (s->large[i] && !s->small[i]) + (s->g.vol[i] > 0);
        double weight = s->strength[i];
        if (rank > best_rank || (rank == best_rank && weight > best))
            chosen = i, best_rank = rank, best = weight;
    }
    return chosen;
}

/* The bound is concave in theta, and each set is a line above it. Returns the theta at which the
 * lines of a small and a large set cross, or NaN if they show that no theta closes the branch. */
static double next_theta(const search *s, line small, line large, double low, double high) {
    double theta = (large.cut - small.cut) / (large.vol - small.vol), gap = theta - s->target;
    double hope = small.cut - theta * small.vol + gap * (gap < 0 ? high : low);
    return hope > 0 && fabs(theta) * s->g.total < 1e305 ? theta : NAN;
}

/* Bounds the current branch. Returns the node to branch on, or -1 if it holds nothing better. */
static int32_t explore(search *s) {
    int32_t n = s->g.n;
    for (int32_t i = 0; i < n; i++) {
        s->small[i] = s->state[i] == IN;
        s->large[i] = s->state[i] != OUT;
    }
    line small = consider(s, s->small), large = consider(s, s->large);
    double slack = s->claim->exact ? 0 : 1e-15 * n; /* for the rounding of those two volumes */
    double by_weight = s->claim->lightest / s->target / UP;
    double low = greater(greater(s->claim->least, by_weight), small.vol * (1 - slack));
    double high = lesser(s->claim->most, large.vol * (1 + slack)), theta = s->target;
    if (low > high || branching_node(s) < 0) return -1;
    double next = next_theta(s, small, large, low, high);
    if (large.cut < theta * large.vol && !isnan(next)) theta = next; /* the target cannot close */
    for (int step = 0; step < MOST_THETAS && s->claim->cut > 0; step++) {
        int64_t held = set_supplies(s, theta), closing = needed(s, theta, low, high);
        s->flow.enough = held > closing ? held - closing : 0;
        int64_t minimum = held - dsi_flow_solve(&s->flow, s->run);
        if (s->run->status || s->run->work > s->flow.give_up) break;
        if (minimum >= closing) return -1;
        dsi_flow_source_side(&s->flow, s->run);
        line found = {0, 0};
        for (int32_t i = 0; i < n; i++) found.vol += s->g.vol[i] * BIT[s->flow.stuck[i]];
        found.cut = (double)minimum / s->flow.scale + theta * found.vol;
        double target = s->target, smaller = lesser(found.vol, s->g.total - found.vol);
        if (found.cut < target * smaller) consider(s, s->flow.stuck);
        if (s->target < target) {
            theta = s->target;
            continue;
        }
        int is_large = theta < target ? found.vol > high : found.vol >= low;
        *(is_large ? &large : &small) = found;
        memcpy(is_large ? s->large : s->small, s->flow.stuck, (size_t)n);
        next = next_theta(s, small, large, low, high);
        if (isnan(next) || next == theta) break;
        theta = next;
    }
    return s->claim->cut > 0 ? branching_node(s) : -1;
}

int dsi_branch(const dsi_graph *g, dsi_claim *claim, uint8_t as, int64_t *path, int32_t *depth,
               int64_t budget, int64_t most, uint8_t *side, dsi_run *run) {
    dsi_arena arena = {run, NULL};
    search s = {.g = as ? *g : reversed(g), .as = as, .claim = claim, .best = side, .run = run};
    int32_t *everyone = TAKE(&arena, int32_t, g->n);
    s.target = dsi_target(g, claim);
    s.supply = TAKE_ZEROED(&arena, int64_t, g->n);
    s.strength = TAKE(&arena, double, g->n);
    s.state = TAKE_ZEROED(&arena, uint8_t, g->n);
    s.small = TAKE(&arena, uint8_t, g->n);
    s.large = TAKE(&arena, uint8_t, g->n);
    if (run->status) goto done;
    for (int32_t i = 0; i < g->n; i++) everyone[i] = i;
    dsi_strengths(g, s.strength, run);
    dsi_flow_open(&s.flow, &s.g, everyone, g->n, &arena);
    s.flow.give_up = run->work + most;
    for (int32_t k = 0; k < *depth; k++) s.state[path[k] / 4] = path[k] % 2 ? IN : OUT;
    for (int64_t end = run->work + budget; !run->status && *depth >= 0 && run->work < end;) {
        int32_t node = explore(&s);
        if (run->status || run->work > s.flow.give_up) break; /* this branch stays open */
        if (node >= 0) {
            path[(*depth)++] = 4 * (int64_t)node + 2;
            s.state[node] = OUT;
            continue;
        }
        while (*depth > 0 && !(path[*depth - 1] & 2)) s.state[path[--*depth] / 4] = FREE;
        if (*depth == 0) {
            *depth = -1;
        } else {
            int64_t step = path[*depth - 1] ^= 3;
            s.state[step / 4] = step % 2 ? IN : OUT;
        }
    }
done:
    dsi_release(&arena);
    return s.found;
}
