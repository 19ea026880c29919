"""From the cells of a table to arcs, wherever the cells came from."""
