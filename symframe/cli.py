"""The `symframe` command, on `argparse`. SymPy is imported only once there is something to solve."""

import argparse
import os
import re
import sys
import tomllib
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn, TextIO

import symframe as sf

from .errors import ModelError, ModelWarning, SymframeError, UndecidedError, comma_list
from .files import example_files

_FAILED, _MISUSED, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141
_ONE_CASE = ("sequence", "elastic", "residual", "buckling", "merchant-rankine", "spread")
_OVER_CASES = ("shakedown", "minimum-weight", "history")
_METHODS = ("collapse", "equations", *_ONE_CASE, *_OVER_CASES)
_FORMS = ("full", "short", "handout")
_NEXT_SETTING = re.compile(r",(?=[^,=]*=)")
_DECIMAL_COMMA = re.compile(r"(?<![\w.,])([0-9]+),([0-9]+)(?![0-9.,])")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or those of the process, and return its exit status."""
    try:
        arguments = _make_parser().parse_args(argv)
        with _plain_warnings():
            arguments.run(arguments)
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush complains
        return _PIPE_CLOSED
    except (SymframeError, ModelWarning) as error:  # `python -W error` raises a warning
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename or 'output'}: {error.strerror or error}.")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        return _fail(f"internal error ({type(error).__name__}: {error}). `python -X dev -m symframe` shows where.")
    return 0


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Each warning about the model is told once, with no file name or line of ours."""
    told, show_other = set(), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **named: Any) -> None:
        if not issubclass(category, ModelWarning):
            show_other(message, category, *place, **named)
        elif str(message) not in told:
            told.add(str(message))
            _notify(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


class _ArgumentParser(argparse.ArgumentParser):
    """Reports misuse in one line, as every other error is."""

    def error(self, message: str) -> NoReturn:
        raise SystemExit(_fail(f"{message}. See `{self.prog} --help`.", _MISUSED))


def _make_parser() -> argparse.ArgumentParser:
    parser = _ArgumentParser(
        prog="symframe",
        description="Exact plastic analysis of plane frames.",
        epilog="To begin: symframe solve --example portal_wind",
    )
    parser.add_argument("--version", action="version", version=f"symframe {sf.__version__}")
    parser.set_defaults(run=lambda _: parser.print_help())
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, run: Callable[[argparse.Namespace], None], purpose: str) -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        made.set_defaults(run=run)
        return made

    solve = command("solve", _solve, "print the hinge sequence and the collapse load")
    _add_model_arguments(solve)
    solve.add_argument("--json", action="store_true", help="print the result as JSON, for programs")

    report = command("report", _report, "write the worked solution")
    _add_model_arguments(report)
    report.add_argument(
        "-o", "--output", metavar="FILE", help="a .tex, .pdf, .docx, .md or .txt file (default: print it)"
    )
    report.add_argument("--form", choices=_FORMS, default="full", help="every step (default), or fewer")
    report.add_argument("--short", dest="form", action="store_const", const="short", help="the same as --form short")
    report.add_argument(
        "--handout", dest="form", action="store_const", const="handout", help="what a lecturer would write"
    )
    report.add_argument(
        "--numbers", choices=("auto", "exact", "decimal"), default="auto", help="how values are written (default: auto)"
    )
    report.add_argument("--no-figures", dest="figures", action="store_false", help="leave the figures out")
    report.add_argument(
        "--moment-side",
        choices=("tension", "compression"),
        default="tension",
        help="where figures draw moments (default: tension)",
    )
    report.add_argument("--fragment", action="store_true", help="a .tex file with no preamble, to \\input")
    report.add_argument(
        "--level", help="what a fragment is in its host: chapter, section (default), subsection, ..., or a beamer frame"
    )

    examples = command("examples", _examples, "list the bundled examples, or print one as a model file")
    examples.add_argument("name", nargs="?", metavar="NAME", help="the example to print")
    return parser


def _add_model_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("model", nargs="?", metavar="MODEL.toml", help="a model file")
    source.add_argument("--example", metavar="NAME", help="a bundled model; `symframe examples` lists them")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="replace a symbol, as in --set L=4 --set Mp=172.7, or --set h=2*L",
    )
    parser.add_argument(
        "--case", metavar="NAME", help="analyse one of the model's [cases] (default: the collapse factor of each)"
    )
    parser.add_argument(
        "--method",
        choices=_METHODS,
        type=lambda name: name.replace("_", "-"),
        metavar="NAME",
        help=f"the analysis: {', '.join(_METHODS)}. The last three work on the model's [cases] (default: sequence, or "
        "collapse if the model does not settle the order of the hinges)",
    )
    parser.add_argument(
        "--strengths",
        metavar="NAMES",
        help="those that minimum-weight finds, as in Mb,Mc (default: every symbol that is a strength and has no value)",
    )
    parser.add_argument(
        "--load", metavar="VALUE", help="that at which spread finds the state, as in --load 150 (default: collapse)"
    )
    parser.add_argument(
        "--vary",
        metavar="NAME[=LOW:HIGH]",
        help="solve for every value of a symbol, as in --vary k or --vary a=L/4:L (default method: collapse)",
    )
    parser.add_argument(
        "--interaction", action="store_true", help="the collapse with each section limited by its M-N curve"
    )
    parser.add_argument(
        "--polygon",
        choices=("linear", "EC3"),
        type=lambda name: name.upper() if name.upper() == "EC3" else name.lower(),
        help="limit moment and axial force by this polygon, in the sequence or the collapse",
    )
    parser.add_argument("--lang", default="en", metavar="CODE", help="en (default) or es")


def _solve(arguments: argparse.Namespace) -> None:
    result = _analyse(arguments)
    if arguments.json:
        from .derivations.record import as_json

        _write(as_json(result), sys.stdout)
    else:
        _write(str(sf.derivation(result, arguments.lang, form="summary")), sys.stdout)


def _report(arguments: argparse.Namespace) -> None:
    from .derivations.saving import check_target, require_spared

    if arguments.output is not None:
        target = check_target(arguments.output, arguments.fragment, arguments.level)
        if arguments.model is not None:
            require_spared(arguments.model, target)
    elif arguments.fragment or arguments.level:
        raise ModelError("A fragment needs a file to write, as in --fragment -o portal.tex.")
    document = sf.derivation(
        _analyse(arguments),
        arguments.lang,
        form=arguments.form,
        numbers=arguments.numbers,
        figures=arguments.figures,
        moment_side=arguments.moment_side,
    )
    if arguments.output is None:
        _write(str(document), sys.stdout)
    else:
        document.save(arguments.output, fragment=arguments.fragment, level=arguments.level)


def _examples(arguments: argparse.Namespace) -> None:
    texts = {name: file.read_text(encoding="utf-8") for name, file in example_files().items()}
    if arguments.name is None:
        width = max(map(len, texts))
        lines = (f"{name:<{width}}  {tomllib.loads(text).get('title', '')}" for name, text in texts.items())
        _write("\n".join(lines), sys.stdout)
    elif arguments.name in texts:
        _write(texts[arguments.name].rstrip("\n"), sys.stdout)
    else:
        raise ModelError(f"there is no example {arguments.name!r}. Choose from: {', '.join(texts)}.")


def _analyse(arguments: argparse.Namespace) -> Any:
    """The result of the method asked for. The default is the sequence, or the collapse where that cannot be had."""
    from .model import model_of
    from .model.frame import draft_of
    from .notation.phrases import Phrases

    say, frame = Phrases(arguments.lang), _read_frame(arguments)
    if arguments.strengths is not None and arguments.method != "minimum-weight":
        raise ModelError("--strengths goes with --method minimum-weight.")
    if arguments.load is not None and arguments.method != "spread":
        raise ModelError("--load goes with --method spread.")
    if arguments.case is not None:
        if arguments.method in ("shakedown", "history"):
            raise ModelError(f"--method {arguments.method} takes all the model's cases. Leave --case out.")
        frame = frame.case(arguments.case)
    elif (cases := draft_of(frame).cases) and arguments.method not in _OVER_CASES:
        if arguments.interaction or arguments.polygon or arguments.vary is not None or arguments.method in _ONE_CASE:
            raise ModelError(f"this analysis takes one case at a time. Add --case, with one of {comma_list(cases)}.")
        if arguments.method != "equations":
            return sf.envelope(frame)
    polygon = {} if arguments.polygon is None else {"interaction": arguments.polygon}
    if polygon and (arguments.interaction or arguments.vary or arguments.method not in (None, "collapse", "sequence")):
        raise ModelError("--polygon goes with --method sequence or collapse, and not with --interaction or --vary.")
    if arguments.interaction:
        if arguments.method not in (None, "collapse"):
            raise ModelError(
                f"--interaction goes with --method collapse, not {arguments.method}. For a sequence, use --polygon."
            )
        if arguments.vary is not None:
            raise ModelError("--interaction and --vary cannot be combined. Use --set for each value.")
        return sf.collapse(frame, interaction=True)
    if arguments.vary is not None:
        if arguments.method not in (None, "collapse", "sequence"):
            raise ModelError(f"--vary goes with --method collapse or sequence, not {arguments.method}.")
        return getattr(sf, arguments.method or "collapse")(frame, vary=_read_range(arguments.vary))
    if arguments.method == "minimum-weight":
        return sf.minimum_weight(frame, arguments.strengths and re.findall(r"[^\s,]+", arguments.strengths))
    if arguments.method == "spread":
        load = sf.collapse(frame).load if arguments.load is None else _replace_decimal_commas(arguments.load, "--load")
        return sf.spread(frame, load)
    if arguments.method:
        return getattr(sf, arguments.method.replace("-", "_"))(frame, **polygon)
    if any(member.kind == "beam" and member.EI is None for member in model_of(frame).members):
        note = say.plain("command.no_stiffness")
    else:
        try:
            return sf.sequence(frame, **polygon)
        except UndecidedError as error:
            note = f"{say.plain('command.no_sequence')} {error}"
    result: object = sf.collapse(frame, **polygon)
    _notify(note)
    return result


def _read_range(given: str) -> tuple[str, str | int, str | None]:
    """The symbol and the ends that `--vary` names."""
    name, ranged, ends = given.partition("=")
    if ranged and ends.count(":") != 1:
        raise ModelError(f"--vary {given!r}: write NAME or NAME=LOW:HIGH, as in --vary k=1:3.")
    low, _, high = (_replace_decimal_commas(end.strip(), "--vary") for end in ends.partition(":"))
    return name.strip(), low or 0, high or None


def _read_frame(arguments: argparse.Namespace) -> "sf.Frame":
    settings: dict[str, str] = {}
    for setting in (part for given in arguments.set for part in _NEXT_SETTING.split(given)):
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise ModelError(f"--set {setting!r}: write NAME=VALUE, as in --set L=4.")
        if name in settings:
            raise ModelError(f"--set: {name} is given twice. Keep one.")
        settings[name] = _replace_decimal_commas(value, f"--set {name}")
    frame = sf.read(arguments.model) if arguments.example is None else sf.example(arguments.example)
    if not settings:
        return frame
    from .model.frame import draft_of, frame_of
    from .model.substitution import apply_settings

    return frame_of(apply_settings(draft_of(frame), settings, "--set"))


def _replace_decimal_commas(value: str, where: str) -> str:
    """The value with each decimal comma as a point. One that could as well separate thousands is refused."""
    for whole, fraction in _DECIMAL_COMMA.findall(value):
        if len(fraction) == 3 and len(whole) <= 3 and not whole.startswith("0"):
            readings = f"{whole}.{fraction} or {whole}{fraction}"
            raise ModelError(f"{where}: {whole},{fraction} is ambiguous. Write {readings}.")
    return _DECIMAL_COMMA.sub(r"\1.\2", value)


def _fail(message: str, status: int = _FAILED) -> int:
    _notify(message)
    return status


def _notify(message: str) -> None:
    """One line, whatever a model's names hold."""
    line = " ".join("".join(mark if mark.isprintable() else " " for mark in message).split())
    _write(f"symframe: {line}", sys.stderr)


def _write(text: str, stream: TextIO | None) -> None:
    if stream is None:  # closed before the command started
        return
    if not text.isascii():
        from .notation.escaping import for_stream  # its package imports SymPy

        text = for_stream(text, stream)
    stream.write(text + "\n")
    stream.flush()
