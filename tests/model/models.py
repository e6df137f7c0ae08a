"""Small models that the tests of this folder start from."""

import pytest

import symframe as sf
from symframe.model.reader import from_bytes

L, Mp, EI, P, q = sf.symbols("L Mp EI P q")

TEXT = """title = "Pórtico pequeño"
load = "q"
hinges = ["c"]

[values]
L = 2.5

[defaults]
Mp = 172.7
EI = "E*I"

[nodes]
a = [0, 0]
b = [0, 3.5]
c = ["1.5*L", 3.5]

[[members]]
nodes = ["a", "b", "c"]
kind = "beam"

[supports]
a = "fixed"
c = ["x", "y"]

[[loads]]
member = ["a", "b"]
qx = "q"
projected = true

[[loads]]
node = "b"
Fy = -12
constant = true
"""


def loaded(text):
    return from_bytes(text if isinstance(text, bytes) else text.encode(errors="surrogatepass"), "m.toml")


def changed(old, new):
    assert old in TEXT
    return loaded(TEXT.replace(old, new, 1))


def knee(**head):
    """A column a-b, 3L high, and a beam b-c, 4L long, with no load."""
    frame = sf.Frame(**({"Mp": Mp, "EI": EI} | head))
    frame.nodes(a=(0, 0), b=(0, 3 * L), c=(4 * L, 3 * L))
    frame.members("a", "b", "c")
    frame.supports(a="fixed", c="pin")
    return frame


def refused(message):
    return pytest.raises(sf.ModelError, match=message)
