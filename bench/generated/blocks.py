"""The paper's directed stochastic block model (DSBM), at any size."""

import numpy as np
import scipy.sparse as sp

import dsi

ARCS_A_NODE = 10
NO_STRUCTURE = 0.5  # At this eta, nothing tells the two blocks apart.


def ordered_blocks(
    blocks: int, nodes: int, degree: float, eta: float
) -> tuple[sp.csr_array, np.ndarray]:
    """A DSBM with p = q on several blocks, and each node's block.

    An arc between two blocks leaves the higher one with probability eta.
    """
    rng = np.random.default_rng(1)
    block = rng.permutation(nodes) % blocks
    first, second = rng.integers(0, nodes, (2, int(nodes * degree / 2)), np.int32)

    should_rise = rng.random(len(first)) >= eta
    is_between = block[first] != block[second]
    is_turned = is_between & ((block[first] < block[second]) != should_rise)
    tails = np.where(is_turned, second, first)
    heads = np.where(is_turned, first, second)
    return sp.csr_array((np.ones(len(tails)), (tails, heads)), (nodes, nodes)), block


def shuffled_dsbm(arcs: int, eta: float = 0.05) -> tuple[sp.csr_array, np.ndarray]:
    """A DSBM with p = q and its nodes in random order, and its first block as a mask."""
    block_size = arcs // (2 * ARCS_A_NODE)
    density = ARCS_A_NODE / block_size
    matrix = dsi.dsbm(block_size, density, density, eta).to_scipy().tocoo()

    shuffled = np.random.default_rng(1).permutation(2 * block_size).astype(np.int32)
    first_block = np.zeros(2 * block_size, bool)
    first_block[shuffled[:block_size]] = True
    ends = shuffled[matrix.row], shuffled[matrix.col]
    return sp.csr_array((matrix.data, ends), matrix.shape), first_block
