"""Bindings to the C kernels. Private: nothing here checks its arguments."""

try:
    from dsi._core import _kernels as kernels
except ImportError as error:
    raise ImportError(
        "dsi's C core is not built in this folder. Run `pip install -e .` at the top of the "
        "checkout, or start Python in another folder to use an installed copy."
    ) from error

__all__ = ["kernels"]
