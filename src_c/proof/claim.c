/* What must be shown for the best known cut to be optimal, and which cuts refute that.
 * docs/proofs.md, "What must be shown", has the argument. */
#include "proof/proof.h"

/* With real numbers the target lies below the best ratio by a share in this range. The promise is
 * 1e-9, and a small graph can afford far less. */
static const double LEAST_TOLERANCE = 1e-14;
static const double GREATEST_TOLERANCE = 5e-10;

/* Doubles, after a few operations, cannot tell ratios apart that differ by less than this share. */
static const double RESOLUTION = 0x1p-45;

static double target_for_reals(const dsi_digraph *g, double ratio) {
    double size = (double)graph_size(g);
    double tolerance = LEAST_TOLERANCE + DBL_EPSILON / 2 * size * size;
    return ratio * (1 - lesser(tolerance, GREATEST_TOLERANCE));
}

static double target_for_whole_numbers(const dsi_claim *claim, double ratio) {
    /* A better fraction c / v is lower than cut / vol by at least 1 / (v vol). As v is at most the
     * greatest volume, that is at least this share of the ratio. */
    double spacing = 1 / (claim->cut * claim->greatest);
    if (spacing > RESOLUTION) return ratio * (1 - spacing / 2);

    /* No double is sure to lie between the two. With a target just above the ratio, the search
     * reaches every tie, and dsi_refutes compares it exactly. */
    return ratio * ROUND_UP;
}

double dsi_target(const dsi_digraph *g, const dsi_claim *claim) {
    double ratio = claim->cut / claim->vol;
    double target =
        claim->exact ? target_for_whole_numbers(claim, ratio) : target_for_reals(g, ratio);
    return lesser(target, claim->ceiling);
}

int dsi_refutes(const dsi_claim *claim, double cut, double vol) {
    if (!claim->exact) return cut / vol < claim->cut / claim->vol;

    /* Multiply across. Rounding keeps the order of the products, unless it makes them equal. */
    double left = cut * claim->vol;
    double right = claim->cut * vol;
    if (left != right) return left < right;

    /* Then their rounding errors decide, and fma gives those exactly. */
    double left_error = fma(cut, claim->vol, -left);
    double right_error = fma(claim->cut, vol, -right);
    return left_error < right_error;
}
