"""From two columns of labels to node numbers."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array
from dsi._model.checks import warn
from dsi._model.labels import label_array, label_list, number_nodes

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


class Ends(NamedTuple):
    labels: Array
    tails: Array
    heads: Array


def number_ends(source: Array, target: Array) -> Ends:
    """Integer labels are sorted; others keep the order in which they first appear."""
    if source.dtype.kind in "OU" and target.dtype.kind in "OU":
        words, run = kernels.Dictionary(), kernels.Run()
        tails, heads = np.empty((2, len(source)), np.int32)
        with suppress(TypeError, UnicodeError):
            words.add_strings(source.tolist(), tails, run)
            words.add_strings(target.tolist(), heads, run)
            return coded_ends(words.strings(), tails, heads)
    labels, (tails, heads) = number_nodes(source, target)
    return _unify_types(Ends(labels, tails, heads))


def coded_ends(words: list[str], tails: Array, heads: Array) -> Ends:
    """Ends that are places in `words`. Their arrays are reused."""
    old = kernels.renumber(tails, heads, len(words), kernels.Run())
    return Ends(np.fromiter(words, object, len(words))[old], tails, heads)


def typed_ends(ends: Ends) -> Ends:
    """Labels from a text file, as sorted integers if all of them are."""
    labels = text_labels(ends.labels.tolist())
    return ends if labels.dtype == object else _relabel(ends, labels)


def _relabel(ends: Ends, labels: Array) -> Ends:
    distinct, (number,) = number_nodes(labels)
    return Ends(distinct, number[ends.tails], number[ends.heads])


def _unify_types(ends: Ends) -> Ends:
    """Ids that are numbers in one column and text in the other name the same nodes."""
    if ends.labels.dtype != object:
        return ends
    labels = label_list(ends.labels)
    is_text = np.array([isinstance(x, str) for x in labels])
    spelt = [str(int(x)) if isinstance(x, float) and x.is_integer() else str(x) for x in labels]
    if not is_text.any() or len(set(spelt)) == len(spelt):
        return ends
    sources, targets = is_text[ends.tails], is_text[ends.heads]
    if not (sources == sources[0]).all() or not (targets != sources).all():
        return ends
    warn(
        "the ids are numbers in one column and text in the other, so 7 and '7' are read as one "
        "node; give both columns one type to confirm"
    )
    return _relabel(ends, text_labels(spelt))


def text_labels(cells: list[str]) -> Array:
    """Integers if every label prints back as it was typed, and otherwise the text."""
    if all(map(_PLAIN_INTEGER.fullmatch, cells)):
        return np.array(list(map(int, cells)), np.int64)
    warn_of_twins(cells)
    return np.fromiter(cells, object, len(cells))


def declared_labels(labels: Iterable[Any]) -> Array:
    """The names that a file gives its nodes, of whatever type."""
    warn_of_twins(labels := list(labels))
    return label_array(labels)


def warn_of_twins(labels: list[Any]) -> None:
    """Labels that look alike: in another Unicode form, as 7.0 for 7, or as "7" for 7."""
    with suppress(TypeError):
        joined = "\n".join(labels) + "\n"
        if unicodedata.is_normalized("NFKC", joined) and ".0\n" not in joined:
            return
    looks: dict[str, Any] = {}
    for label in labels:
        twin = looks.setdefault(unicodedata.normalize("NFKC", str(label)).removesuffix(".0"), label)
        if twin != label:
            warn(
                f"the labels {twin!a} and {label!a} look alike but differ, so they are two nodes; "
                "spell them alike if they are one"
            )
            return
