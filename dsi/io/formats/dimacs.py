"""The DIMACS formats for shortest paths, flows and colouring."""

from dsi.io.arcs import Arcs
from dsi.io.parsing.numbered import NumberedPairs, check_total, read_count, split_lines
from dsi.io.source import Source


def read_dimacs(source: Source) -> Arcs:
    """A line's first word says what it holds: a comment, the problem, a node, an arc or an edge."""
    pairs = None
    declared = 0
    link_kinds = set()
    for line, words in split_lines(source, "c"):
        if not words or words[0] == "n":
            continue
        kind = words[0]
        if kind == "p" and len(words) == 4 and pairs is None:
            _, problem, nodes, links = words
            pairs = NumberedPairs(source, read_count(line, nodes))
            declared = read_count(line, links)
            if problem == "sp":
                source.notes.append("the arcs' lengths are their weights, unless weight=False")
        elif kind in ("a", "e") and len(words) in (3, 4) and pairs is not None:
            weight = words[3] if len(words) == 4 else "1"
            pairs.add(line, pairs.node(line, words[1]), pairs.node(line, words[2]), weight)
            link_kinds.add(kind)
        else:
            raise ValueError(f"line {line}: expected 'p kind n m' once, then 'a u v w' or 'e u v'")
    if pairs is None or len(link_kinds) != 1:
        raise ValueError("a DIMACS file needs a 'p' line, and then either 'a' or 'e' lines")

    directed = link_kinds == {"a"}
    found = len(pairs.tails)
    # Some files list each edge twice, and some count each twice.
    is_off_by_factor_two = found in (2 * declared, declared / 2)
    if directed or not is_off_by_factor_two:
        check_total("arcs", declared, found)
    return pairs.arcs(directed)
