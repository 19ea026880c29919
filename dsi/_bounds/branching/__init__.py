"""Branch and bound, with flows, quadratics or enumeration to close the branches."""
