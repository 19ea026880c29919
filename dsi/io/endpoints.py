"""From two columns of labels to node numbers."""

import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from dsi._core import kernels
from dsi._core.types import Array
from dsi._model.checks import warn
from dsi._model.labels import label_array, label_list, number_nodes

# An integer that fits in 64 bits, and prints back as it was typed.
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


class Ends(NamedTuple):
    """Arc k runs from the node `labels[tails[k]]` to the node `labels[heads[k]]`."""

    labels: Array
    tails: Array
    heads: Array


def number_ends(source: Array, target: Array) -> Ends:
    """Number the nodes: integer labels in rising order, and others as they first appear."""
    if source.dtype.kind in "OU" and target.dtype.kind in "OU":
        try:
            return _number_strings(source, target)
        except (TypeError, UnicodeError):
            pass  # Some label is no string, or has no form in UTF-8.
    labels, (tails, heads) = number_nodes(source, target)
    return _unify_types(Ends(labels, tails, heads))


def _number_strings(source: Array, target: Array) -> Ends:
    words = kernels.Dictionary()
    run = kernels.Run()
    tails, heads = np.empty((2, len(source)), np.int32)
    words.add_strings(source.tolist(), tails, run)
    words.add_strings(target.tolist(), heads, run)
    return coded_ends(words.strings(), tails, heads)


def coded_ends(words: list[str], tails: Array, heads: Array) -> Ends:
    """Number ends that are places in `words` as they first appear. This overwrites the arrays."""
    old_places = kernels.renumber(tails, heads, len(words), kernels.Run())
    return Ends(object_array(words)[old_places], tails, heads)


def typed_ends(ends: Ends) -> Ends:
    """Turn labels from a text file into sorted integers, if all of them are integers."""
    labels = text_labels(ends.labels.tolist())
    if labels.dtype == object:
        return ends
    return _relabel(ends, labels)


def _relabel(ends: Ends, labels: Array) -> Ends:
    """Give the nodes new labels, and merge those that get the same one."""
    distinct, (number,) = number_nodes(labels)
    return Ends(distinct, number[ends.tails], number[ends.heads])


def _unify_types(ends: Ends) -> Ends:
    """Make 7 and "7" one node, if one column holds only numbers and the other only text."""
    if ends.labels.dtype != object:
        return ends
    labels = label_list(ends.labels)
    is_text = np.array([isinstance(label, str) for label in labels])
    spellings = [_spell(label) for label in labels]
    if not is_text.any() or len(set(spellings)) == len(spellings):
        return ends

    tail_is_text = is_text[ends.tails]
    head_is_text = is_text[ends.heads]
    only_tails_are_text = tail_is_text.all() and not head_is_text.any()
    only_heads_are_text = head_is_text.all() and not tail_is_text.any()
    if not only_tails_are_text and not only_heads_are_text:
        return ends
    warn(
        "the ids are numbers in one column and text in the other, so 7 and '7' are read as one "
        "node; give both columns one type to confirm"
    )
    return _relabel(ends, text_labels(spellings))


def _spell(label: Hashable) -> str:
    if isinstance(label, float) and label.is_integer():
        return str(int(label))
    return str(label)


def object_array(items: Collection[object]) -> Array:
    """A flat array of these very objects, which NumPy would otherwise convert."""
    return np.fromiter(items, object, len(items))


def text_labels(cells: list[str]) -> Array:
    """Integers if every label prints back as it was typed, and otherwise the text."""
    if all(map(_PLAIN_INTEGER.fullmatch, cells)):
        return np.array(list(map(int, cells)), np.int64)
    warn_of_lookalikes(cells)
    return object_array(cells)


def declared_labels(names: Iterable[Hashable]) -> Array:
    """The names that a file gives its nodes, of whatever type."""
    labels = list(names)
    warn_of_lookalikes(labels)
    return label_array(labels)


def warn_of_lookalikes(labels: list[Any]) -> None:
    """Point out two labels that differ only in their Unicode form, or as 7 from 7.0 or "7"."""
    if _are_normal_strings(labels):
        return
    first_with_look: dict[str, Hashable] = {}
    for label in labels:
        look = unicodedata.normalize("NFKC", str(label)).removesuffix(".0")
        first = first_with_look.setdefault(look, label)
        if first != label:
            warn(
                f"the labels {first!a} and {label!a} look alike but differ, so they are two nodes; "
                "spell them alike if they are one"
            )
            return


def _are_normal_strings(labels: list[Any]) -> bool:
    """A quick test of all labels at once, which rules out lookalikes in most graphs."""
    try:
        joined = "\n".join(labels) + "\n"
    except TypeError:
        return False
    return unicodedata.is_normalized("NFKC", joined) and ".0\n" not in joined
