"""The drivers that partition a graph into parts (docs/clusters.md).

`clustering` serves `cluster`, and takes one of two ways:

- For a given k, `problem` and `constraints` state the question, and `search` minimises the
  objective. `floor_check` then looks for a cluster that the floor has cut through.
- Otherwise `choice` lets the graph choose. It finds `communities`, builds a hierarchy of `levels`
  through them, picks out the `clear` clusters and absorbs the `small_groups`. `structure` holds the
  result and scores partitions against it, and `chance` tests whether any of it is real. All of
  these work on a `grouping`.

`decomposition` serves `decompose`. The tuning values of all of them are in `presets`.
`layering/` serves `layers`, and has presets of its own.
"""
