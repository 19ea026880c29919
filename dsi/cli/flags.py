"""The flags that stand for the options in the library's messages."""

from dsi.messages import Message, Option

# These arguments have a flag of the same name, which takes the same value.
_SAME_NAME = {
    "certificate",
    "count",
    "decimal",
    "delimiter",
    "direction",
    "effort",
    "encoding",
    "format",
    "gap",
    "max_balance",
    "max_volume",
    "method",
    "min_balance",
    "missing",
    "node_weights",
    "objective",
    "phi",
    "source",
    "target",
    "threshold",
    "time_limit",
    "weight",
    "workers",
}
# These flags take no value, and each stands for one value of an argument.
_SWITCHES = {
    ("closed_class", True): "--closed-class",
    ("connected", False): "leave out --connected",
    ("connected", True): "--connected",
    ("directed", False): "--undirected",
    ("directed", True): "--directed",
    ("header", False): "--no-header",
    ("header", True): "--header",
    ("largest_component", True): "it with --largest-component",
    ("markov", True): "--markov",
    ("skip_blank", True): "--skip-blank",
    ("weight", False): "--no-weights",
}


def with_flags(error: BaseException) -> str:
    """The text of an error or a warning, with flags for the options that it mentions."""
    return Message.of(error).spelt(_flag)


def _flag(option: Option) -> str:
    if isinstance(option.value, bool):
        return _SWITCHES.get((option.name, option.value), str(option))
    if option.name == "k":
        flag = "-k"
    elif option.name in _SAME_NAME:
        flag = "--" + option.name.replace("_", "-")
    else:
        return str(option)
    if option.value is ...:
        return flag
    is_plain_word = isinstance(option.value, str) and option.value.isidentifier()
    return f"{flag} {option.value}" if is_plain_word else f"{flag} {option.value!r}"
