/* Walking the tree of branches. A path of steps is its whole state, so a search can be resumed. */
#include "proof/tree.h"

dsi_tree dsi_tree_open(const dsi_digraph *g, dsi_claim *claim, uint8_t as_side, uint8_t *best,
                       dsi_arena *arena) {
    dsi_tree t = {.g = as_side ? *g : reversed(g), .as_side = as_side, .claim = claim};
    t.target = dsi_target(g, claim);
    t.volumes = (dsi_range){claim->least, claim->greatest};
    t.best = best;
    t.run = arena->run;
    t.role = TAKE(arena, uint8_t, (int64_t)g->n + 1); /* The last is for halvings, and unread. */
    for (int32_t i = 0; i < g->n && t.role; i++)
        t.role[i] = g->vol[i] > claim->greatest ? DSI_OUT : DSI_FREE;
    return t;
}

dsi_line dsi_consider(dsi_tree *t, const uint8_t *set) {
    dsi_claim *claim = t->claim;
    dsi_measures m = dsi_measure(&t->g, set);
    double smaller = lesser(m.vol[0], m.vol[1]);
    tick(t->run, t->g.n);
    int allowed =
        m.vol[1] >= claim->floors.of[t->as_side] && m.vol[0] >= claim->floors.of[!t->as_side];
    if (allowed && dsi_refutes(claim, m.leaving[1], smaller)) {
        claim->cut = m.leaving[1];
        claim->vol = smaller;
        t->target = dsi_target(&t->g, claim);
        for (int32_t i = 0; i < t->g.n; i++) t->best[i] = set[i] == t->as_side;
        t->found = 1;
    }
    return (dsi_line){m.leaving[1], m.vol[1]};
}

/* Whole volumes are multiples of their gcd, so the halves need not touch. */
static dsi_range half_of(dsi_range volumes, double gcd, int is_upper) {
    if (gcd > 0) {
        double spare = fmod(volumes.low, gcd); /* This is exact, as is taking it off. */
        volumes.low = volumes.low - spare + (spare > 0 ? gcd : 0);
        volumes.high -= fmod(volumes.high, gcd);
    }
    double middle = volumes.low + (volumes.high - volumes.low) / 2;
    if (gcd > 0) middle -= fmod(middle, gcd);
    return is_upper ? (dsi_range){middle + gcd, volumes.high} : (dsi_range){volumes.low, middle};
}

static void follow(dsi_tree *t, const dsi_branch *branch) {
    t->volumes = (dsi_range){t->claim->least, t->claim->greatest};
    t->depth = branch->depth;
    t->halvings = 0;
    for (int32_t k = 0; k < branch->depth; k++) {
        int64_t node = branch->path[k] / DSI_STEP_NODE;
        int is_in = (branch->path[k] & DSI_STEP_IN) != 0;
        t->role[node] = is_in ? DSI_IN : DSI_OUT;
        if (node < t->g.n) continue;
        t->volumes = half_of(t->volumes, t->claim->volume_gcd, is_in);
        t->halvings++;
    }
}

/* Goes on to the deepest alternative that is still open. The depth is -1 if there is none. */
static void backtrack(dsi_tree *t, dsi_branch *branch) {
    int64_t *path = branch->path;
    while (branch->depth > 0 && !(path[branch->depth - 1] & DSI_STEP_OPEN))
        t->role[path[--branch->depth] / DSI_STEP_NODE] = DSI_FREE;
    if (branch->depth == 0)
        branch->depth = -1;
    else
        path[branch->depth - 1] ^= DSI_STEP_OPEN | DSI_STEP_IN;
}

static void record_choice(dsi_tree *t, int64_t choice) {
    int64_t node = choice / DSI_STEP_NODE;
    if (node < t->g.n) {
        dsi_record_integer(t->record, FIRST_NODE_TOKEN + 2 * node + (choice & DSI_STEP_IN));
    } else {
        dsi_record_integer(t->record, SPLIT_TOKEN);
        dsi_record_number(t->record, half_of(t->volumes, t->claim->volume_gcd, 0).high);
    }
}

int dsi_tree_search(dsi_tree *t, dsi_branch *branch, int64_t bound(void *), void *context) {
    dsi_run *run = t->run;
    int64_t end = run->work + branch->budget;
    t->give_up = run->work + branch->limit;
    t->record = branch->record;
    while (!run->status && branch->depth >= 0 && run->work < end) {
        follow(t, branch);
        int64_t verdict = t->claim->cut > 0 ? bound(context) : CLOSED;
        if (run->status || verdict == POSTPONED) break;
        if (verdict == CLOSED) {
            backtrack(t, branch);
        } else {
            record_choice(t, verdict);
            branch->path[branch->depth++] = verdict + DSI_STEP_OPEN;
        }
    }
    return t->found;
}
