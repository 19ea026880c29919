"""The names that people give the columns of a table of arcs."""

import re
from collections.abc import Hashable, Sequence

WEIGHT_NAMES = ("weight", "weights", "w", "value", "count", "capacity", "strength", "amount")

# Words that name the two ends alone, or with one of the forms below.
_ENDS = [
    pair.split("/")
    for pair in """
        source/target source/destination source/dest src/dst src/dest src/tgt src/trg from/to
        origin/destination origin/dest tail/head start/end sender/receiver sender/recipient 1/2
    """.split()  # noqa: SIM905
]
_PLAIN_PAIRS = [
    (form.format(source), form.format(target))
    for form in ("{}", "{}id", "{}node", "{}nodeid", "{}name", "node{}")
    for source, target in _ENDS
    if not form.format(source)[0].isdigit()
]
# Words that tell two otherwise equal names apart, as in from_stop and to_stop.
_CONTRASTS = _ENDS + [
    pair.split("/")
    for pair in """
        orig/dest o/d init/term pre/post exporter/importer reporter/partner citing/cited
        parent/child ego/alter follower/followee caller/callee subject/object pickup/dropoff
        row/col row/column u/v i/j a/b
    """.split()  # noqa: SIM905
]
_SERIES = {"1": "03", "a": "c"}  # Beside one of these, a numbered pair is no pair.
_TIME = re.compile(r"(time|date)(stamp|time)?s?|years?|yr|month|day|week|period|ts|t|at")
_MEASURE = re.compile(r"lat(itude)?|lon(gitude)?|lng|x|y|z|pos(ition)?|type|score|degree")
_ROW_NUMBER = re.compile(
    r"(unnamed\d*|level0|index(level0)?|idx|x|x1|(edge|link|arc|row|record)?(id|no|nr|num|number)?|row)"
)
_RELATION = re.compile(
    r"(edge|rel|relation|relationship|interaction)?type|relation(ship)?|interaction|layer(id)?|predicate|rel"
)


def plain(name: Hashable) -> str:
    """A name without case, spaces or punctuation, and without a type as Neo4j adds it."""
    return re.sub(r"(?i)(?<=\w):(int|long|float|double)$|[\W_]+", "", str(name)).casefold()


def words_of(name: Hashable) -> list[str]:
    return [
        x.casefold() for x in re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+", str(name))
    ]


def is_time(name: Hashable) -> bool:
    return any(map(_TIME.fullmatch, [plain(name), *words_of(name)]))


def is_row_number(name: Hashable) -> bool:
    return bool(_ROW_NUMBER.fullmatch(plain(name)))


def is_numbered(name: Hashable) -> bool:
    return not {"1", "a"}.isdisjoint(words_of(name))


def is_relation(name: Hashable) -> bool:
    return bool(_RELATION.fullmatch(plain(name)))


def find_column(names: Sequence[Hashable], wanted: Hashable) -> int | None:
    """The column of that name, or else the one that differs from it only in spelling."""
    if wanted in names:
        return names.index(wanted)
    spelt = [plain(name) for name in names]
    return spelt.index(plain(wanted)) if plain(wanted) and plain(wanted) in spelt else None


def endpoint_columns(names: Sequence[Hashable]) -> tuple[int, int] | None:
    """Names that leave no doubt, such as From and To, or source_id and target_id."""
    spelt = [plain(name) for name in names]
    if "node3" not in spelt:  # Three such names are the labels of a matrix.
        for source, target in _PLAIN_PAIRS:
            if source in spelt and target in spelt:
                return spelt.index(source), spelt.index(target)
    return None


def contrasting_columns(names: Sequence[Hashable]) -> list[tuple[int, int]]:
    """Pairs of names that differ in one telling word, the most telling first."""
    place = {tuple(words_of(name)): k for k, name in reversed(list(enumerate(names)))}
    pairs = []
    for source, target in _CONTRASTS:
        for words, k in sorted(place.items(), key=lambda item: item[1]):
            if source not in words:
                continue
            at = len(words) - 1 - words[::-1].index(source)
            before, after = words[:at], words[at + 1 :]
            is_measure = any(_TIME.fullmatch(x) or _MEASURE.fullmatch(x) for x in before + after)
            in_series = any((*before, x, *after) in place for x in _SERIES.get(source, ""))
            if (mate := place.get((*before, target, *after))) is not None:
                pairs += [] if is_measure or in_series else [(k, mate)]
    return pairs
