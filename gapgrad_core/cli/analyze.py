"""gapgrad analyze: the weights that best explain a plan, its gap, and the maps that beat it."""

import argparse
from dataclasses import fields
from pathlib import Path

from gapgrad_core.analysis.analyze import analyze
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.analysis.rivals.by_cbc import estimate_cbc_seconds
from gapgrad_core.analysis.settings import METHODS, PARTISAN_OBJECTIVES, PRESETS, SCALES, Settings
from gapgrad_core.cli.inputs import add_input_arguments, study_from
from gapgrad_core.cli.output import (
    StageReporter,
    add_json_argument,
    print_json,
    print_notes,
    print_paragraphs,
    print_table,
)
from gapgrad_core.cli.searching import add_sampler_arguments, add_search_arguments, check_writable, note_first_run
from gapgrad_core.districting.coarsening.matching import MATCHINGS
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.runs.file import save_run
from gapgrad_core.views.baseline_text import (
    baseline_sentences,
    method_sentences,
    sensitivity_sentences,
    sensitivity_table,
)
from gapgrad_core.views.tables import values_table, weights_table
from gapgrad_core.views.verdict import estimate_sentence, verdict
from gapgrad_core.views.words import duration_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add = parser.add_argument_group("the question").add_argument
    add("--objectives", metavar="A,B,C", help=f"from: {', '.join(OBJECTIVES)}")
    add(
        "--scale",
        choices=SCALES,
        help="divide by the plan's own values (the default), by 1, or by the attainable range",
    )
    add("--preset", choices=PRESETS, help="the paper's run: coarse graphs alone, on the raw scale")
    add("--method", choices=METHODS, default=Settings.method, help="the inverse method (default: %(default)s)")
    add(
        "--range-tolerance",
        type=float,
        default=Settings.range_tolerance,
        metavar="SHARE",
        help="weight ranges cover gaps this close to the best (default: %(default)s)",
    )
    add_search_arguments(parser)
    add_sampler_arguments(parser)

    add = parser.add_argument_group("coarsening").add_argument
    add("--ensemble", type=int, default=Settings.ensemble, metavar="N", help="coarse graphs (default: %(default)s)")
    add("--rounds", type=int, default=Settings.rounds, metavar="N", help="rounds of matching (default: %(default)s)")
    add("--matching", choices=MATCHINGS, default=Settings.matching, help="how units pair (default: %(default)s)")
    add("--boosted", action="store_true", help="steer each coarsening away from the earlier ones")
    add("--independent", action="store_true", help="also solve each coarsening alone, for a mean and spread")
    add("--growing", action="store_true", help="give stochastic descent k graphs at iteration k")

    add = parser.add_argument_group("further evidence").add_argument
    add("--second-analysis", choices=PARTISAN_OBJECTIVES, help="analyse again with this as the partisan objective")
    add("--baseline", type=int, metavar="N", help="compare with N party-blind plans")
    add("--sensitivity", action="store_true", help="rerun under other elections, measures, tolerances and seeds")

    parser.add_argument("--out", type=Path, metavar="RUN", help="save the run, such as iowa.gapgrad")
    add_json_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    settings = Settings(**{field.name: getattr(arguments, field.name) for field in fields(Settings)})
    check_writable(arguments.out)
    note_first_run()
    study = study_from(arguments)
    if settings.engine == "cbc":
        print_notes("note", [f"CBC will take {duration_text(estimate_cbc_seconds(study, settings))}."])
    result = analyze(study, settings, progress=StageReporter())
    if arguments.out:
        save_run(result, arguments.out)
        print_notes("saved", [str(arguments.out)])
    payload = result.to_dict()
    print_notes("warning", payload["warnings"])
    if result.second:
        further = [warning for warning in result.second.warnings if warning not in result.warnings]
        print_notes("warning (second analysis)", further)
    if arguments.json:
        print_json(payload)
    else:
        _print_result(result)
        if result.best_alternative and not result.baseline and study.graph.dem is not None:
            print_paragraphs("Some map beats nearly every real plan. To test for a gerrymander, run 'gapgrad assess'.")


def _print_result(result: Result) -> None:
    found = verdict(result)
    print_paragraphs(f"{result.study.name}, plan {result.plan.name}", found.headline, *found.paragraphs)
    print_table(*weights_table(result))
    print()
    print_table(*values_table(result.problem, [result.plan, *result.alternatives[:4]]))
    print()
    if result.estimate:
        print_paragraphs(estimate_sentence(result, result.estimate))
    if result.baseline:
        print_paragraphs("PARTY-BLIND BASELINE", *baseline_sentences(result), *method_sentences(result))
    if result.sensitivity:
        print_paragraphs("SENSITIVITY", *sensitivity_sentences(result.sensitivity))
        print_table(*sensitivity_table(result.sensitivity))
        print()
    if result.second:
        print_paragraphs("SECOND ANALYSIS", *(each.explanation for each in result.second.trivial))
        _print_result(result.second)
