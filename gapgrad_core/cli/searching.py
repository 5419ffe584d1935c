"""The arguments that say how hard and where to search, shared by assess, analyze and draw."""

import argparse
import os
from pathlib import Path

from gapgrad_core.analysis.settings import EFFORTS, ENGINES, Settings
from gapgrad_core.cli.output import print_notes
from gapgrad_core.districting.sampling.blind_graph import PAIR_CHOICES
from gapgrad_core.errors import InputError
from gapgrad_core.jit import is_first_run


def add_search_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("--max-deviation", type=_share, metavar="SHARE", help="make population a constraint: 0.005 or 0.5%%")
    add("--hold", metavar="NAME[=LIMIT][,…]", help="measures on which no rival may be worse than the plan, or none")
    add("--effort", choices=EFFORTS, default=Settings.effort, help="how long to search (default: %(default)s)")
    add("--engine", choices=ENGINES, default=Settings.engine, help="what finds the best plans (default: %(default)s)")
    add("--seed", type=int, default=Settings.seed, metavar="N", help="the same seed gives the same answer")
    add("--workers", type=int, metavar="N", help="threads to use (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_sampler_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the party-blind maps").add_argument
    add(
        "--county-surcharge",
        type=float,
        default=Settings.county_surcharge,
        metavar="X",
        help="how firmly they keep counties whole, from 0 to 1 (default: %(default)s)",
    )
    add(
        "--pair-choice",
        choices=PAIR_CHOICES,
        default=Settings.pair_choice,
        help="redraw any two neighbouring districts alike (the default), or those beside a random cut edge",
    )


def _share(text: str) -> float:
    try:
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a share. Write it like 0.005 or 0.5%.") from None
    if share >= 0.5 and not text.endswith("%"):
        print_notes("warning", [f"--max-deviation {text} allows ±{share:.0%}. For ±{text}%, write {text}%."])
    return share


def note_first_run() -> None:
    if is_first_run():
        print_notes("note", ["The solvers are compiled on first use, which adds about a minute, once."])


def check_writable(target: Path | None) -> None:
    """Refuse a bad output path before the search, so that no work is lost."""
    if target is None:
        return
    if target.is_dir():
        raise InputError(f"'{target}' is a folder. Give --out the name of a file.")
    if not target.parent.is_dir():
        raise InputError(f"The folder '{target.parent}' does not exist. Create it, or give --out another path.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"The folder '{target.parent}' cannot be written to. Give --out another path.")
