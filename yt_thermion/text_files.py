"""Reading text however an editor saved it, and writing text that no editor will corrupt."""

import codecs
import re
import unicodedata

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What word processors and web pages put in place of plain characters.
_PLAIN = str.maketrans("−–‘’“”", "--''\"\"", "\ufeff\u200b\x1a")


def decoded(raw: bytes) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    try:
        text = raw.decode(encoding, errors="replace") if encoding else raw.replace(b"\0", b"").decode()
    except UnicodeDecodeError:
        text = raw.replace(b"\0", b"").decode("cp1252", errors="replace")
    spaced = (
        "".join(" " if unicodedata.category(c) == "Zs" else c for c in line) for line in text.splitlines()
    )
    return "\n".join(spaced).translate(_PLAIN) + "\n"


def in_ascii(text: str) -> str:
    """Replace each non-ASCII character by an escape that TOML and YAML both read in a quoted string."""
    return re.sub(r"[^\0-~]", lambda letter: f"\\U{ord(letter[0]):08x}", text)
