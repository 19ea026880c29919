"""The drivers that partition a graph into parts (docs/clusters.md)."""
