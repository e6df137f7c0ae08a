"""From a model file's bytes to its tables: encodings, TOML, and what a syntax error most likely means."""

import codecs
import re
import tomllib
from decimal import Decimal, InvalidOperation
from typing import Any

from ..errors import ModelError
from . import limits
from .parser import UNITS_ADVICE
from .words import quoted

# UTF-32 first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_TEXT = r'''"""(?:[^\\]|\\[\s\S])*?"{3,5}|\'\'\'[\s\S]*?\'{3,5}|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#.*'''
_LENIENT = re.compile(
    rf"{_TEXT}|(?P<header>^[ \t]*+\[\[[ \t]*+(?i:members|loads)[ \t]*+\]\])"
    r"|(?P<flag>=[ \t]*+(?i:true|false)\b)|(?P<space>[\u00a0\u2009\u202f\u200b\ufeff])",
    re.MULTILINE,
)
_HINTS = (
    (r"[“”‘’„«»]", 'Use straight quotes, ", not typographic ones.'),
    (r"=\s*[-+]?[\d.]*\d,\d|\d,0\d|\d,\d+\s*;", "This looks like a decimal comma: write a point, as in 172.7."),
    (r"(?<![\w.])\.\d|\d\.(?!\d)", "A decimal point needs a digit on each side, as in 0.5."),
    (r"\d\s*(?:[kMG]?N|[kMG]?Pa|[cm]?m)", f"This looks like a unit. {UNITS_ADVICE}"),
    (r"=\s*\(", "A list takes square brackets, as in [0, 3]."),
    (r";", "Items of a list are set apart by commas."),
    (r"^[^=]*[^\x00-\x7f][^=]*=|^\s*\w+ +\w+\s*=", 'A name with accents or spaces goes in quotes, as in "ñ" = [0, 0].'),
    (r"=.*(?:[^\W\deE]|[*/^]|\b[eE])", 'Names, symbols and expressions go in quotes, as in "2*L".'),
    (r"^[^=\[]*$", "A line is either key = value or a [heading]; a comment starts with #."),
)


def decode(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line endings."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:  # UTF-16 with no mark: the first character is ASCII
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    for name in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            text = data.decode(name)
        except UnicodeError:
            continue
        if "\0" not in text:
            return (
                re.sub(r"\r\r?\n?" if "\r\r\n" in text else r"\r\n?", "\n", text).lstrip("\ufeff").removesuffix("\x1a")
            )
    raise ModelError("this is not a text file in UTF-8, UTF-16 or Windows-1252. Save it as plain text in UTF-8.")


def tables(text: str) -> dict[str, Any]:
    """The TOML document, each float as the decimal that was typed."""
    if re.search(r"(?m)^[^=#\n.]*+(?:\.[^=#\n.]*+){64}", text):  # tomllib's work on a dotted key is quadratic
        raise ModelError("a key has more than 64 dotted parts. A model file needs none.")
    text = _LENIENT.sub(_regular, text)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise ModelError(_explained(str(error), text)) from None
    except RecursionError:
        raise ModelError("lists or tables are nested too deeply. A model file needs three levels at most.") from None
    except (ValueError, InvalidOperation):
        raise ModelError(f"a number has more than {limits.DIGITS} digits.") from None


def line_of(text: str, key: str, number: int) -> int | None:
    """The line that heads the `number`th table called `key`."""
    heading = re.compile(rf"\s*\[\[\s*{key}\s*\]\]", re.IGNORECASE)
    lines = [at for at, line in enumerate(text.split("\n"), 1) if heading.match(line)]
    return lines[number] if number < len(lines) else None


def _regular(match: re.Match[str]) -> str:
    """Outside strings and comments: `True` and `[[Loads]]` in lower case, and the spaces of a web page as spaces."""
    return match[0] if match.lastgroup is None else " " if match.lastgroup == "space" else match[0].lower()


def _explained(message: str, text: str) -> str:
    lines = text.rstrip().split("\n")
    found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", message)
    number = min(int(found[1]), len(lines)) if found and found[1] else len(lines)
    cause, line = message[: found.start() if found else None][:200], lines[number - 1].strip()
    bare = re.sub(_TEXT, lambda match: "" if match[0][0] == "#" else '""', line[:500])
    if re.search("overwrite|twice|mutate|redefine", cause):
        hint = "Each key and heading is given once; each member and load has its own [[members]] or [[loads]] above it."
    elif "\\" in cause or "hex" in cause:
        hint = "Write a backslash twice, or put the text in single quotes."
    else:
        hints = (hint for pattern, hint in _HINTS if re.search(pattern, bare))
        hint = next(hints, "Check the quotes, commas and brackets here and on the line before.")
    return f"line {number}: cannot read {quoted(line)} as TOML ({cause[0].lower()}{cause[1:]}). {hint}"
