/* Four floats at a time. Compilers do not find the vector instructions for these on their own, so
 * they are spelt out where that is possible. Both forms give the same results. */
#pragma once

#include "support/support.h"

#ifdef DSI_GNU_C
typedef float dsi_quad __attribute__((vector_size(16), aligned(4)));
#define QUAD_ITEM(quad, k) ((quad)[k])

/* a + b * c, item by item. */
static inline dsi_quad quad_add_product(dsi_quad a, dsi_quad b, dsi_quad c) {
    return a + b * c;
}

/* Four copies of x. */
static inline dsi_quad quad_of(float x) {
    return (dsi_quad){x, x, x, x};
}

/* a < b ? x : y, item by item. */
static inline dsi_quad quad_if_less(dsi_quad a, dsi_quad b, dsi_quad x, dsi_quad y) {
    typedef int32_t bits __attribute__((vector_size(16)));
    bits is_less = a < b;
    return (dsi_quad)((is_less & (bits)x) | (~is_less & (bits)y));
}
#else
typedef struct {
    float item[4];
} dsi_quad;
#define QUAD_ITEM(quad, k) ((quad).item[k])

static inline dsi_quad quad_add_product(dsi_quad a, dsi_quad b, dsi_quad c) {
    for (int k = 0; k < 4; k++) a.item[k] += b.item[k] * c.item[k];
    return a;
}

static inline dsi_quad quad_of(float x) {
    return (dsi_quad){{x, x, x, x}};
}

static inline dsi_quad quad_if_less(dsi_quad a, dsi_quad b, dsi_quad x, dsi_quad y) {
    for (int k = 0; k < 4; k++) y.item[k] = a.item[k] < b.item[k] ? x.item[k] : y.item[k];
    return y;
}
#endif

static inline dsi_quad quad_add(dsi_quad a, dsi_quad b) {
    return quad_add_product(a, b, quad_of(1));
}

static inline dsi_quad quad_lesser(dsi_quad a, dsi_quad b) {
#if defined(DSI_GNU_C) && defined(__SSE__)
    return __builtin_ia32_minps(a, b);
#else
    return quad_if_less(a, b, a, b);
#endif
}

static inline float quad_sum(dsi_quad a) {
    return (QUAD_ITEM(a, 0) + QUAD_ITEM(a, 2)) + (QUAD_ITEM(a, 1) + QUAD_ITEM(a, 3));
}
