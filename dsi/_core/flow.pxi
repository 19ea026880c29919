# Cuts by flows. Contracts: src_c/flow/flow.h.


def best_subset(Digraph g, floors, roles, double rate, Tuning tuning, Run run):
    """The best allowed side 1 that respects the roles; or else the largest below its floor."""
    allowed, undersized = np.empty((2, g.c.n), np.uint8)
    cdef uint8_t[::1] role_view = roles.astype(np.uint8)
    cdef uint8_t[::1] allowed_view = allowed
    cdef uint8_t[::1] undersized_view = undersized
    cdef c.dsi_floors c_floors = to_floors(floors)
    with nogil:
        written = c.dsi_best_subset(&g.c, c_floors, &role_view[0], rate, &allowed_view[0],
                                    &undersized_view[0], &tuning.c, &run.c)
    run.check()

    if written & c.DSI_ALLOWED:
        return allowed
    if written & c.DSI_UNDERSIZED:
        return undersized
    return None
