"""The graphs, arrays and data frames of other libraries."""
