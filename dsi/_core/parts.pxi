# Partitions into k parts. Contracts: src_c/parts/parts.h.


cdef c.dsi_parts_problem to_parts_problem(problem, Tuning tuning) except *:
    cdef Digraph g = problem.digraph
    return c.dsi_parts_problem(
        graph=g.c,
        k=problem.k,
        by_conductance=problem.by_conductance,
        connected=problem.connected,
        floor=problem.floor,
        ceiling=problem.ceiling,
        shortfall_price=problem.shortfall_price,
        tag=NULL,
        tag_unit=2,
        tuning=&tuning.c,
        modularity_price=0,
    )


cdef const int32_t *ints_or_null(const int32_t[::1] values) noexcept:
    if values is None:
        return NULL
    return &values[0]


def parts_step(problem, Tuning tuning, step, start, mate, int32_t workers, Run run):
    """A new assignment, the volume that its parts lack, and its value."""
    cdef c.dsi_parts_problem c_problem = to_parts_problem(problem, tuning)
    cdef c.dsi_parts_step c_step = step._asdict()
    part = np.zeros(c_problem.graph.n, np.int32) if start is None else start.astype(np.int32)
    cdef int32_t[::1] view = part
    cdef const int32_t *pins = ints_or_null(problem.pins)
    cdef const int32_t *mates = ints_or_null(mate)
    cdef c.dsi_score score
    with nogil:
        score = c.dsi_take_parts_step(c_problem, c_step, pins, mates, &view[0], workers, &run.c)
    run.check()
    return part, score.shortfall, score.ratio


def find_communities(Digraph g, double price, fence, start, Run run):
    part = start.astype(np.int32)
    cdef int32_t[::1] view = part
    cdef const int32_t *fences = ints_or_null(fence)
    with nogil:
        c.dsi_find_communities(&g.c, price, fences, &view[0], &run.c)
    run.check()
    return part


def merge_communities(Digraph g, int32_t k, double price, Run run):
    """Puts the nodes into k parts."""
    cdef c.dsi_parts_problem problem = c.dsi_parts_problem(
        graph=g.c,
        k=k,
        by_conductance=False,
        connected=False,
        floor=0,
        ceiling=np.inf,
        shortfall_price=0,
        tag=NULL,
        tag_unit=2,
        tuning=NULL,
        modularity_price=price,
    )
    part = np.arange(g.n, dtype=np.int32)
    cdef int32_t[::1] view = part
    with nogil:
        c.dsi_merge_pieces(&problem, &view[0], g.c.n, False, &run.c)
    run.check()
    return part


def connected_pieces(Digraph g, part, Run run):
    piece = part.astype(np.int32)
    cdef int32_t[::1] view = piece
    with nogil:
        c.dsi_connected_pieces(&g.c, &view[0], &run.c)
    run.check()
    return piece


def link_nodes(Digraph g, Run run):
    row = np.empty(g.c.n, np.int32)
    split_sizes = np.empty(g.c.n - 1, np.int32)
    cdef int32_t[::1] row_view = row
    cdef int32_t[::1] size_view = split_sizes
    with nogil:
        c.dsi_link_nodes(&g.c, &row_view[0], &size_view[0], &run.c)
    run.check()
    return row, split_sizes


def measure_merges(Digraph g, const int32_t[::1] row, const int32_t[::1] gaps, Run run):
    cdef int32_t count = g.c.n - 1
    children = np.empty((count, 2), np.int64)
    volumes = np.empty((count, 2))
    weights = np.empty((count, 2))
    sizes = np.empty(count, np.int64)
    cdef c.dsi_merges merges = c.dsi_merges(
        children=<int64_t *>address(children.ravel()),
        volumes=<double *>address(volumes.ravel()),
        weights=<double *>address(weights.ravel()),
        sizes=<int64_t *>address(sizes),
    )
    with nogil:
        c.dsi_measure_merges(&g.c, &row[0], &gaps[0], merges, &run.c)
    run.check()
    return children, volumes, weights, sizes


def enumerate_parts(problem, Tuning tuning, best, int64_t work, Run run):
    """As parts_step for the best partition, which may be `best`, and whether all were searched."""
    cdef c.dsi_parts_problem c_problem = to_parts_problem(problem, tuning)
    part = best[0].copy()
    # A node pinned to part p has the tag 2 p + 1. A free one has the pin -1, and the tag 0.
    tags = None if problem.pins is None else np.maximum(2 * problem.pins + 1, 0)
    cdef int32_t[::1] view = part
    cdef c.dsi_score score = c.dsi_score(best[1], best[2])
    cdef bint is_complete
    c_problem.tag = ints_or_null(tags)
    with nogil:
        is_complete = c.dsi_enumerate_parts(&c_problem, work, &view[0], &score, &run.c)
    run.check()
    return (part, score.shortfall, score.ratio), is_complete
