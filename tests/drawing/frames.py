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


def every_load():
    frame = Frame(Mp=120, EI=9000, load="P")
    frame.nodes(a=(0, 0), b=(0, 4), c=(4, 7), d=(10, 7), e=(10, 0), f=(13, 7))
    frame.members("a", "b", "c", "d", "f")
    frame.members("d", "e", pinned=["d"])
    frame.supports(a="fixed", e=["y", "rotation"], f=["rotation"])
    frame.point_load("c", "b", at=2, Fy="-3*P", M="2*P")
    frame.point_load("b", Fx="P")
    frame.point_load("b", Fx=5, constant=True)
    frame.point_load("d", Fx="P", Fy="-2*P")
    frame.distributed_load("c", "d", qy=-2, constant=True)
    frame.distributed_load("d", "c", qy=["-P", "-2*P"], start=1, end=4)
    frame.distributed_load("a", "b", qx=["P", "-P/2"])
    frame.distributed_load("d", "e", qy="-P")
    return frame


TITLE = r"50% & #1_a \input{x} <b> $5 and $\frac{6"


def awkward_text():
    frame = Frame(Mp="Mp", EI="EI", title=TITLE)
    frame.nodes({"$a$": (0, 0), r"\b_1": (0, 3), "ñ^{": (4, 3), "50%": (4, 0)})
    frame.members("$a$", r"\b_1", "ñ^{", "50%")
    frame.supports({"$a$": "fixed", "50%": "fixed"})
    frame.point_load(r"\b_1", Fx="P")
    return frame
