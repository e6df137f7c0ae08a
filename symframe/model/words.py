"""Keys, keywords and names: matching them in any letter case, and saying what was probably meant."""

import numbers
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from operator import index
from typing import Any, SupportsIndex

from ..errors import ModelError
from . import limits

# What people write for a key or keyword when it is not a slip of the finger. These only ever feed a suggestion.
_MEANT = {
    "fixed": "clamped encastre built-in empotrado empotrada empotramiento fijo",
    "pin": "pinned hinge hinged articulado articulada articulación rótula",
    "roller": "rodillo deslizante móvil carro",
    "rotation": "rz r m theta giro rotación",
    "x": "ux horizontal",
    "y": "uy vertical",
    "beam": "column viga pilar columna",
    "bar": "truss tie strut barra biela",
    "cable": "rope tirante",
    "nodes": "joints nudos nodos",
    "node": "nudo nodo",
    "members": "elements bars beams barras",
    "member": "element barra",
    "supports": "apoyos",
    "loads": "cargas",
    "values": "valores",
    "units": "unidades",
    "kind": "type tipo",
    "at": "x position distance",
    "M": "mz moment couple momento",
    "qy": "q w",
    "EI": "i",
    "EA": "a",
}


def quoted(value: object, width: int = 60) -> str:
    """A value as it is shown in a message: on one line, and short."""
    try:
        text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    except Exception:  # an integer too long to print, a list nested too deeply, an expression that SymPy cannot order
        return "this value"
    return text if len(text) <= width else f"{text[: width - 12]}...{text[-9:]}"


@contextmanager
def computing(where: str, value: object) -> Iterator[None]:
    """SymPy fails in ways of its own on extreme input, such as atan(tan(10**399)): say which quantity it was."""
    try:
        yield
    except ModelError:
        raise
    except Exception as error:
        raise ModelError(f"{where}: SymPy cannot work with {quoted(value)}. Write it more simply.") from error


def composed(text: str) -> str:
    """One spelling for what looks the same: an accent however it is typed, and the keyboard's µ as the Greek letter."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\u00b5", "\u03bc")


def listed(words: Iterable[str], most: int = 20) -> str:
    words = list(words)
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def suggestion(word: object, known: Collection[str], *, synonyms: bool = False) -> str:
    """A sentence that offers the nearest known word, or nothing if none is near."""
    folded = {choice.casefold(): choice for choice in known}
    key = word[: limits.NAME_LENGTH].strip().casefold() if isinstance(word, str) else ""
    near = [choice for choice in known if key in _MEANT.get(choice, "").split()] if synonyms else []
    near += [folded[match] for match in get_close_matches(key, folded, n=1, cutoff=0.5)]
    return f" Did you mean {near[0]!r}?" if near else ""


def keyword(word: object, known: Collection[str], what: str, where: str) -> str:
    """The known word that `word` spells, in any letter case."""
    if isinstance(word, str):
        if word in known:
            return word
        folded = word.strip().casefold()
        for choice in known:
            if choice.casefold() == folded:
                return choice
    hint = suggestion(word, known, synonyms=True)
    raise ModelError(f"{where}: unknown {what} {quoted(word)}.{hint} Choose from {listed(known)}.")


def keyed(table: object, known: Collection[str], where: str) -> dict[str, Any]:
    """The table with its keys spelt as in `known`, and without the entries that are None."""
    if not isinstance(table, Mapping):
        raise ModelError(f"{where}: expected a table of keys and values, not {quoted(table)}.")
    found: dict[str, Any] = {}
    for given, value in table.items():
        key = given if given in known else keyword(given, known, "key", where)
        if value is not None:
            if key in found:
                raise ModelError(f"{where}: {key} is given twice, once as {given!r}. Keep one.")
            found[key] = value
    return found


def flag(value: object, where: str) -> bool:
    if isinstance(value, str) and value.strip().casefold() in ("true", "false"):
        return value.strip().casefold() == "true"
    if isinstance(value, bool) or (getattr(value, "dtype", None) == "bool" and not getattr(value, "shape", ())):
        return bool(value)
    raise ModelError(f"{where}: write true or false, not {quoted(value)}.")


def node_name(value: object, where: str) -> str:
    """A node's name. A whole number names the node of that text, and an accent is the same however it is typed."""
    if not isinstance(value, str):
        if isinstance(value, SupportsIndex) and _is_whole(value) and abs(number := index(value)) < 10**18:
            return str(number)
        raise ModelError(f"{where}: a node's name is text, such as 'a', not {quoted(value)}.")
    name = str(unicodedata.normalize("NFC", value).strip())
    if not 0 < len(name) <= limits.NAME_LENGTH or not name.isprintable():
        raise ModelError(
            f"{where}: {quoted(value)} cannot name a node. Use 1 to {limits.NAME_LENGTH} visible characters."
        )
    return name


def _is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def as_list(value: object) -> list[Any] | None:
    """The items of a list, tuple, range, array, matrix or point; None for a single value."""
    if isinstance(value, (list, tuple)):
        return list(value)
    if isinstance(value, str | bytes | Mapping | set | frozenset) or not hasattr(value, "__len__"):
        return None
    try:
        return list(value)  # type: ignore[call-overload]
    except TypeError:  # a NumPy array of no dimensions
        return None
