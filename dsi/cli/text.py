"""Small pieces of text that the summaries and hints share."""

from collections.abc import Iterable, Sequence

_MAX_LETTERS = 80


def printable(text: object) -> str:
    """The text with its control codes escaped, since a file must not send them to the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(text))


def name_of(label: object) -> str:
    """A long label loses its middle, since addresses and module names differ at either end."""
    name = printable(label)
    if len(name) <= _MAX_LETTERS:
        return name
    kept = _MAX_LETTERS // 2
    return f"{name[:kept]}...{name[-kept:]}"


def first_few(items: Iterable[str], total: int) -> str:
    """The items, and how many of the total are not among them."""
    shown = list(items)
    text = ", ".join(shown)
    if total > len(shown):
        text += f" and {total - len(shown):,} more"
    return text


def count_of_nodes(count: int) -> str:
    return "1 node" if count == 1 else f"{count:,} nodes"


def aligned(rows: Sequence[tuple[str, str]]) -> list[str]:
    """Titles and texts in two columns."""
    width = max((len(title) for title, _ in rows), default=0) + 2
    return [title.ljust(width) + text for title, text in rows]
