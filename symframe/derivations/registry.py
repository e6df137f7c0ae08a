"""Which chapter speaks for which type of result. A chapter is a module of `chapters/`, found by being there."""

import pkgutil
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any, TypeVar

from ..errors import ModelError
from . import chapters
from .blocks import Block, Text
from .phrases import Phrases

Summary = Callable[[Any, Phrases], Iterable[Block]]
Working = Callable[[Any, Phrases, bool], Iterable[Block]]
_Chapter = TypeVar("_Chapter")

_SUMMARIES: dict[type, Any] = {}
_WORKINGS: dict[type, Any] = {}
_LINES: dict[type, Any] = {}


def summary(*types: type) -> Callable[[_Chapter], _Chapter]:
    """Registers `f(subject, say)`, which yields the few blocks that the subject prints as."""
    return _registering(_SUMMARIES, types)


def working(*types: type) -> Callable[[_Chapter], _Chapter]:
    """Registers `f(subject, say, full)`, which yields the subject's derivation, from its `Title` on."""
    return _registering(_WORKINGS, types)


def line(*types: type) -> Callable[[_Chapter], _Chapter]:
    """Registers `f(subject, say)`, which gives the `Text` of the `repr` of a subject that comes in tuples."""
    return _registering(_LINES, types)


def line_of(subject: object) -> Callable[[Any, Phrases], Text] | None:
    summary_of(subject)  # loads its chapter
    return next((_LINES[kind] for kind in type(subject).__mro__ if kind in _LINES), None)


def summary_of(subject: object) -> Summary:
    return _found(_SUMMARIES, subject)


def working_of(subject: object) -> Working:
    """A part of a result, such as a hinge, has no working but its summary."""
    try:
        return _found(_WORKINGS, subject)
    except ModelError:
        brief = summary_of(subject)
        return lambda subject, say, full: brief(subject, say)


def _registering(registry: dict[type, Any], types: Iterable[type]) -> Callable[[_Chapter], _Chapter]:
    def register(chapter: _Chapter) -> _Chapter:
        registry.update(dict.fromkeys(types, chapter))
        return chapter

    return register


def _found(registry: dict[type, Any], subject: object) -> Any:
    """Loads no more chapters than it must, the one named like the subject's type or module first."""
    kind = type(subject)
    likely = (kind.__name__.lower(), *kind.__module__.split("."))
    for name in sorted((m.name for m in pkgutil.iter_modules(chapters.__path__)), key=lambda name: name not in likely):
        if kind in registry:
            break
        import_module(f"{chapters.__name__}.{name}")
    for ancestor in kind.__mro__:
        if ancestor in registry:
            return registry[ancestor]
    raise ModelError(
        f"There is no derivation of a {kind.__name__}. Pass the result of an analysis, such as sf.sequence(frame)."
    )
