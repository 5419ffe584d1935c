"""What to analyse and how hard to look."""

from collections.abc import Collection
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real

from gapgrad_core.cluster import dask_runner
from gapgrad_core.districting.coarsening.matching import MATCHINGS
from gapgrad_core.districting.model.objectives import OBJECTIVES, available_objectives, check_objectives
from gapgrad_core.districting.model.rules import Holds, tidy_holds
from gapgrad_core.districting.model.study import Study
from gapgrad_core.districting.sampling.blind_graph import COUNTY_SURCHARGE, PAIR_CHOICES
from gapgrad_core.errors import InputError
from gapgrad_core.inverse.solve import METHODS as INVERSE_METHODS
from gapgrad_core.parallel import LocalRunner, Runner

PRESETS = ("paper",)
SAMPLE_FREE_SCALES = ("relative", "raw")
SCALES = (*SAMPLE_FREE_SCALES, "attainable")
ENGINES = ("auto", "enumerate", "cbc", "search")
EFFORTS = ("quick", "standard", "thorough")
METHODS = {**INVERSE_METHODS, "stochastic": "Stochastic descent"}
INSTANT_METHODS = tuple(name for name in METHODS if name not in ("stochastic", "fw-early"))
"""The methods that can be rerun on the plans already found."""

PARTISAN_OBJECTIVES = tuple(name for name, objective in OBJECTIVES.items() if objective.is_partisan)

USUAL_CAP = 0.005
"""The population tolerance of most published redistricting simulations."""
LEGISLATURE_CAP = 0.05
AUTOMATIC_BASELINE = 200
SAMPLER_SETTINGS = ("county_surcharge", "pair_choice")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Options for `analyze` and `assess`. None means "choose what suits the study"."""

    preset: str | None = None
    """"paper" stops at the coarsened ensemble, on the raw scale, and the studied plan is no candidate."""
    objectives: tuple[str, ...] | None = None
    scale: str | None = None
    max_deviation: float | None = None
    """Makes population a constraint instead of an objective. 0.005 is ±0.5%."""
    hold: Holds | None = None
    """Rules that every rival keeps: NAME, for no worse than the studied plan, or NAME=LIMIT, in natural units."""
    method: str = "pgd-a"
    engine: str = "auto"
    """How forward problems are solved. "search" searches even where the graph could be enumerated."""
    effort: str = "standard"
    ensemble: int = 64
    rounds: int = 3
    matching: str = "random"
    boosted: bool = False
    independent: bool = False
    """Also solve each coarsening alone, and report the mean and spread of the weights."""
    growing: bool = False
    """Give stochastic descent an ensemble of k graphs at iteration k."""
    range_tolerance: float = 0.005
    """Weight ranges cover all weights whose gap is within this share of the plan's score of the best."""
    second_analysis: str | None = None
    """An objective that favours a party: analyse again with it as the partisan objective."""
    baseline: int | None = None
    """How many party-blind plans to sample. By default, none unless an objective favours a party."""
    county_surcharge: float = COUNTY_SURCHARGE
    """How firmly party-blind plans keep counties whole: from 0, which ignores them, to 1."""
    pair_choice: str = PAIR_CHOICES[0]
    """Which districts the sampler redraws: any two neighbours alike, or with "cut_edges", long borders more often."""
    sensitivity: bool = False
    seed: int = 0
    workers: int | None = None
    scheduler: str | None = None
    """The address of a Dask scheduler."""

    def __post_init__(self) -> None:
        if self.objectives is not None:
            names = self.objectives.split(",") if isinstance(self.objectives, str) else self.objectives
            object.__setattr__(self, "objectives", tuple(name.strip() for name in names))
            check_objectives(self.objectives)
        if self.hold is not None:
            object.__setattr__(self, "hold", tidy_holds(self.hold))
        check_choice("preset", self.preset, PRESETS, optional=True)
        check_choice("scale", self.scale, SCALES, optional=True)
        check_choice("second analysis", self.second_analysis, PARTISAN_OBJECTIVES, optional=True)
        check_choice("method", self.method, METHODS)
        check_choice("engine", self.engine, ENGINES)
        check_choice("effort", self.effort, EFFORTS)
        check_choice("pair choice", self.pair_choice, PAIR_CHOICES)
        check_choice("matching", self.matching, MATCHINGS)
        for name, least in (("ensemble", 1), ("rounds", 0), ("seed", 0), ("workers", 1), ("baseline", 0)):
            number = getattr(self, name)
            if number is None and name in ("workers", "baseline"):
                continue
            if not isinstance(number, Integral) or number < least:
                raise InputError(f"The setting '{name}' is {number}. Give a whole number, {least} or more.")
        _check_share("maximum deviation", self.max_deviation)
        _check_share("range tolerance", self.range_tolerance)
        surcharge = self.county_surcharge
        if isinstance(surcharge, bool) or not isinstance(surcharge, Real) or not 0 <= surcharge <= 1:
            raise InputError(
                f"The county surcharge is {surcharge!r}. Give a number from 0, which ignores counties, "
                "to 1, which keeps them whole most firmly."
            )
        self._check_combinations()

    def _check_combinations(self) -> None:
        if self.max_deviation is not None and "population" in (self.objectives or ()):
            raise InputError(
                "With a maximum deviation, population is a constraint and cannot also be an objective. "
                "Remove 'population' from the objectives, or remove the maximum deviation."
            )
        if self.method == "fw-early" and self.engine != "cbc":
            raise InputError("The method 'fw-early' stops CBC's solves early, so it needs the engine 'cbc'.")
        if self.method == "stochastic" and self.engine == "cbc":
            raise InputError("Stochastic descent enumerates its coarse graphs. Use the engine 'auto'.")
        if self.growing and self.method != "stochastic":
            raise InputError("Growing ensembles belong to stochastic descent. Choose the method 'stochastic' too.")
        if self.independent and self.method == "stochastic":
            raise InputError("Independent solves and stochastic descent are rival estimates. Choose one of them.")
        if self.preset == "paper" and self.engine == "search":
            raise InputError("The paper's preset does not search. Choose another engine, or remove the preset.")
        if self.method.endswith("-relative") and self.scale not in (None, "relative"):
            raise InputError(f"The method '{self.method}' minimises the relative loss. Use the scale 'relative'.")

    def arguments(self) -> tuple[str, ...]:
        """The options of `gapgrad analyze` that give this answer. Where the work runs is left out."""
        words: list[str] = []
        for field in fields(self):
            value, flag = getattr(self, field.name), "--" + field.name.replace("_", "-")
            if value is True:
                words.append(flag)
            elif (value != field.default and field.name not in ("workers", "scheduler")) or field.name == "seed":
                words += [flag, (",".join(value) or "none") if isinstance(value, tuple) else str(value)]
        return tuple(words)

    def resolved(self, study: Study) -> "Settings":
        """These settings with the objectives, scale, cap and baseline decided for this study."""
        study.required_plan()
        cap = self.max_deviation
        wants_cap = study.level == "precinct" and self.preset is None
        if cap is None and wants_cap and "population" not in (self.objectives or ()):
            cap = default_cap(study)
        objectives = self.objectives or default_objectives(study, capped=cap is not None)
        check_objectives(objectives, study.graph)
        if self.second_analysis:
            check_objectives([self.second_analysis], study.graph)
        favours_a_party = any(OBJECTIVES[name].is_partisan for name in objectives)
        raw_by_default = self.preset == "paper" and not self.method.endswith("-relative")
        return replace(
            self,
            objectives=objectives,
            max_deviation=cap,
            scale=self.scale or ("raw" if raw_by_default else "relative"),
            baseline=(AUTOMATIC_BASELINE if favours_a_party else 0) if self.baseline is None else self.baseline,
        )


def default_cap(study: Study) -> float:
    """The chamber's usual cap, or the plan's own deviation if that is larger and no artefact of divided units."""
    plan = study.required_plan()
    usual = USUAL_CAP if study.chamber in (None, "congress") else LEGISLATURE_CAP
    if study.approximate:
        return usual
    own = float(OBJECTIVES["population"].value(study.graph, plan.district_of, plan.districts))
    return max(USUAL_CAP if study.chamber_inferred else usual, own)


def assessment_cap(study: Study) -> float:
    """`default_cap`, for a chamber that was only inferred too. Where none is known, the plan's own deviation counts."""
    return default_cap(replace(study, chamber_inferred=False, approximate=study.approximate and bool(study.chamber)))


def population_hold(study: Study) -> str:
    """`assessment_cap` as a rule, in people."""
    people = assessment_cap(study) * study.graph.total_population / study.required_plan().districts
    return f"population={people:.12g}"


def default_objectives(study: Study, capped: bool) -> tuple[str, ...]:
    """Balance unless it is capped, one compactness measure, and fairness where there are votes."""
    available = available_objectives(study.graph)
    wanted = ("population", "perimeter" if "perimeter" in available else "cut_edges", "efficiency_gap")
    return tuple(name for name in wanted if name in available and not (capped and name == "population"))


def open_runner(settings: Settings) -> AbstractContextManager[Runner]:
    return dask_runner(settings.scheduler) if settings.scheduler else nullcontext(LocalRunner(settings.workers))


def check_choice(setting: str, choice: str | None, choices: Collection[str], optional: bool = False) -> None:
    if choice not in choices and not (optional and choice is None):
        raise InputError(f"There is no {setting} '{choice}'. Choose from: {', '.join(choices)}.")


def _check_share(setting: str, share: float | None) -> None:
    if share is not None and not 0 <= share < float("inf"):
        raise InputError(f"The {setting} is {share}. Give a share of zero or more, such as 0.005 for 0.5%.")
