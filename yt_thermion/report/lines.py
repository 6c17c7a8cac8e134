"""An input's provenance as the lines of `describe`."""

from yt_thermion.provenance import Origin, Provenance

_ORIGINS = {"user": "from the user", "file": "from the file", "convention": "by convention"}
_ORIGINS |= {"yt": "from yt itself", "default": "a default"}
_LAWS = {
    **{name: f"the {name} law of {{citation}}, of ρ" for name in ("barotropic", "critical")},
    "shielded": "cosmic rays ({citation}, low) behind {}, and ⁴⁰K",
}


def origin_in_words(origin: Origin) -> str:
    return _ORIGINS[origin.kind] + (f": {origin.detail}" if origin.kind == "file" and origin.detail else "")


def amount(one: Provenance) -> str:
    return f"{one.value:.6g} {one.unit}".rstrip()


def _with_origin(text: str, one: Provenance) -> str:
    return f"{text} ({origin_in_words(one.origin)})" if one.origin else text


def bare_summary(one: Provenance) -> str:
    """The first line of an input, without saying who decided it."""
    inline = [summary(part) for part in one.operands if not part.symbol]
    match one.kind:
        case "constant" | "unit":
            return amount(one)
        case "function":
            return "a function"
        case "formula":
            return str(one.value.format(*inline))
        case "law":
            return _LAWS[one.value].format(*inline, citation=one.citation)
        case "norm":
            return "the norm of"
        case "floor":
            return f"at least {amount(one)}"
    return str(one.value)


def summary(one: Provenance) -> str:
    """The first line, without the parts that have lines of their own."""
    text = bare_summary(one) if one.kind == "field" else _with_origin(bare_summary(one), one)
    for part in one.parts:
        if part.kind == "unit":
            size = part.unit if part.value is None else f"units of {amount(part)}"
            text += _with_origin(f" in {size}", part)
        elif part.kind == "misreading":
            text += f" × {part.value.factor:.6g} ({part.value.reason})"
    return text


def details(one: Provenance) -> list[str]:
    """The lines that follow the summary."""
    lines = []
    for part in one.parts:
        if part.symbol:
            lines.append(f"{part.symbol} = {summary(part)}")
        elif part.kind in ("floor", "note") or (one.kind == "norm" and part in one.operands):
            lines.append(summary(part))
        lines += details(part)
    return lines
