"""The classes of dsi's warnings, and messages that keep the options they mention as data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

__all__ = [
    "CertificateWarning",
    "ClusterWarning",
    "DisconnectedWarning",
    "DsiWarning",
    "InputWarning",
    "Message",
    "Option",
]


class DsiWarning(UserWarning):
    """The base of every warning that dsi gives.

    Examples
    --------
    A pipeline can turn all of them into errors, and then let one class through:

    >>> import warnings
    >>> import dsi
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", dsi.DsiWarning)
    ...     warnings.simplefilter("ignore", dsi.DisconnectedWarning)
    ...     dsi.min_conductance([[0, 1], [0, 0]]).conductance
    0.0
    """


class InputWarning(DsiWarning):
    """A file, table or matrix could be read in several ways, or a part of it was left out.

    The message says what was assumed, and usually names the option that settles it.

    Examples
    --------
    >>> import warnings
    >>> import dsi
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     graph = dsi.Graph([[0, 1], [1, 0]])  # Are these two arcs, or one edge?
    >>> [warning.category.__name__ for warning in caught or []]
    ['InputWarning']
    """


class DisconnectedWarning(DsiWarning):
    """The graph falls into pieces, so the answer says little about what lies inside them.

    Examples
    --------
    >>> import warnings
    >>> import dsi
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     cut = dsi.min_conductance([[0, 1], [0, 0]])  # No arc leads back.
    >>> [warning.category.__name__ for warning in caught or []]
    ['DisconnectedWarning']
    """


class ClusterWarning(DsiWarning):
    """The parts are not the graph's own: it has no clusters or layers, or a floor cuts one.

    Examples
    --------
    >>> import warnings
    >>> import numpy as np
    >>> import dsi
    >>> clique = dsi.Graph(np.ones((12, 12)), directed=False)
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     partition = dsi.cluster(clique)
    >>> [warning.category.__name__ for warning in caught or []]
    ['ClusterWarning']
    """


class CertificateWarning(DsiWarning):
    """A certificate shows less than was proved, because the whole proof is too large to write.

    Examples
    --------
    A pipeline that needs the whole proof can make this an error:

    >>> import warnings
    >>> import dsi
    >>> with warnings.catch_warnings(action="error", category=dsi.CertificateWarning):
    ...     cut = dsi.min_conductance([[0, 2], [1, 0]], method="exact", certificate="pair.proof")
    """


@dataclass(frozen=True)
class Option:
    """An option that a `Message` mentions.

    Parameters
    ----------
    name : str
        The name of the argument in Python.
    value : object, optional
        The value that the message speaks of. The default, ``...``, stands for none in particular.
    text : str, optional
        How the message spells it in Python, where that is not ``name`` or ``name=value``.

    Examples
    --------
    >>> from dsi.messages import Option
    >>> str(Option("directed", False))
    'directed=False'
    """

    name: str
    value: object = ...
    text: str | None = None

    def __str__(self) -> str:
        if self.text is not None:
            return self.text
        if self.value is ...:
            return self.name
        return f"{self.name}={self.value!r}"


class Message(str):
    """The text of an error or a warning, which keeps the options that it mentions as data.

    It is a string in which the options are spelt as in Python. A front end calls `spelt` to name
    its own flags or buttons in their place, as the dsi command does.

    Parameters
    ----------
    template : str
        The text, with a field for each value, as for `str.format`.
    *values : object
        What fills the fields. An `Option` stays data, also inside another message or an exception.

    Examples
    --------
    >>> from dsi.messages import Message, Option
    >>> Message("{!r} is no number; pass {}", "n/a", Option("weight", False))
    "'n/a' is no number; pass weight=False"
    """

    _template: str
    _values: tuple[object, ...]

    def __new__(cls, template: str, *values: object) -> Self:
        values = tuple(Message.of(x) if isinstance(x, BaseException) else x for x in values)
        message = super().__new__(cls, template.format(*values))
        message._template = template
        message._values = values
        return message

    @staticmethod
    def of(error: BaseException) -> "Message":
        """Get the message of any error or warning.

        Parameters
        ----------
        error : BaseException
            It need not come from dsi.

        Returns
        -------
        Message
            Its text, with whichever options it holds as data.

        Examples
        --------
        >>> from dsi.messages import Message
        >>> Message.of(ValueError("no such node"))
        'no such node'
        """
        if len(error.args) == 1 and isinstance(error.args[0], Message):
            return error.args[0]
        return Message("{}", str(error))

    def spelt(self, spell: Callable[[Option], str]) -> str:
        """Spell the options in another way.

        Parameters
        ----------
        spell : callable
            It takes an `Option`, and returns the words for it.

        Returns
        -------
        str
            The text with those words. Labels and file names in it stay as they are.

        Examples
        --------
        >>> from dsi.messages import Message, Option
        >>> message = Message("lower {}", Option("min_balance"))
        >>> message.spelt(lambda option: f"the slider '{option.name}'")
        "lower the slider 'min_balance'"
        """
        values: list[object] = []
        for value in self._values:
            if isinstance(value, Option):
                values.append(spell(value))
            elif isinstance(value, Message):
                values.append(value.spelt(spell))
            else:
                values.append(value)
        return self._template.format(*values)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        # An error must be able to leave a worker process, and its values may not be picklable.
        return str, (str(self),)
