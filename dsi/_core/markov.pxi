# Stationary vectors. Contracts: src_c/markov/markov.h.


cdef c.dsi_chain to_chain(const int64_t[::1] ptr, const int32_t[::1] source,
                          const double[::1] flow) noexcept:
    return c.dsi_chain(<int32_t>(ptr.shape[0] - 1), &ptr[0], &source[0], &flow[0])


def relax(rows, const double[::1] outflow, double damping, bint backwards, double[::1] y, Run run):
    cdef c.dsi_chain chain = to_chain(rows[0], rows[1], rows[2])
    with nogil:
        c.dsi_relax(chain, &outflow[0], damping, backwards, &y[0], &run.c)
    run.check()


def sum_flows(rows, const double[::1] y, const int32_t[::1] place, int64_t count, Run run):
    cdef c.dsi_chain chain = to_chain(rows[0], rows[1], rows[2])
    sums = np.zeros(count)
    cdef double[::1] view = sums
    with nogil:
        c.dsi_sum_flows(chain, &y[0], &place[0], &view[0], &run.c)
    run.check()
    return sums


def pair_states(rows, Run run):
    cdef c.dsi_chain chain = to_chain(rows[0], rows[1], rows[2])
    groups = np.empty(chain.n, np.int32)
    cdef int32_t[::1] view = groups
    with nogil:
        count = c.dsi_pair_states(chain, &view[0], &run.c)
    run.check()
    return groups, count


def merge_states(rows, const int32_t[::1] groups, int32_t count, Run run):
    cdef c.dsi_chain chain = to_chain(rows[0], rows[1], rows[2])
    ptr = np.empty(count + 1, np.int64)
    sources = rows[1].copy()
    place = np.empty_like(sources)
    cdef int64_t[::1] ptr_view = ptr
    cdef int32_t[::1] source_view = sources
    cdef int32_t[::1] place_view = place
    with nogil:
        c.dsi_merge_states(chain, &groups[0], count, &ptr_view[0], &source_view[0],
                           &place_view[0], &run.c)
    run.check()
    return ptr, sources[:ptr[count]], place
