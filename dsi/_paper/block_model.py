"""Drawing the arcs of the paper's directed stochastic block model."""

import numpy as np

from dsi._core.types import Array

_SPARE_DRAWS = 16  # A batch is this much longer than expected, so that few batches are needed.
_MAX_BATCH = 2**22


def draw_arcs(
    n: int, p: float, q: float, eta: float, random: np.random.Generator
) -> tuple[Array, Array]:
    """The tails and heads of the arcs. The arguments are those of `dsi.dsbm`."""
    # Each row: the first nodes of two blocks, the chance of an arc, and that it runs forwards.
    block_pairs = [
        (0, 0, p, 0.5),
        (n, n, p, 0.5),
        (0, n, q, eta),
    ]
    tails = []
    heads = []
    for first, second, chance, forward_chance in block_pairs:
        rows, columns = np.divmod(_successes(n * n, chance, random), n)
        u = rows.astype(np.int32) + first
        v = columns.astype(np.int32) + second
        if first == second:  # Each pair of nodes in a block had two trials, and only one counts.
            counts = u < v
            u = u[counts]
            v = v[counts]

        is_forward = random.random(len(u)) < forward_chance
        tails.append(np.where(is_forward, u, v))
        heads.append(np.where(is_forward, v, u))
    return np.concatenate(tails), np.concatenate(heads)


def _successes(trials: int, chance: float, random: np.random.Generator) -> Array:
    """Which of the independent trials succeed. The waits between successes are geometric."""
    found = [np.empty(0, np.int64)]
    last = -1
    while chance > 0:
        expected = int((trials - last) * chance)
        count = min(expected + _SPARE_DRAWS, _MAX_BATCH)
        # Clipped waits cannot overflow int64 before their sum is beyond the last trial.
        waits = np.minimum(random.geometric(chance, count), trials + 1)
        places = last + np.cumsum(waits)

        is_beyond = places >= trials
        if is_beyond.any():
            found.append(places[: is_beyond.argmax()])
            break
        found.append(places)
        last = int(places[-1])
    return np.concatenate(found)
