"""The derivation as the user holds it: the blocks of a chapter, typeset and written on demand. See docs/reports.md."""

import os
import sys
import warnings
from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256
from importlib.util import find_spec
from typing import Any, Literal, NamedTuple, get_args

from ..analysis.spread.result import Spread
from ..errors import ModelError
from ..notation.escaping import for_stream
from ..notation.phrases import MomentSide, Phrases
from . import saving
from .blocks import Block, Figure, handout_of, line_of, summary_of, working_of
from .decimals import NumberStyle, in_number_style, round_blocks
from .excerpts import OPENING, leave_out, split_sections, without_figures
from .latex import DOCUMENT_ROOM, FRAGMENT_ROOM, SLIDE_ROOM, LatexWriter, to_one_formula
from .page import BlockKind, Page, PageBlock
from .passages.figures import add_decimals_note, with_moment_side
from .passages.frame import phrases_for
from .plain_text import TEXT_ROOM, to_markdown, to_one_line, to_text
from .word import WORD_ROOM, to_docx

DerivationForm = Literal["full", "short", "handout", "summary"]

_FORMS = get_args(DerivationForm)
_NOTEBOOK_DPI = 110
_PRINT_DPI = 300


def derivation(
    result: object,
    lang: str | None = None,
    *,
    form: DerivationForm = "full",
    numbers: NumberStyle = "auto",
    digits: int = 5,
    figures: bool = True,
    moment_side: MomentSide = "tension",
) -> "Derivation":
    """Write the worked solution of a result.

    Parameters
    ----------
    result : object
        The result of any analysis, or a part of one such as a state or a mechanism; a frame; or a cross-section.
    lang : str, optional
        `"en"` for English or `"es"` for Spanish. By default, the language given to `set_language`, or English.
    form : {"full", "short", "handout", "summary"}
        `"full"` shows every step, `"short"` the equations and the answers, `"handout"` what a lecturer would write
        for this problem, and `"summary"` is what the result prints as.
    numbers : {"auto", "exact", "decimal"}
        How values are written. `"auto"` is decimals for a model that was typed in decimals or has catalogue sections,
        and exact for any other. The summary is exact unless decimals are asked for.
    digits : int, default 5
        The significant figures of a document in decimals.
    figures : bool, default True
        Whether it has figures. With none, it needs no matplotlib.
    moment_side : {"tension", "compression"}
        The side of a member on which its figures draw bending moments. No sign or value changes.

    Returns
    -------
    Derivation
        A document to display, print or save.

    Raises
    ------
    ModelError
        If there is no such language, form or side, or `result` is not something that has a derivation.

    Examples
    --------
    >>> import symframe as sf
    >>> result = sf.collapse(sf.example("portal_fixed"))
    >>> "colapso" in str(sf.derivation(result, "es", form="short"))
    True
    >>> str(sf.derivation(result, form="summary")) == str(result)
    True
    """
    say = Phrases(lang).for_moment_side(moment_side)
    if form not in _FORMS:
        raise ModelError(f"There is no form {form!r} of a derivation. Choose from: {', '.join(_FORMS)}.")
    result = in_number_style(result, "exact" if (form, numbers) == ("summary", "auto") else numbers, digits)
    say = phrases_for(result, say)
    if form == "handout":
        blocks = round_blocks(result, handout_of(result)(result, say))
    elif form == "summary":
        blocks = round_blocks(result, summary_of(result)(result, say))
    else:
        note = say("exact.roots" if isinstance(result, Spread) else "exact.tables")
        blocks = add_decimals_note(round_blocks(result, working_of(result)(result, say, form == "full")), note)
    blocks = with_moment_side(blocks, moment_side)
    return Derivation(blocks if figures else without_figures(tuple(blocks)), say, numbered=form != "summary")


def show_summary(subject: object, form: str) -> str:
    """The summary, as "text", "markdown" or "latex"; or as a "line", if the subject has one, and otherwise as text."""
    if form == "line" and (line := line_of(subject)):
        return for_stream(f"<{to_one_line(line(subject, Phrases()))}>", sys.stdout)
    summary = derivation(subject, form="summary")
    if form == "latex":
        return to_one_formula(summary._page(TEXT_ROOM, figures=False))
    return summary._repr_markdown_() if form == "markdown" else str(summary)


def _can_draw() -> bool:
    return find_spec("matplotlib") is not None


class _RenderedFigure(NamedTuple):
    content: bytes
    inches: float  # its width


class Derivation:
    """A worked solution, as `derivation` returns it.

    It shows itself whole in a notebook, prints as plain text, and saves as LaTeX, PDF, Word, Markdown or text.

    Examples
    --------
    >>> import symframe as sf
    >>> document = sf.derivation(sf.collapse(sf.example("portal_fixed")))
    >>> "Table 1." in str(document)
    True
    """

    def __init__(
        self, blocks: Iterable[Block], say: Phrases, numbered: bool = True, left_out: Iterable[str] = ()
    ) -> None:
        self._blocks, self._say, self._numbered, self._left_out = tuple(blocks), say, numbered, frozenset(left_out)
        self._pages: dict[tuple[float, bool], Page] = {}
        self._figures: dict[tuple[int, str, int], _RenderedFigure] = {}

    @property
    def sections(self) -> tuple[str, ...]:
        """The names of its sections, in order. They are the same in every language."""
        return tuple(name for name in split_sections(self._blocks) if name != OPENING and name not in self._left_out)

    def only(self, *names: str) -> "Derivation":
        """Keep some of the sections.

        Parameters
        ----------
        *names : str
            Names out of `sections`.

        Returns
        -------
        Derivation
            A new document with the title and those sections, in their own order and numbered afresh.

        Raises
        ------
        ModelError
            If it has no section of such a name.

        Examples
        --------
        >>> import symframe as sf
        >>> document = sf.derivation(sf.collapse(sf.example("portal_fixed")))
        >>> document.only("frame", "upper").sections
        ('frame', 'upper')
        """
        return self.without(*self.without(*names).sections)

    def without(self, *names: str) -> "Derivation":
        """Leave out some of the sections.

        Parameters
        ----------
        *names : str
            Names out of `sections`.

        Returns
        -------
        Derivation
            A new document, numbered afresh. What it cites from those sections takes a letter, which a note explains.

        Raises
        ------
        ModelError
            If it has no section of such a name.

        Examples
        --------
        >>> import symframe as sf
        >>> document = sf.derivation(sf.collapse(sf.example("portal_fixed")))
        >>> "lower" in document.without("lower").sections
        False
        """
        for name in names:
            if name not in self.sections:
                choice = f"Choose from: {', '.join(self.sections)}." if self.sections else "It has no sections."
                raise ModelError(f"This derivation has no section {name!r}. {choice}")
        return Derivation(self._blocks, self._say, self._numbered, self._left_out.union(names))

    def save(self, path: str | os.PathLike[str], *, fragment: bool = False, level: str | None = None) -> None:
        r"""Write the document to a file. If that fails, no existing file has changed.

        Parameters
        ----------
        path : str or path-like
            A name that ends in `.tex`, `.pdf`, `.docx`, `.md` or `.txt`, which chooses the format. The figures of a
            `.tex` or `.md` file go in the folder `NAME-figures` beside it.
        fragment : bool
            Write a `.tex` file with no preamble, to `\input` into a report. Its first lines name the packages that
            it needs.
        level : {"chapter", "section", "subsection", "subsubsection", "paragraph", "frame"}, optional
            The heading that a fragment's title becomes, by default a section; or `"frame"`, to go in a beamer frame.

        Raises
        ------
        ModelError
            If the name has another ending, is a folder or is in no folder, if a fragment is not `.tex`, or if there
            is no such level.
        SymframeError
            If a file cannot be written, or if TeX (for a PDF) or pandoc (for Word) is missing or fails.

        Examples
        --------
        >>> import symframe as sf
        >>> import os, tempfile
        >>> document = sf.derivation(sf.collapse(sf.example("portal_fixed")))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     document.save(os.path.join(folder, "portal.txt"))
        ...     os.listdir(folder)
        ['portal.txt']
        """
        target = saving.check_target(path, fragment, level)
        suffix, folder = target.suffix.lower(), saving.figure_folder(target)
        if suffix != ".txt" and not _can_draw() and any(isinstance(block, Figure) for block in self._blocks):
            warnings.warn(f"matplotlib is not installed, so {target} has no figures.", stacklevel=2)
        figures: dict[str, bytes] = {}
        if suffix == ".pdf":
            content, _ = saving.compile_pdf(*self._latex(""))
        elif suffix == ".tex":
            source, figures = self._latex(f"{folder}/", (level or "section") if fragment else None)
            content = source.encode()
        elif suffix == ".docx":
            page = self._page(WORD_ROOM)
            content = to_docx(page, {block: self._render(block, "png", _PRINT_DPI) for block in page.of_kind("figure")})
        elif suffix == ".md":
            page = self._page(TEXT_ROOM)
            files, figures = self._figure_files(page, f"{folder}/", "svg")
            content = to_markdown(page, files).encode()
        else:
            content = f"{self._text()}\n".encode()
        saving.write_together({**{target.parent / file: data for file, data in figures.items()}, target: content})

    def equation(self, number: int) -> str:
        r"""Give the LaTeX of one equation.

        Parameters
        ----------
        number : int
            The number that it has in the document, from 1.

        Returns
        -------
        str
            The equation, followed by the definitions of any parts that it names.

        Raises
        ------
        ModelError
            If no equation has that number.

        Examples
        --------
        >>> import symframe as sf
        >>> document = sf.derivation(sf.collapse(sf.example("portal_fixed")))
        >>> print(document.equation(1).splitlines()[0])
        \begin{equation}
        """
        return self._numbered_block("equation", number)

    def table(self, number: int) -> str:
        r"""Give the LaTeX of one table.

        Parameters
        ----------
        number : int
            The number that it has in the document, from 1.

        Returns
        -------
        str
            The table with its caption, followed by the definitions of any parts that it names.

        Raises
        ------
        ModelError
            If no table has that number.

        Examples
        --------
        >>> import symframe as sf
        >>> document = sf.derivation(sf.collapse(sf.example("portal_fixed")))
        >>> print(document.table(1).splitlines()[0])
        \begin{table}[H]
        """
        return self._numbered_block("table", number)

    def __str__(self) -> str:
        return for_stream(self._text(), sys.stdout)  # `print` would fail on what the console lacks

    __repr__ = __str__

    def __reduce__(self) -> tuple[type["Derivation"], tuple[object, ...]]:
        return Derivation, (self._blocks, self._say, self._numbered, self._left_out)  # and nothing that is cached

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_markdown_(self) -> str:
        page = self._page(TEXT_ROOM)
        # PNG, since some notebooks refuse an SVG given inline.
        encoded = {block: b64encode(self._render(block, "png").content).decode() for block in page.of_kind("figure")}
        figures = {block: f"data:image/png;base64,{data}" for block, data in encoded.items()}
        return to_markdown(page, figures, level=3)  # below the notebook's own title and sections

    def _text(self) -> str:
        return to_text(self._page(TEXT_ROOM, figures=False))

    def _page(self, room: float, figures: bool = True) -> Page:
        figures = figures and _can_draw()
        if (room, figures) not in self._pages:
            blocks = self._blocks if figures else tuple(without_figures(self._blocks))
            if self._left_out:
                blocks = tuple(leave_out(blocks, self._left_out, self._say))
            self._pages[room, figures] = Page(blocks, self._say, room, self._numbered)
        return self._pages[room, figures]

    def _latex(self, folder: str, level: str | None = None) -> tuple[str, dict[str, bytes]]:
        """The source, of a fragment if it has a level, and the content of each figure's file."""
        page = self._page({None: DOCUMENT_ROOM, "frame": SLIDE_ROOM}.get(level, FRAGMENT_ROOM))
        files, contents = self._figure_files(page, folder, "pdf")
        figures = {block: (file, self._render(block, "pdf").inches) for block, file in files.items()}
        if level is None:
            return LatexWriter(page, figures).document(), contents
        # Two fragments in one report must not share a label.
        labels = f"symframe-{sha256(f'{folder}{self._text()}'.encode()).hexdigest()[:6]}"
        return LatexWriter(page, figures, labels, level).fragment(), contents

    def _figure_files(self, page: Page, folder: str, kind: str) -> tuple[dict[PageBlock, str], dict[str, bytes]]:
        """The file of each figure, and the content of each file."""
        files = {block: f"{folder}figure-{i}.{kind}" for i, block in enumerate(page.of_kind("figure"), 1)}
        return files, {file: self._render(block, kind).content for block, file in files.items()}

    def _render(self, block: PageBlock, kind: str, dpi: int = _NOTEBOOK_DPI) -> _RenderedFigure:
        key = (id(block.source.draw), kind, dpi)
        if key not in self._figures:
            from ..drawing import render  # matplotlib is slow to import

            figure = block.source.draw()
            content = render(figure, kind, dpi=dpi)
            self._figures[key] = _RenderedFigure(content, float(figure.get_size_inches()[0]))
        return self._figures[key]

    def _numbered_block(self, kind: BlockKind, number: int) -> str:
        page = self._page(FRAGMENT_ROOM)
        blocks = {block.number: block for block in page.of_kind(kind) if block.number}
        if not isinstance(number, int) or number not in blocks:
            extent = f"Its {kind}s are numbered 1 to {len(blocks)}." if blocks else f"It numbers no {kind}."
            raise ModelError(f"This derivation has no {kind} {number!r}. {extent}")
        return LatexWriter(page).body(page.with_definitions(blocks[number]))
