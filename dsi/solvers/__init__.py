"""The drivers: short strategies over the C kernels. Private."""
