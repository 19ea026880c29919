/* The short vectors of the relaxation. Compilers do not find the vector instructions for these on
 * their own, so they are spelt out where that is possible. Both forms give the same results. */
#pragma once

#include "support/support.h"

enum { QUADS = 3, RANK = 4 * QUADS };

#ifdef DSI_GNU_C
typedef float dsi_quad __attribute__((vector_size(16), aligned(4)));
#define QUAD_LANE(quad, k) ((quad)[k])

/* a + b c */
static inline dsi_quad quad_add_product(dsi_quad a, dsi_quad b, dsi_quad c) {
    return a + b * c;
}

static inline dsi_quad quad_of(float x) {
    return (dsi_quad){x, x, x, x};
}
#else
typedef struct {
    float lane[4];
} dsi_quad;
#define QUAD_LANE(quad, k) ((quad).lane[k])

static inline dsi_quad quad_add_product(dsi_quad a, dsi_quad b, dsi_quad c) {
    for (int k = 0; k < 4; k++) a.lane[k] += b.lane[k] * c.lane[k];
    return a;
}

static inline dsi_quad quad_of(float x) {
    return (dsi_quad){{x, x, x, x}};
}
#endif

typedef struct {
    dsi_quad quad[QUADS];
} dsi_vector;

#define COORDINATE(vector, d) QUAD_LANE((vector).quad[(d) / 4], (d) % 4)

static inline dsi_vector on_first_axis(float x) {
    dsi_vector a;
    for (int k = 0; k < QUADS; k++) a.quad[k] = quad_of(0);
    COORDINATE(a, 0) = x;
    return a;
}

/* a + factor b */
static inline dsi_vector plus(dsi_vector a, float factor, dsi_vector b) {
    for (int k = 0; k < QUADS; k++)
        a.quad[k] = quad_add_product(a.quad[k], quad_of(factor), b.quad[k]);
    return a;
}

static inline dsi_vector times(float factor, dsi_vector a) {
    return plus(on_first_axis(0), factor, a);
}

static inline float dot(dsi_vector a, dsi_vector b) {
    dsi_quad sum = quad_of(0);
    for (int k = 0; k < QUADS; k++) sum = quad_add_product(sum, a.quad[k], b.quad[k]);
    return (QUAD_LANE(sum, 0) + QUAD_LANE(sum, 2)) + (QUAD_LANE(sum, 1) + QUAD_LANE(sum, 3));
}

static inline float length(dsi_vector a) {
    return sqrtf(dot(a, a));
}
