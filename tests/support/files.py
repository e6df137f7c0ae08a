"""Plain data as the text of a model file."""

import json
from fractions import Fraction


def _value(value):
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Fraction):
        value = int(value) if value.denominator == 1 else str(value)
    return json.dumps(value, ensure_ascii=False)


def _lines(table):
    return "".join(f"{key if key.isascii() else _value(key)} = {_value(value)}\n" for key, value in table.items())


def model_text(data):
    tables, lists = ("values", "defaults", "nodes", "supports"), ("members", "loads")
    blocks = [_lines({key: value for key, value in data.items() if value and key not in tables + lists})]
    blocks += [f"[{key}]\n{_lines(data[key])}" for key in tables if data.get(key)]
    blocks += [f"[[{key}]]\n{_lines(entry)}" for key in lists for entry in data.get(key, [])]
    return "\n".join(blocks)
