"""What a report is made of. All its text is plain: each writer escapes it for its own medium."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from gapgrad_core.views.baseline_text import Table

TEXT_INCHES = 6.5
"""The width of the text on a US Letter page."""

_CHARACTERS_ACROSS = 104
_CELL_PADDING = 3
_LONGEST_WORD = 20
_NUMERIC = re.compile(r"(at least |[DR] )?[-+−±]?\d.{0,24}|set aside|tied|zero|")
_DIRECTION_OVERRIDES = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufeff"


@dataclass(frozen=True)
class Heading:
    level: int
    number: str
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str
    """"body", "finding" (set apart), or "code" (keeps its lines)."""


@dataclass(frozen=True)
class Bullets:
    items: tuple[str, ...]


@dataclass(frozen=True)
class Grid:
    label: str
    caption: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    widths: tuple[float, ...]
    """Shares of the text's width."""
    numeric: tuple[bool, ...]
    """Which columns are set to the right."""
    is_long: bool
    """Whether it may be split between pages."""


@dataclass(frozen=True)
class Picture:
    label: str
    caption: str
    png: bytes
    """As wide as the text."""


Block: TypeAlias = Heading | Paragraph | Bullets | Grid | Picture


@dataclass(frozen=True)
class Document:
    title: str
    subject: str
    author: str
    caption: tuple[str, ...]
    """The lines of the case caption."""
    footer: str
    blocks: tuple[Block, ...]

    @property
    def sections(self) -> list[Heading]:
        return [block for block in self.blocks if isinstance(block, Heading) and block.level == 1]


def printable(text: str) -> str:
    r"""One line, with each character that cannot be shown, or would reorder its neighbours, spelt out.

    >>> printable("bell\a and\nline")
    'bell[U+0007] and line'
    """
    return "".join(
        f"[U+{ord(character):04X}]"
        if character in _DIRECTION_OVERRIDES or unicodedata.category(character) in ("Cc", "Cs", "Co", "Cn")
        else character
        for character in re.sub(r"[\t\r\n\u2028\u2029]+", " ", text)
    )


class Draft:
    """Collects blocks, and numbers the sections, tables and figures."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self._count: Counter[str] = Counter()

    def section(self, text: str) -> None:
        self._count["subsection"] = 0
        self.blocks.append(Heading(1, str(self._next("section")), printable(text)))

    def subsection(self, text: str) -> None:
        self.blocks.append(Heading(2, f"{self._count['section']}.{self._next('subsection')}", printable(text)))

    def say(self, *paragraphs: str | None) -> None:
        self.blocks += [Paragraph(printable(text), "body") for text in paragraphs if text]

    def finding(self, text: str) -> None:
        self.blocks.append(Paragraph(printable(text), "finding"))

    def code(self, lines: Iterable[str]) -> None:
        self.blocks.append(Paragraph("\n".join(map(printable, lines)), "code"))

    def bullets(self, items: Iterable[str]) -> None:
        if kept := tuple(map(printable, dict.fromkeys(items))):
            self.blocks.append(Bullets(kept))

    def table(self, caption: str, table: Table) -> None:
        header, *rows = (tuple(map(printable, row)) for row in (table.header, *table.rows))
        columns = list(zip(header, *rows, strict=True))
        numeric = tuple(index > 0 and all(map(_NUMERIC.fullmatch, cells[1:])) for index, cells in enumerate(columns))
        widths = _widths(columns)
        lines = sum(
            max(1 + len(cell) // (width * _CHARACTERS_ACROSS) for cell, width in zip(row, widths, strict=True))
            for row in rows
        )
        label = f"Table {self._next('Table')}"
        self.blocks.append(Grid(label, printable(caption), header, tuple(rows), widths, numeric, is_long=lines > 24))

    def figure(self, caption: str, png: bytes) -> None:
        self.blocks.append(Picture(f"Figure {self._next('Figure')}", printable(caption), png))

    def _next(self, kind: str) -> int:
        self._count[kind] += 1
        return self._count[kind]


def _widths(columns: Sequence[Sequence[str]]) -> tuple[float, ...]:
    """Room for each column's longest word. Short columns then get all that they need, and long ones share the rest."""
    words = [max((len(word) for cell in cells for word in cell.split()), default=1) for cells in columns]
    least = [min(word, _LONGEST_WORD) + _CELL_PADDING for word in words]
    wanted = [
        max(
            fewest,
            min(len(cells[0]), _LONGEST_WORD) + _CELL_PADDING,
            *(len(cell) + _CELL_PADDING for cell in cells[1:]),
        )
        for fewest, cells in zip(least, columns, strict=True)
    ]
    for limit in range(_CHARACTERS_ACROSS, 0, -1):
        given = [
            max(fewest, min(most, limit * (most / max(wanted)) ** 0.4))
            for fewest, most in zip(least, wanted, strict=True)
        ]
        if sum(given) <= _CHARACTERS_ACROSS:
            break
    return tuple(width / sum(given) for width in given)
