/* What must be shown for the best known cut to be optimal, and which cuts refute that. */
#include "proof/proof.h"

/* With real numbers the target lies below the best ratio by a share in this range. The promise is
 * 1e-9; a small graph can afford far less. */
static const double LEAST_TOLERANCE = 1e-14, GREATEST_TOLERANCE = 5e-10;
/* Doubles, after a few operations, cannot tell ratios apart that differ by less than this share. */
static const double RESOLUTION = 0x1p-45;

static double just_below(const dsi_digraph *g, const dsi_claim *claim) {
    double ratio = claim->cut / claim->vol;
    if (!claim->exact) {
        double size = (double)(g->n + g->ptr[g->n]);
        double tolerance = LEAST_TOLERANCE + DBL_EPSILON / 2 * size * size;
        return ratio * (1 - lesser(tolerance, GREATEST_TOLERANCE));
    }
    /* A better fraction is lower by at least this share. */
    double gap = 1 / (claim->cut * claim->greatest);
    if (gap > RESOLUTION) return ratio * (1 - gap / 2);
    return ratio * ROUND_UP; /* Ties are then followed down to the exact comparison. */
}

double dsi_target(const dsi_digraph *g, const dsi_claim *claim) {
    return lesser(just_below(g, claim), claim->ceiling);
}

int dsi_refutes(const dsi_claim *claim, double cut, double vol) {
    if (!claim->exact) return cut / vol < claim->cut / claim->vol;
    double ours = cut * claim->vol, theirs = claim->cut * vol;
    if (ours != theirs) return ours < theirs;
    return fma(cut, claim->vol, -ours) < fma(claim->cut, vol, -theirs); /* Compare the errors. */
}
