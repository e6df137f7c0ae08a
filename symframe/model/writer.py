"""Writing a frame as a model file that reads back to the same frame."""

import json
import os
import re
from decimal import Decimal
from functools import cache
from typing import Any

from sympy import Expr, Mul, Rational, Symbol, pi
from sympy.printing.str import StrPrinter

from ..algebra.reading.parser import parse
from ..algebra.reading.words import quoted
from ..errors import ModelError
from ..files import write_atomically
from . import limits
from .frame import Frame, draft_of
from .freeze import freeze
from .reader import file_name
from .tables import mapped, to_tables


def write(frame: Frame, path: str | os.PathLike[str]) -> None:
    """Save the frame as a model file, in UTF-8. If that fails, a file already at `path` is left as it was."""
    text, name = to_toml(frame), file_name(path, "write")
    try:
        write_atomically(name, text)
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise ModelError(f"{name}: cannot write the file: {cause}.") from error
    except ValueError as error:
        raise ModelError(f"write: {quoted(name)} cannot be a file's name.") from error


def to_toml(frame: Frame) -> str:
    draft = draft_of(frame)
    for name in draft.hinges:
        draft.node(name, "hinges")
    freeze(draft)  # what `read` would refuse is not written
    head: dict[str, Any] = {}
    blocks = []
    for key, value in mapped(to_tables(draft), cache(_quantity)).items():
        if isinstance(value, dict):
            blocks.append(f"[{key}]\n{_lines(value)}")
        elif key in ("members", "loads"):
            blocks += [f"[[{key}]]\n{_lines(table)}" for table in value]
        else:
            head[key] = value
    text = "\n".join([_lines(head), *blocks])
    if len(text.encode()) > limits.FILE_BYTES:
        raise ModelError(f"write: the file would be too large to read back; the limit is {limits.FILE_BYTES} bytes.")
    return text


def _lines(table: dict[str, Any]) -> str:
    return "".join(f"{_entry(key, value)}\n" for key, value in table.items())


def _entry(key: str, value: Any) -> str:
    return f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_entry(*item) for item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Decimal):
        return f"{value:f}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")  # JSON's escapes are TOML's too


def _quantity(expr: Expr) -> Decimal | str:
    """A number where any TOML reader would keep it whole, and otherwise text that is known to parse."""
    if expr.is_Rational and (number := _short_decimal(expr)) is not None:
        return number
    text = _Printer().doprint(expr)
    try:
        parse(text, "write")
    except ModelError as error:
        cause = str(error).split(": ", 2)[-1]
        raise ModelError(f"write: a model file cannot hold {quoted(expr)}: {cause}") from None
    return text


def _short_decimal(number: Rational) -> Decimal | None:
    scaled = number * 10**12
    if not scaled.is_Integer:
        return None
    digits, places = scaled.p, 12
    while places and digits % 10 == 0:
        digits, places = digits // 10, places - 1
    return Decimal(f"{digits}e-{places}") if abs(digits) < 10 ** (12 if places else 15) else None


class _Printer(StrPrinter):
    """SymPy's plain printer, kept within our grammar. The other functions are those that SymPy brings in itself."""

    def _print_Symbol(self, symbol: Symbol) -> str:
        try:
            plain = parse(symbol.name, "write") == symbol
        except ModelError:
            plain = False
        return symbol.name if plain else f"`{symbol.name}`"

    def _print_Mul(self, expr: Expr) -> str:
        number, rest = expr.as_coeff_Mul()
        under = [f for f in Mul.make_args(rest) if f.is_Pow and f.exp.is_Rational and f.exp.p < 0]
        if any(f.base.is_Add for f in under) and number.q > 1:  # read back, 2*(a + b) would be multiplied out
            over = [self.parenthesize(f, 50) for f in Mul.make_args(rest) if f not in under]
            top = "*".join([str(number.p), *over]).removeprefix("1*")
            return "/".join([top, str(number.q), *(self.parenthesize(1 / f, 50) for f in under)])
        if number.q > 20 and (short := _short_decimal(number)) is not None:  # 3.24796*EI, not 81199*EI/25000
            return f"{short:f}*{self.parenthesize(rest, 45)}"
        return super()._print_Mul(expr)

    def _angle(self, angle: Expr) -> str:
        degrees = angle * 180 / pi
        short = _short_decimal(degrees) if degrees.is_Rational else None
        return self._print(angle) if short is None else f"{short:f}*deg"

    def _print_sin(self, expr: Expr) -> str:
        return f"{type(expr).__name__}({self._angle(expr.args[0])})"

    _print_cos = _print_tan = _print_sin

    def _print_cot(self, expr: Expr) -> str:
        return f"tan(pi/2 - ({self._angle(expr.args[0])}))"

    def _print_sec(self, expr: Expr) -> str:
        return f"(1/cos({self._angle(expr.args[0])}))"

    def _print_csc(self, expr: Expr) -> str:
        return f"(1/sin({self._angle(expr.args[0])}))"

    def _print_Abs(self, expr: Expr) -> str:
        return f"sqrt(({self._print(expr.args[0])})**2)"
