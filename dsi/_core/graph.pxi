# The graph form, and what is read off it without a search. Contracts: src_c/graph/graph.h.


cdef class Digraph:
    """The arrays of a dsi_digraph, kept alive. `weights` has out and in, as they are stored."""

    cdef c.dsi_digraph c
    cdef readonly object ptr, adj, weights, out_degree, in_degree, vol

    def __init__(self, ptr, adj, out, into, out_degree, in_degree, vol, total_volume=None):
        cdef const int64_t[::1] ptr_view = ptr
        cdef const int32_t[::1] adj_view = adj
        self.ptr = ptr
        self.adj = adj
        self.weights = (out, into)
        self.out_degree = out_degree
        self.in_degree = in_degree
        self.vol = vol

        self.c.n = <int32_t>len(vol)
        self.c.ptr = &ptr_view[0]
        self.c.adj = &adj_view[0]
        self.c.out = address(out)
        self.c.in_ = address(into)
        self.c.width = out.itemsize
        self.c.out_degree = doubles_address(out_degree)
        self.c.in_degree = doubles_address(in_degree)
        self.c.vol = doubles_address(vol)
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

    @property
    def symmetric(self):
        return self.weights[0] is self.weights[1]

    @property
    def out(self):
        """As float64, which may be a new array."""
        return np.asarray(self.weights[0], np.float64)

    @property
    def into(self):
        return np.asarray(self.weights[1], np.float64)

    def arrays(self):
        return self.ptr, self.adj, *self.weights, self.out_degree, self.in_degree, self.vol

    def reversed(self):
        out, into = self.weights
        return Digraph(self.ptr, self.adj, into, out, self.in_degree, self.out_degree, self.vol,
                       self.c.total)

    def with_volumes(self, vol):
        return Digraph(self.ptr, self.adj, *self.weights, self.out_degree, self.in_degree, vol)

    def __reduce__(self):
        return Digraph, (*self.arrays(), self.c.total)


cdef const double *doubles_address(const double[::1] values) noexcept:
    return &values[0]


cdef void *address(array) except? NULL:
    cdef const uint8_t[::1] view = array.view(np.uint8)
    return <void *>&view[0]


def narrowest_type(const double[::1] weights):
    """The smallest type of weight that holds these exactly."""
    with nogil:
        width = c.dsi_narrowest_width(weights.shape[0], &weights[0])
    return {1: np.uint8, 4: np.float32, 8: np.float64}[width]


cdef c.dsi_floors to_floors(floors) except *:
    cdef c.dsi_floors c_floors
    c_floors.of[0], c_floors.of[1] = floors
    return c_floors


def build(const int64_t[::1] a_ptr, const int32_t[::1] a_index, const double[::1] a_weight,
          Run run):
    cdef int32_t n = <int32_t>(a_ptr.shape[0] - 1)
    cdef int64_t m = a_ptr[n]
    dtype = narrowest_type(a_weight)
    ptr = np.empty(n + 1, np.int64)
    adj = np.empty(2 * m, np.int32)
    out = np.empty(2 * m, dtype)
    into = np.empty(2 * m, dtype)
    out_degree = np.empty(n)
    in_degree = np.empty(n)
    loops = np.zeros(n)

    cdef int64_t[::1] ptr_view = ptr
    cdef int32_t[::1] adj_view = adj
    cdef void *out_address = address(out)
    cdef void *in_address = address(into)
    cdef int32_t width = out.itemsize
    cdef double[::1] out_degree_view = out_degree
    cdef double[::1] in_degree_view = in_degree
    cdef double[::1] loop_view = loops
    cdef c.dsi_facts facts
    with nogil:
        facts = c.dsi_build(n, &a_ptr[0], &a_index[0], &a_weight[0], &ptr_view[0],
                            &adj_view[0], out_address, in_address, width, &out_degree_view[0],
                            &in_degree_view[0], &loop_view[0], &run.c)
    run.check()

    # Two opposite arcs share their entries, which leaves room unused. No view may outlive a resize.
    adj_view = None
    for array in (adj, out, into):
        array.resize(ptr[n], refcheck=False)
    arrays = ptr, adj, out, into, out_degree, in_degree
    return arrays, loops, facts.lightest, facts.whole, facts.symmetric


def group(int32_t n, const int32_t[::1] tail, const int32_t[::1] head, const double[::1] weight,
          Run run):
    cdef int64_t m = tail.shape[0]
    ptr = np.zeros(n + 1, np.int64)
    index = np.empty(m, np.int32)
    values = np.empty(m)
    cdef int64_t[::1] ptr_view = ptr
    cdef int32_t[::1] index_view = index
    cdef double[::1] value_view = values
    cdef c.dsi_csr rows = c.dsi_csr(&ptr_view[0], &index_view[0], &value_view[0], sizeof(double))
    with nogil:
        c.dsi_group(n, m, &tail[0], &head[0], &weight[0], rows, &run.c)
    run.check()
    return values, index, ptr


def components(Digraph g, Run run, int32_t workers=1):
    component = np.zeros(g.c.n, np.int32)
    cdef int32_t[::1] view = component
    cdef int32_t count = 1
    with nogil:
        if not c.dsi_is_strongly_connected(&g.c, workers, &run.c):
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


cdef tuple from_measures(c.dsi_measures measures):
    return measures.leaving[1], measures.leaving[0], measures.vol[1], measures.vol[0]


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
    cdef c.dsi_arena arena = c.dsi_arena(&run.c, NULL)
    cdef c.dsi_digraph g = c.dsi_subgraph(&whole.c, &nodes[0], len(nodes), &zeros[0], &arena)
    try:
        run.check()
        m = g.ptr[g.n]
        dtype = whole.weights[0].dtype
        ptr = copied(g.ptr, g.n + 1, np.int64)
        adj = copied(g.adj, m, np.int32)
        out = copied(g.out, m, dtype)
        into = out if g.out == g.in_ else copied(g.in_, m, dtype)
        out_degree = copied(g.out_degree, g.n, np.float64)
        in_degree = copied(g.in_degree, g.n, np.float64)
        vol = copied(g.vol, g.n, np.float64)
        return Digraph(ptr, adj, out, into, out_degree, in_degree, vol)
    finally:
        c.dsi_release(&arena)


cdef copied(const void *values, int64_t count, dtype):
    """A new array with the contents of one in C."""
    array = np.empty(count, dtype)
    cdef uint8_t[::1] view = array.view(np.uint8)
    memcpy(&view[0], values, view.shape[0])
    return array
