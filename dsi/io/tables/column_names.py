"""The names that people give the columns of a table of arcs."""

import re
from collections.abc import Hashable, Sequence

# The likeliest comes first.
WEIGHT_NAMES = ("weight", "weights", "w", "value", "count", "capacity", "strength", "amount")

# Words that name the two ends, alone or in one of the forms below.
_END_WORDS = [
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("from", "to"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("tail", "head"),
    ("start", "end"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("1", "2"),
]
_END_FORMS = ("{}", "{}id", "{}node", "{}nodeid", "{}name", "node{}")

# These say which end a column holds, even without their partners.
_SOURCE_WORDS = {"source", "src", "from", "origin", "sender"}
_TARGET_WORDS = {"target", "tgt", "dst", "dest", "destination", "to", "receiver", "recipient"}

# Words that tell two otherwise equal names apart, as in from_stop and to_stop.
_CONTRASTS = [
    *_END_WORDS,
    ("orig", "dest"),
    ("o", "d"),
    ("init", "term"),
    ("pre", "post"),
    ("exporter", "importer"),
    ("reporter", "partner"),
    ("citing", "cited"),
    ("parent", "child"),
    ("ego", "alter"),
    ("follower", "followee"),
    ("caller", "callee"),
    ("subject", "object"),
    ("pickup", "dropoff"),
    ("row", "col"),
    ("row", "column"),
    ("u", "v"),
    ("i", "j"),
    ("a", "b"),
]
# Beside x0 or x3, the columns x1 and x2 belong to a series, and are no pair.
_REST_OF_SERIES = {"1": ("0", "3"), "a": ("c",)}

_NEO4J_TYPE_OR_PUNCTUATION = re.compile(r"(?i)(?<=\w):(int|long|float|double)$|[\W_]+")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")  # Capitals, a word or a number.
_TIME = re.compile(r"(time|date)(stamp|time)?s?|years?|yr|month|day|week|period|ts|t|at")
_MEASURE = re.compile(r"lat(itude)?|lon(gitude)?|lng|x|y|z|pos(ition)?|type|score|degree")
_ROW_NUMBER = re.compile(
    r"(unnamed\d*|level0|index(level0)?|idx|x|x1|(edge|link|arc|row|record)?(id|no|nr|num|number)?|row)"
)
_RELATION = re.compile(
    r"(edge|rel|relation|relationship|interaction)?type|relation(ship)?(id|name)?|interaction|layer(id)?|predicate|rel"
)


def _names_of_ends() -> list[tuple[str, str]]:
    pairs = []
    for form in _END_FORMS:
        for source, target in _END_WORDS:
            if not form.format(source)[0].isdigit():  # "node1" names an end, and "1" does not.
                pairs.append((form.format(source), form.format(target)))
    return pairs


_END_NAMES = _names_of_ends()


def plain(name: Hashable) -> str:
    """A name without case, spaces or punctuation, and without a type as Neo4j adds it."""
    return _NEO4J_TYPE_OR_PUNCTUATION.sub("", str(name)).casefold()


def words_of(name: Hashable) -> list[str]:
    """Split a name such as "fromStopID_2" into "from", "stop", "id" and "2"."""
    return [word.casefold() for word in _WORD.findall(str(name))]


def is_time(name: Hashable) -> bool:
    return any(map(_TIME.fullmatch, [plain(name), *words_of(name)]))


def is_row_number(name: Hashable) -> bool:
    return bool(_ROW_NUMBER.fullmatch(plain(name)))


def is_relation(name: Hashable) -> bool:
    return bool(_RELATION.fullmatch(plain(name)))


def is_numbered(name: Hashable) -> bool:
    """Whether it is the first of a series, as "gene1" and "Gene A" are."""
    words = words_of(name)
    return "1" in words or "a" in words


def find_column(names: Sequence[Hashable], wanted: Hashable) -> int | None:
    """The column of that name, or else the one that differs from it only in spelling."""
    if wanted in names:
        return names.index(wanted)
    plain_names = [plain(name) for name in names]
    plain_wanted = plain(wanted)
    if plain_wanted and plain_wanted in plain_names:
        return plain_names.index(plain_wanted)
    return None


def endpoint_columns(names: Sequence[Hashable]) -> tuple[int, int] | None:
    """The places of two names that can only be the ends, such as From and To."""
    plain_names = [plain(name) for name in names]
    if "node3" in plain_names:  # Then node1 and node2 are labels of a matrix.
        return None
    for source, target in _END_NAMES:
        if source in plain_names and target in plain_names:
            return _oriented(names, plain_names.index(source), plain_names.index(target))
    return None


def contrasting_columns(names: Sequence[Hashable]) -> list[tuple[int, int]]:
    """The places of pairs of names that differ in one telling word, the most telling first."""
    places: dict[tuple[str, ...], int] = {}
    for place, name in enumerate(names):
        places.setdefault(tuple(words_of(name)), place)

    pairs = []
    for source, target in _CONTRASTS:
        for words, place in places.items():
            if source not in words:
                continue
            other_place = places.get(_replace_last(words, source, target))
            if other_place is None or any(map(_is_measure, words)):
                continue
            series = [_replace_last(words, source, x) for x in _REST_OF_SERIES.get(source, ())]
            if places.keys().isdisjoint(series):
                pairs.append(_oriented(names, place, other_place))
    return pairs


def is_head_before_tail(names: Sequence[Hashable], source: int, target: int) -> bool:
    """An arc runs from its tail to its head, but a knowledge graph's triple the other way."""
    is_tail_to_head = "tail" in plain(names[source]) and "head" in plain(names[target])
    return is_tail_to_head and target < source


def _oriented(names: Sequence[Hashable], source: int, target: int) -> tuple[int, int]:
    is_triple = is_head_before_tail(names, source, target) and any(map(is_relation, names))
    return (target, source) if is_triple else (source, target)


def names_an_end(name: Hashable) -> bool:
    """Whether the whole name is a word such as "target". Short ones may well be nodes."""
    return plain(name) in (_SOURCE_WORDS | _TARGET_WORDS) - {"to", "from"}


def are_named_backwards(first: Hashable, second: Hashable) -> bool:
    """Whether the name of just one of two ends has a telling word, and that is for the other."""
    first_words = set(words_of(first))
    second_words = set(words_of(second))
    says_forwards = first_words & _SOURCE_WORDS or second_words & _TARGET_WORDS
    says_backwards = first_words & _TARGET_WORDS or second_words & _SOURCE_WORDS
    return bool(says_backwards) and not says_forwards


def _replace_last(words: tuple[str, ...], old: str, new: str) -> tuple[str, ...]:
    last = max(place for place, word in enumerate(words) if word == old)
    return (*words[:last], new, *words[last + 1 :])


def _is_measure(word: str) -> bool:
    """Columns such as start_time and end_time, or from_x and to_x, hold no nodes."""
    return bool(_TIME.fullmatch(word) or _MEASURE.fullmatch(word))
