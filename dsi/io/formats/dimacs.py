"""The DIMACS formats for shortest paths, flows and colouring."""

from dsi.io.arcs import Arcs
from dsi.io.parsing.numbered import NumberedPairs, check_total, count, split_lines
from dsi.io.source import Source


def read_dimacs(source: Source) -> Arcs:
    pairs, m, kinds = None, 0, set()
    for line, words in split_lines(source, "c"):
        if len(words) == 4 and words[0] == "p" and pairs is None:
            pairs, m = NumberedPairs(source, count(line, words[2])), count(line, words[3])
            if words[1] == "sp":
                source.notes.append("the arcs' lengths are their weights, unless weight=False")
        elif len(words) in (3, 4) and words[0] in ("a", "e") and pairs is not None:
            pairs.add(line, pairs.node(line, words[1]), pairs.node(line, words[2]), *words[3:])
            kinds.add(words[0])
        elif words and words[0] != "n":
            raise ValueError(f"line {line}: expected 'p kind n m' once, then 'a u v w' or 'e u v'")
    if pairs is None or len(kinds) != 1:
        raise ValueError("a DIMACS file needs a 'p' line, and then either 'a' or 'e' lines")
    if kinds == {"a"} or len(pairs.tails) not in (2 * m, m / 2):  # Some count each edge twice.
        check_total("arcs", m, len(pairs.tails))
    return pairs.arcs(kinds == {"a"})
