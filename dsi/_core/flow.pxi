# Cuts by flows. Contracts: src_c/flow/flow.h.


def best_subset(Digraph g, floors, roles, double rate, Tuning tuning, Run run):
    """The best allowed side 1 that respects the roles; or else the largest below its floor."""
    allowed, too_small = np.empty((2, g.c.n), np.uint8)
    cdef uint8_t[::1] role = roles.astype(np.uint8), view = allowed, undersized = too_small
    cdef c.dsi_floors c_floors = to_floors(floors)
    with nogil:
        written = c.dsi_best_subset(&g.c, c_floors, &role[0], rate, &view[0], &undersized[0],
                                    &tuning.c, &run.c)
    run.check()
    return allowed if written & 1 else too_small if written else None
