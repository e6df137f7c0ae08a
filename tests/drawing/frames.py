"""Frames that are awkward to draw."""

from symframe.model import Frame


def propped(at="a"):
    frame = Frame(Mp="Mp", EI="EI")
    frame.nodes(A=(0, 0), B=("L", 0))
    frame.members("A", "B")
    frame.supports(A="fixed", B="roller")
    frame.point_load("A", "B", at=at, Fy="-P")
    return frame


def node_in_span():
    frame = Frame(Mp="Mp", EI="EI")
    frame.nodes(A=(0, 0), B=("a", 0), C=("L", 0))
    frame.members("A", "B", "C")
    frame.supports(A="fixed", C="roller")
    frame.point_load("B", Fy="-P")
    return frame


def gable(apex):
    frame = Frame(Mp="Mp", EI="EI")
    frame.nodes(a=(0, 0), b=(0, "h"), c=("L/2", apex), d=("L", "h"), e=("L", 0))
    frame.members("a", "b", "c", "d", "e")
    frame.supports(a="pin", e="pin")
    frame.distributed_load("b", "c", qy="-q", projected=True)
    frame.distributed_load("d", "c", qy="-q", projected=True)
    return frame


TITLE = r"50% & #1_a \input{x} <b> $5 and $\frac{6"


def awkward_text():
    frame = Frame(Mp="Mp", EI="EI", title=TITLE)
    frame.nodes({"$a$": (0, 0), r"\b_1": (0, 3), "ñ^{": (4, 3), "50%": (4, 0)})
    frame.members("$a$", r"\b_1", "ñ^{", "50%")
    frame.supports({"$a$": "fixed", "50%": "fixed"})
    frame.point_load(r"\b_1", Fx="P")
    return frame
