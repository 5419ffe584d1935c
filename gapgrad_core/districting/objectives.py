"""Every objective, defined once with its formula, label and unit. All are minimised."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gapgrad_core.arrays import Integers
from gapgrad_core.districting.graph import UnitGraph
from gapgrad_core.districting.measures import Measure, measure
from gapgrad_core.errors import InputError, first_few


@dataclass(frozen=True)
class Requirement:
    """Data that an objective needs."""

    description: str
    is_met: Callable[[UnitGraph], bool]


_NOTHING = Requirement("nothing", lambda graph: True)
_VOTES = Requirement("votes for both parties", lambda graph: graph.dem is not None)
_LENGTHS = Requirement(
    "border lengths",
    lambda graph: graph.border is not None and graph.outer_border is not None and graph.state_perimeter > 0,
)
_POSITIONS = Requirement(
    "unit areas and positions",
    lambda graph: graph.area is not None and graph.centroid is not None and graph.state_median_distance > 0,
)
_COUNTIES = Requirement("units smaller than counties, each with its county", lambda graph: graph.county is not None)


@dataclass(frozen=True)
class Objective:
    name: str
    label: str
    meaning: str
    """A sentence for someone who has never met the term."""
    formula: str
    unit: str
    """What its measure counts; "{length}" stands for the graph's unit of length."""
    measure: Measure
    line: Callable[[UnitGraph, int], tuple[float, float]]
    """For a graph and a number of districts, the offset and slope that turn the measure into the value."""
    needs: Requirement = _NOTHING

    @property
    def uses_votes(self) -> bool:
        return self.needs is _VOTES

    @property
    def is_partisan(self) -> bool:
        """Whether it rewards an advantage for one party."""
        return self.measure is Measure.SIGNED_GAP

    def value(self, graph: UnitGraph, district_of: Integers, districts: int) -> float:
        offset, slope = self.line(graph, districts)
        return offset + slope * measure(self.measure, graph, district_of, districts)

    def natural(self, value: float, graph: UnitGraph, districts: int) -> float:
        """A value of this objective in its natural unit."""
        offset, slope = self.line(graph, districts)
        return (value - offset) / slope

    def natural_unit(self, graph: UnitGraph) -> str:
        return self.unit.format(length=graph.length_unit)


_SIGNED_POINTS = "points of efficiency gap toward Republicans"

OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective(
            name="population",
            label="Population balance",
            meaning="How far the most unequal district is from an equal share of the population.",
            formula="ρ = largest |district population − ideal population| ÷ ideal population",
            unit="people of deviation",
            measure=Measure.DEVIATION,
            line=lambda graph, districts: (0.0, districts / graph.total_population),
        ),
        Objective(
            name="perimeter",
            label="Compactness (perimeter)",
            meaning="How long the borders between districts are. Shorter borders make more compact districts.",
            formula="σ_P = sum of district perimeters ÷ (districts × state perimeter)",
            unit="{length} of border",
            measure=Measure.CUT_LENGTH,
            line=lambda graph, districts: (1 / districts, 2 / (districts * graph.state_perimeter)),
            needs=_LENGTHS,
        ),
        Objective(
            name="median_distance",
            label="Compactness (distance)",
            meaning="How far the land of a district lies from the district's most central unit.",
            formula=("σ_A = area-weighted distance to each district's best centre unit ÷ the same for the whole state"),
            unit="{length} to the district centre",
            measure=Measure.MEDIAN_DISTANCE,
            line=lambda graph, districts: (0.0, 1 / graph.state_median_distance),
            needs=_POSITIONS,
        ),
        Objective(
            name="cut_edges",
            label="Compactness (cut edges)",
            meaning="How many pairs of neighbouring units lie in different districts.",
            formula="number of adjacent pairs of units in different districts",
            unit="cut edges",
            measure=Measure.CUT_EDGES,
            line=lambda graph, districts: (0.0, 1.0),
        ),
        Objective(
            name="county_splits",
            label="Whole counties",
            meaning="How many pieces the districts cut the counties into. A whole county is one piece.",
            formula="county pieces ÷ counties, where a piece is the part of one county in one district",
            unit="county pieces",
            measure=Measure.COUNTY_PIECES,
            line=lambda graph, districts: (0.0, 1 / graph.county_count),
            needs=_COUNTIES,
        ),
        Objective(
            name="efficiency_gap",
            label="Partisan fairness",
            meaning=(
                "The size of the efficiency gap: how many more votes one party wastes than the other, as a share "
                "of both parties' votes. A vote is wasted if it goes to a loser, or to a winner beyond half."
            ),
            formula="|EG|, where EG = (wasted Democratic − wasted Republican votes) ÷ two-party votes",
            unit="points of efficiency gap",
            measure=Measure.ABSOLUTE_GAP,
            line=lambda graph, districts: (0.0, 0.01),
            needs=_VOTES,
        ),
        Objective(
            name="favor_republicans",
            label="Republican advantage",
            meaning="The Republican share of all wasted votes. Lowering it favours Republicans.",
            formula="½ − EG",
            unit=_SIGNED_POINTS,
            measure=Measure.SIGNED_GAP,
            line=lambda graph, districts: (0.5, -0.01),
            needs=_VOTES,
        ),
        Objective(
            name="favor_democrats",
            label="Democratic advantage",
            meaning="The Democratic share of all wasted votes. Lowering it favours Democrats.",
            formula="½ + EG",
            unit=_SIGNED_POINTS,
            measure=Measure.SIGNED_GAP,
            line=lambda graph, districts: (0.5, 0.01),
            needs=_VOTES,
        ),
    )
}


def available_objectives(graph: UnitGraph) -> tuple[str, ...]:
    """The objectives that this graph has the data for."""
    return tuple(name for name, objective in OBJECTIVES.items() if objective.needs.is_met(graph))


def check_objectives(names: Sequence[str], graph: UnitGraph | None = None) -> None:
    """Raise `InputError` unless these objectives can be used together, on `graph` if one is given."""
    if not names:
        raise InputError(f"No objective was chosen. Choose from: {', '.join(OBJECTIVES)}.")
    for name in names:
        if name not in OBJECTIVES:
            raise InputError(f"There is no objective '{name}'. Choose from: {', '.join(OBJECTIVES)}.")
        if names.count(name) > 1:
            raise InputError(f"The objective '{name}' is listed twice. List it once.")
        if graph is not None and not OBJECTIVES[name].needs.is_met(graph):
            raise InputError(
                f"The objective '{name}' needs {OBJECTIVES[name].needs.description}, which these units lack. "
                f"Add that data, or choose from: {', '.join(available_objectives(graph))}."
            )
    from_votes = [name for name in names if OBJECTIVES[name].uses_votes]
    if len(from_votes) > 1:
        raise InputError(
            f"{first_few(from_votes)} all rest on the efficiency gap, so their weights cannot be told apart. "
            "Choose one of them."
        )
