"""Make a plan fit to enact: contiguous on census blocks, with districts that differ by at most one person."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gapgrad_core.analysis.scoring.scorecard import Scorecard, score
from gapgrad_core.arrays import Integers
from gapgrad_core.control import Progress, part_of, quiet
from gapgrad_core.districting.finishing.balance import equalised
from gapgrad_core.districting.model.graph import INCUMBENTS
from gapgrad_core.districting.model.plan import Plan, district_totals
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.model.rules import Holds, held_name, rules_for, tidy_holds
from gapgrad_core.districting.model.study import Study
from gapgrad_core.errors import InputError, first_few
from gapgrad_core.io.export import block_assignment
from gapgrad_core.io.notes import counted
from gapgrad_core.io.options import FilePath
from gapgrad_core.io.splitting.on_blocks import on_blocks

_NOT_OF_BLOCKS = ("cut_edges", "median_distance")
_NOTABLE_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Finished:
    """A plan of census blocks. Both scorecards are measured on the blocks."""

    study: Study
    """Its units are the blocks, and its plan is the finished one."""
    before: Scorecard
    after: Scorecard
    moved: int
    """The people whose district changed."""
    split_before: int
    split_units: int
    """The precincts, or other units of the original study, that are in several districts."""
    rules: dict[str, float]
    """What was held, with each limit in its natural unit."""
    warnings: tuple[str, ...]
    id_column: str

    @property
    def spread(self) -> int:
        """People in the largest district less those in the smallest."""
        return _spread(self.after)

    @property
    def summary(self) -> str:
        share = self.moved / self.study.graph.total_population
        equal = "differ by one person at most" if self.spread else "have the same population"
        held = f" It keeps the holds on {first_few(self.rules, 20)}." if self.rules else ""
        return (
            f"The {len(self.after.districts)} districts are contiguous and {equal}. That moved "
            f"{counted(self.moved, 'person', 'people')} ({share:.2%}).{held} Both sets of scores are measured on the "
            "blocks, with each precinct's votes shared among its blocks, so they can differ a little from those on "
            "precincts."
        )

    @property
    def changes(self) -> list[tuple[str, str, str]]:
        """Rows of a label, the reading before and the reading after."""
        rows = [
            ("Largest less smallest district", *(counted(_spread(card), "person", "people") for card in self._cards)),
            ("Districts in pieces", *(str(sum(each.pieces > 1 for each in card.districts)) for card in self._cards)),
            ("Precincts or other units split", f"{self.split_before:,}", f"{self.split_units:,}"),
        ]
        for name, metric in self.after.metrics.items():
            if metric.value is not None and name in self.before.metrics:
                rows.append((metric.label, self.before.metrics[name].reading, metric.reading))
        return [(label, before, after) for label, before, after in rows]

    @property
    def _cards(self) -> tuple[Scorecard, Scorecard]:
        return self.before, self.after

    def csv(self, census_layout: bool = False) -> str:
        """The block assignment file: `GEOID20,District`, or with `census_layout`, `BLOCKID|DISTRICT`."""
        return block_assignment(self.study, self.id_column, census_layout)

    def to_dict(self) -> dict[str, Any]:
        """What `gapgrad finish --json` prints."""
        after = self.after.to_dict()
        return {
            "districts": after["districts"],
            "moved": self.moved,
            "spread": self.spread,
            "split_units": self.split_units,
            "rules": self.rules,
            "before": self.before.to_dict(),
            "after": after,
            "warnings": list(self.warnings),
        }


def finish(
    study: Study, blocks: FilePath, *, plan: Plan | None = None, hold: Holds | None = None, progress: Progress = quiet
) -> Finished:
    """Move census blocks along a plan's borders until its districts differ by at most one person.

    Args:
        study: Units with shapes.
        blocks: A file of the blocks' shapes and people, or "download".
        plan: A plan of the study's units, such as an alternative. By default, the study's own.
        hold: Measures that may not get worse than in that plan, or than a limit, as for `Settings`.
        progress: Told of each stage.

    Raises:
        InputError: The blocks cannot be used, or no equal plan was found that keeps the holds.
    """
    plan = plan or study.required_plan()
    holds = [word for word in tidy_holds(hold or ()) if held_name(word) != "population"]
    skipped = [name for name in _NOT_OF_BLOCKS if any(held_name(word) == name for word in holds)]
    holds = [word for word in holds if held_name(word) not in skipped]
    rules_for(holds, study.graph, plan)  # A mistaken hold is refused before the slow reading.
    carried = on_blocks(study, plan, os.fspath(blocks), part_of(progress, 0, 0.7))
    graph, start = carried.study.graph, carried.study.required_plan()
    problem = Problem(graph, plan.districts, ("population",), None, rules_for(holds, graph, start))
    district_of = equalised(problem, start.district_of, carried.precinct, part_of(progress, 0.7, 0.9))
    _check(problem, district_of)

    progress("Scoring", 0.9)
    finished = carried.study.with_plan(replace(start, name=f"{plan.name}, finished", district_of=district_of))
    before, after = (_score(each) for each in (carried.study, finished))
    moved = round(graph.population[district_of != start.district_of].sum())
    warnings = list(finished.warnings)
    if skipped:
        warnings.append(f"Not held, as on blocks it would measure something else: {first_few(skipped)}.")
    if moved > _NOTABLE_SHARE * graph.total_population:
        warnings.append(
            f"{moved / graph.total_population:.1%} of the people changed district, so this is no longer quite the plan "
            "that was given. Compare the scores, or start from a more equal plan."
        )
    if INCUMBENTS in graph.counts and graph.counts[INCUMBENTS][district_of != start.district_of].any():
        warnings.append("Blocks moved in a unit where an incumbent lives. Check which district that home is in.")
    if not all(label.isdecimal() for label in plan.labels):
        numbers = first_few((f"{label} is {number + 1}" for number, label in enumerate(plan.labels)), 200)
        warnings.append(f"A block assignment file numbers its districts: {numbers}.")
    progress("Finished", 1)
    splits = (_split(carried.precinct, each) for each in (start.district_of, district_of))
    limits = {rule.name: float(rule.limit) for rule in problem.rules}
    return Finished(
        finished, before, after, moved, next(splits), next(splits), limits, tuple(warnings), carried.id_column
    )


def _check(problem: Problem, district_of: Integers) -> None:
    graph, districts = problem.graph, problem.districts
    spread = np.ptp(district_totals(graph.population, district_of, districts))
    broken = problem.broken_rules(district_of)
    if spread <= 1 and not broken:
        return
    rules = [
        f"{rule.in_words(graph, districts)} ({rule.name})"
        for rule in problem.rules
        if rule.name in broken or not broken
    ]
    cause = f"No plan of blocks was found whose districts differ by at most one person{' with ' if rules else ''}"
    closest = "" if broken else f" The search stopped at a difference of {spread:,.0f}."
    raise InputError(
        f"{cause}{first_few(rules, len(rules))}.{closest}",
        "Equal districts usually need a few more splits and slightly longer borders: give {hold} a looser limit, or "
        "remove that rule."
        if rules
        else "The blocks along its borders may be too few or too large. Try another {plan}.",
    )


def _score(study: Study) -> Scorecard:
    card = score(study)
    return replace(card, values={name: value for name, value in card.values.items() if name not in _NOT_OF_BLOCKS})


def _spread(card: Scorecard) -> int:
    return round(np.ptp([district.population for district in card.districts]))


def _split(precinct: Integers, district_of: Integers) -> int:
    return int((np.bincount(np.unique(np.column_stack([precinct, district_of]), axis=0)[:, 0]) > 1).sum())
