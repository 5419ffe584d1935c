"""Results go to standard output; progress and warnings go to standard error."""

import argparse
import json
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of text")


def print_json(payload: dict[str, Any]) -> None:
    print(json.dumps(payload, allow_nan=False))


def print_notes(kind: str, notes: Iterable[str]) -> None:
    for note in notes:
        print(f"{kind}: {note}", file=sys.stderr)


def print_paragraphs(*paragraphs: str) -> None:
    for paragraph in paragraphs:
        print(textwrap.fill(paragraph, 100), end="\n\n")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print aligned columns: the first to the left, the others to the right."""
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    for line in lines:
        cells = [cell.rjust(width) for cell, width in zip(line, widths, strict=True)]
        print("  ".join([line[0].ljust(widths[0]), *cells[1:]]))


class StageReporter:
    """A `Progress` that prints each new stage, and each further tenth of the work."""

    def __init__(self) -> None:
        self._last: tuple[str, int] | None = None

    def __call__(self, stage: str, done: float) -> None:
        current = (stage, int(done * 10))
        if current != self._last:
            self._last = current
            print(f"[{done:4.0%}] {stage}", file=sys.stderr, flush=True)
