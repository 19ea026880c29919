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
    "init",
    "max_balance",
    "max_volume",
    "method",
    "min_balance",
    "missing",
    "node_weights",
    "objective",
    "phi",
    "rng",
    "source",
    "target",
    "threshold",
    "time_limit",
    "weight",
    "within",
    "workers",
}
# These flags take no value, and each stands for one value of an argument.
_SWITCHES = {
    Option("closed_class", True): "--closed-class",
    Option("connected", True): "--connected",
    Option("directed", False): "--undirected",
    Option("directed", True): "--directed",
    Option("header", False): "--no-header",
    Option("header", True): "--header",
    Option("largest_component", True): "--largest-component",
    Option("markov", True): "--markov",
    Option("skip_blank", True): "--skip-blank",
    Option("weight", False): "--no-weights",
}
# The command needs another verb for these, so their text in Python takes in the verb or its object.
_PHRASES = {
    Option("cluster", True): "dsi cluster",
    Option("connected", False): "leave out --connected",
    Option("largest_component"): "it with --largest-component",
    Option("layers", True): "dsi layers",
    Option("markov"): "pass --markov",
    Option("node_weights", True): "pass --node-weights",
}


def with_flags(error: BaseException) -> str:
    """The text of an error or a warning, with flags for the options that it mentions."""
    return Message.of(error).spelt(_spell)


def _spell(option: Option) -> str:
    """An option in the command's terms, or as in Python if it has no flag."""
    name = option.name
    value = option.value

    # Only these are looked up, since the column number 0 would compare equal to False.
    if isinstance(value, bool) or value is ...:
        words = (_SWITCHES | _PHRASES).get(Option(name, value))
        if words is not None:
            return words

    flag = _flag_with_value(name)
    if flag is None or isinstance(value, bool):
        return str(option)
    if value is ...:
        return flag
    if isinstance(value, str) and value.isidentifier():
        return f"{flag} {value}"
    return f"{flag} {value!r}"


def _flag_with_value(name: str) -> str | None:
    if name == "k":
        return "-k"
    if name in _SAME_NAME:
        return "--" + name.replace("_", "-")
    return None
