# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
# cython: auto_pickle=False
"""Arrays in, GIL released, status codes out as exceptions. src_c/dsi.h has the contracts."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from dsi._core cimport c_api as c

import numpy as np


class Stopped(Exception):
    """The poll function asked a kernel to stop."""


cdef int call_poll(void *context) noexcept nogil:
    with gil:
        return (<Run>context).wants_stop()


cdef class Run:
    """One task's random stream, work counter and way of being stopped. Not for two threads."""

    cdef c.dsi_run c
    cdef object poll, error

    def __init__(self, uint64_t seed=0, poll=None, int64_t poll_interval=400_000,
                 int64_t failing_allocation=0):
        self.poll = poll
        self.c.poll = call_poll
        self.c.context = <void *>self
        self.c.poll_interval = self.c.next_poll = poll_interval
        self.c.random = seed
        self.c.failing_allocation = failing_allocation

    @property
    def work(self):
        return self.c.work

    cdef bint wants_stop(self) noexcept:
        try:
            PyErr_CheckSignals()
            return self.poll is not None and self.poll()
        except BaseException as error:
            self.error = error
            return True

    cdef check(self):
        status, error = self.c.status, self.error
        self.c.status, self.error = c.DSI_OK, None
        if error is not None:
            raise error
        if status == c.DSI_NO_MEMORY:
            raise MemoryError("dsi ran out of memory; try workers=1 or effort='fast'")
        if status == c.DSI_STOPPED:
            raise Stopped


cdef class Network:
    """The arrays of a dsi_graph, kept alive."""

    cdef c.dsi_graph c
    cdef readonly object ptr, adj, out, into, out_degree, in_degree, vol

    def __init__(self, ptr, adj, out, into, out_degree, in_degree, vol):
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
        self.c.total = vol.sum()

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

    def __reduce__(self):
        return Network, self.arrays()


cdef const double *first(const double[::1] values) noexcept:
    return &values[0]


cdef c.dsi_goal to_goal(floors) except *:
    cdef c.dsi_goal goal
    goal.floor[0], goal.floor[1] = floors
    return goal


def build(const int64_t[::1] a_ptr, const int32_t[::1] a_index, const double[::1] a_weight,
          Run run):
    cdef int32_t n = <int32_t>(a_ptr.shape[0] - 1)
    cdef int64_t m = a_ptr[n]
    ptr, adj = np.empty(n + 1, np.int64), np.empty(2 * m, np.int32)
    out, into = np.empty(2 * m), np.empty(2 * m)
    out_degree, in_degree, loops = np.empty(n), np.empty(n), np.zeros(n)
    cdef int64_t[::1] t_ptr = np.zeros(n + 1, np.int64), ptr_view = ptr
    cdef int32_t[::1] t_index = np.empty(m, np.int32), adj_view = adj
    cdef double[::1] t_weight = np.empty(m), out_view = out, in_view = into
    cdef double[::1] leaving = out_degree, entering = in_degree, loop_view = loops
    cdef c.dsi_csr scratch = c.dsi_csr(&t_ptr[0], &t_index[0], &t_weight[0])
    cdef c.dsi_facts facts
    with nogil:
        facts = c.dsi_build(n, &a_ptr[0], &a_index[0], &a_weight[0], scratch, &ptr_view[0],
                            &adj_view[0], &out_view[0], &in_view[0], &leaving[0], &entering[0],
                            &loop_view[0], &run.c)
    run.check()
    used = ptr[n]  # the pages past this were never touched, so they take no memory
    arrays = ptr, adj[:used], out[:used], into[:used], out_degree, in_degree
    return arrays, loops, facts.lightest, facts.whole, facts.symmetric


def components(Network net, Run run):
    component = np.empty(net.c.n, np.int32)
    cdef int32_t[::1] view = component
    with nogil:
        c.dsi_components(&net.c, &view[0], &run.c)
    run.check()
    return component


def zero_cut(Network net, floors, component, Run run):
    side = np.empty(net.c.n, np.uint8)
    cdef uint8_t[::1] view = side
    cdef const int32_t[::1] numbers = component
    cdef int32_t count = component.max() + 1
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        found = c.dsi_zero_cut(&net.c, goal, &numbers[0], count, &view[0], &run.c)
    run.check()
    return side if found else None


def measure(Network net, const uint8_t[::1] side):
    cdef c.dsi_measures result
    with nogil:
        result = c.dsi_measure(&net.c, &side[0])
    return result.leaving[1], result.leaving[0], result.vol[1], result.vol[0]


def sweep(Network net, floors, const double[::1] score, Run run):
    side = np.empty(net.c.n, np.uint8)
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        found = c.dsi_sweep(&net.c, goal, &score[0], &view[0], &run.c)
    run.check()
    return side if found else None


def heat(Network net, const double[::1] mass, double[::1] y, int64_t max_steps, double tolerance,
         Run run):
    with nogil:
        steps = c.dsi_heat(&net.c, &mass[0], &y[0], max_steps, tolerance, &run.c)
    run.check()
    return steps


def flip(Network net, uint8_t[::1] side, Run run):
    with nogil:
        flips = c.dsi_flip(&net.c, &side[0], &run.c)
    run.check()
    return flips


def move_search(Network net, floors, start, int32_t patience, Run run):
    side = start.copy()
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        c.dsi_move_search(&net.c, goal, &view[0], patience, &run.c)
    run.check()
    return side


def anneal(Network net, floors, start, int32_t sweeps, double hot, double cold, Run run):
    side = start.copy()
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        c.dsi_anneal(&net.c, goal, &view[0], sweeps, hot, cold, &run.c)
    run.check()
    return side


def multilevel(Network net, floors, const uint8_t[::1] group, start, int32_t tries,
               int32_t patience, Run run):
    side = np.zeros(net.c.n, np.uint8) if start is None else start.copy()
    cdef uint8_t[::1] view = side
    cdef const uint8_t *groups = NULL
    cdef c.dsi_goal goal = to_goal(floors)
    if group is not None:
        groups = &group[0]
    with nogil:
        c.dsi_multilevel(&net.c, goal, groups, &view[0], tries, patience, &run.c)
    run.check()
    return side


def flow_improve(Network net, floors, start, double inner, double outer, double penalty, Run run):
    side = start.copy()
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        found = c.dsi_flow_improve(&net.c, goal, &view[0], inner, outer, penalty, &run.c)
    run.check()
    return side if found else None


def find_pocket(Network net, floors, uint8_t as_side, double ratio, double hub_share, Run run):
    side = np.empty(net.c.n, np.uint8)
    cdef uint8_t[::1] view = side
    cdef c.dsi_goal goal = to_goal(floors)
    with nogil:
        found = c.dsi_find_pocket(&net.c, goal, as_side, ratio, hub_share, &view[0], &run.c)
    run.check()
    return side if found else None


def subproblem(const double[::1] s):
    x = np.empty(s.shape[0])
    cdef double[::1] view = x
    with nogil:
        c.dsi_subproblem(<int32_t>s.shape[0], &s[0], &view[0])
    return x


cdef class Iterate:
    """The state of one DSI run."""

    cdef c.dsi_iterate *state
    cdef Network net
    cdef Run run

    def __cinit__(self, Network net, Run run):
        self.net, self.run = net, run
        with nogil:
            self.state = c.dsi_iterate_new(&net.c, &run.c)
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
        signs = np.empty(self.net.c.n, np.int8)
        cdef int8_t[::1] view = signs
        memcpy(&view[0], c.dsi_iterate_signs(self.state), self.net.c.n)
        return signs

    def subgradient(self):
        s = np.empty(self.net.c.n)
        cdef double[::1] view = s
        with nogil:
            c.dsi_subgradient(self.state, &view[0])
        return s
