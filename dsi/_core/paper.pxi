# The paper's algorithm and its baseline. Contracts: src_c/paper/paper.h.


def heat(Digraph g, const double[::1] vol, double[::1] y, int64_t max_steps, double tolerance,
         Run run):
    with nogil:
        steps = c.dsi_heat(&g.c, &vol[0], &y[0], max_steps, tolerance, &run.c)
    run.check()
    return steps


def flip(Digraph g, uint8_t[::1] side, Run run):
    with nogil:
        flips = c.dsi_flip(&g.c, &side[0], &run.c)
    run.check()
    return flips


def subproblem(const double[::1] s):
    x = np.empty(s.shape[0])
    cdef double[::1] view = x
    with nogil:
        c.dsi_subproblem(<int32_t>s.shape[0], &s[0], &view[0])
    return x


cdef class Iterate:
    """The state of one DSI run."""

    cdef c.dsi_iterate *state
    cdef Digraph graph  # The state borrows its arrays.
    cdef Run run

    def __cinit__(self, Digraph g, Run run):
        self.graph = g
        self.run = run
        with nogil:
            self.state = c.dsi_iterate_new(&g.c, &run.c)
        run.check()

    def __dealloc__(self):
        c.dsi_iterate_free(self.state)

    def load(self, const double[::1] x):
        with nogil:
            r = c.dsi_iterate_load(self.state, &x[0], &self.run.c)
        self.run.check()
        return r

    def step(self):
        with nogil:
            r = c.dsi_iterate_step(self.state, &self.run.c)
        self.run.check()
        return r

    def signs(self):
        signs = np.empty(self.graph.c.n, np.int8)
        cdef int8_t[::1] view = signs
        memcpy(&view[0], c.dsi_iterate_signs(self.state), self.graph.c.n)
        return signs

    def subgradient(self):
        s = np.empty(self.graph.c.n)
        cdef double[::1] view = s
        with nogil:
            c.dsi_subgradient(self.state, &view[0])
        return s
