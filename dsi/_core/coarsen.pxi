# Reducing chains and trees. Contracts: src_c/coarsen/coarsen.h.


def reduce(Digraph g, double cap, Run run):
    group = np.empty(g.c.n, np.int32)
    cdef int32_t[::1] view = group
    cdef int32_t count
    with nogil:
        count = c.dsi_reduce(&g.c, cap, &view[0], &run.c)
    run.check()
    return group, count


def arcs_between(Digraph g, const int32_t[::1] group, Run run):
    # The part of these that is never written costs no memory.
    tails = np.empty(len(g.adj), np.int32)
    heads = np.empty(len(g.adj), np.int32)
    weights = np.empty(len(g.adj))
    cdef int32_t[::1] tail_view = tails
    cdef int32_t[::1] head_view = heads
    cdef double[::1] weight_view = weights
    cdef int64_t count
    with nogil:
        count = c.dsi_arcs_between(&g.c, &group[0], &tail_view[0], &head_view[0], &weight_view[0],
                                   &run.c)
    run.check()
    return tails[:count], heads[:count], weights[:count]
