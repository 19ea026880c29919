# The graph form, and what is read off it without a search. Contracts: src_c/graph/graph.h.


cdef class Digraph:
    """The arrays of a dsi_digraph, kept alive."""

    cdef c.dsi_digraph c
    cdef readonly object ptr, adj, out, into, out_degree, in_degree, vol

    def __init__(self, ptr, adj, out, into, out_degree, in_degree, vol, total_volume=None):
        cdef const int64_t[::1] ptr_view = ptr
        cdef const int32_t[::1] adj_view = adj
        self.ptr, self.adj, self.out, self.into = ptr, adj, out, into
        self.out_degree, self.in_degree, self.vol = out_degree, in_degree, vol
        self.c.n = <int32_t>len(vol)
        self.c.ptr = &ptr_view[0]
        self.c.adj = &adj_view[0]
        self.c.out = first(out)
        self.c.in_ = first(into)
        self.c.out_degree = first(out_degree)
        self.c.in_degree = first(in_degree)
        self.c.vol = first(vol)
        self.c.total = total(vol) if total_volume is None else total_volume

    @property
    def n(self):
        return self.c.n

    @property
    def size(self):
        return self.c.n + self.c.ptr[self.c.n]

    @property
    def total(self):
        return self.c.total

    def arrays(self):
        return self.ptr, self.adj, self.out, self.into, self.out_degree, self.in_degree, self.vol

    def reversed(self):
        return Digraph(self.ptr, self.adj, self.into, self.out, self.in_degree, self.out_degree,
                       self.vol, self.c.total)

    def __reduce__(self):
        return Digraph, (*self.arrays(), self.c.total)


cdef const double *first(const double[::1] values) noexcept:
    return &values[0]


cdef c.dsi_floors to_floors(floors) except *:
    cdef c.dsi_floors c_floors
    c_floors.of[0], c_floors.of[1] = floors
    return c_floors


def build(const int64_t[::1] a_ptr, const int32_t[::1] a_index, const double[::1] a_weight,
          Run run):
    cdef int32_t n = <int32_t>(a_ptr.shape[0] - 1)
    cdef int64_t m = a_ptr[n]
    ptr, adj = np.empty(n + 1, np.int64), np.empty(2 * m, np.int32)
    out, into = np.empty(2 * m), np.empty(2 * m)
    out_degree, in_degree, loops = np.empty(n), np.empty(n), np.zeros(n)
    cdef int64_t[::1] ptr_view = ptr
    cdef int32_t[::1] adj_view = adj
    cdef double[::1] out_view = out, in_view = into
    cdef double[::1] leaving = out_degree, entering = in_degree, loop_view = loops
    cdef c.dsi_facts facts
    with nogil:
        facts = c.dsi_build(n, &a_ptr[0], &a_index[0], &a_weight[0], &ptr_view[0],
                            &adj_view[0], &out_view[0], &in_view[0], &leaving[0], &entering[0],
                            &loop_view[0], &run.c)
    run.check()
    adj_view, out_view, in_view = None, None, None
    for array in (adj, out, into):  # reciprocal arcs leave room unused
        array.resize(ptr[n], refcheck=False)
    arrays = ptr, adj, out, into, out_degree, in_degree
    return arrays, loops, facts.lightest, facts.whole, facts.symmetric


def group(int32_t n, const int32_t[::1] tail, const int32_t[::1] head, const double[::1] weight,
          Run run):
    cdef int64_t m = tail.shape[0]
    ptr, index, values = np.zeros(n + 1, np.int64), np.empty(m, np.int32), np.empty(m)
    cdef int64_t[::1] ptr_view = ptr
    cdef int32_t[::1] index_view = index
    cdef double[::1] value_view = values
    cdef c.dsi_csr rows = c.dsi_csr(&ptr_view[0], &index_view[0], &value_view[0])
    with nogil:
        c.dsi_group(n, m, &tail[0], &head[0], &weight[0], rows, &run.c)
    run.check()
    return values, index, ptr


def components(Digraph g, Run run):
    component = np.empty(g.c.n, np.int32)
    cdef int32_t[::1] view = component
    with nogil:
        count = c.dsi_components(&g.c, &view[0], &run.c)
    run.check()
    return component, count


def zero_cut(Digraph g, floors, const int32_t[::1] component, int32_t count, Run run):
    side = np.empty(g.c.n, np.uint8)
    cdef uint8_t[::1] view = side
    cdef c.dsi_floors c_floors = to_floors(floors)
    with nogil:
        found = c.dsi_zero_cut(&g.c, c_floors, &component[0], count, &view[0], &run.c)
    run.check()
    return side if found else None


cdef tuple from_measures(c.dsi_measures m):
    return m.leaving[1], m.leaving[0], m.vol[1], m.vol[0]


def measure(Digraph g, const uint8_t[::1] side):
    cdef c.dsi_measures result
    with nogil:
        result = c.dsi_measure(&g.c, &side[0])
    return from_measures(result)


def sweep(Digraph g, floors, const double[::1] score, Run run):
    side = np.empty(g.c.n, np.uint8)
    cdef uint8_t[::1] view = side
    cdef c.dsi_floors c_floors = to_floors(floors)
    with nogil:
        found = c.dsi_sweep(&g.c, c_floors, &score[0], &view[0], &run.c)
    run.check()
    return side if found else None


def subgraph(Digraph whole, const int32_t[::1] nodes, int32_t[::1] zeros, Run run):
    """The Digraph that rising nodes induce. `zeros` has one for each node, and stays so."""
    cdef c.dsi_arena arena = c.dsi_arena(&run.c, NULL)
    cdef c.dsi_digraph g = c.dsi_subgraph(&whole.c, &nodes[0], len(nodes), &zeros[0], &arena)
    try:
        run.check()
        m = g.ptr[g.n]
        out, out_degree = copied(g.out, m, np.float64), copied(g.out_degree, g.n, np.float64)
        into = out if g.out == g.in_ else copied(g.in_, m, np.float64)
        return Digraph(copied(g.ptr, g.n + 1, np.int64), copied(g.adj, m, np.int32), out, into,
                       out_degree, copied(g.in_degree, g.n, np.float64),
                       copied(g.vol, g.n, np.float64))
    finally:
        c.dsi_release(&arena)


cdef copied(const void *values, int64_t count, dtype):
    array = np.empty(count, dtype)
    cdef uint8_t[::1] view = array.view(np.uint8)
    memcpy(&view[0], values, view.shape[0])
    return array
