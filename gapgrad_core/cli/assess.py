"""gapgrad assess: is a plan gerrymandered, which priorities account for it, and how much does it take?"""

import argparse
from dataclasses import fields
from pathlib import Path

from gapgrad_core.analysis.assess import assess
from gapgrad_core.analysis.records.assessment import Assessment
from gapgrad_core.analysis.settings import Settings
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
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.runs.file import save_run
from gapgrad_core.views.assessment_tables import explanations_table, retests_table
from gapgrad_core.views.assessment_text import (
    GAP_IS_A_BOUND,
    WEIGHT_IS_NO_MOTIVE,
    answer_lines,
    caveats,
    county_sentence,
    retest_sentence,
    seats_definition,
)
from gapgrad_core.views.finding_text import finding_precision, finding_rule
from gapgrad_core.views.rules_text import rules_sentences
from gapgrad_core.views.tables import values_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    neutral = ", ".join(name for name, objective in OBJECTIVES.items() if not objective.uses_votes)
    add = parser.add_argument_group("the question").add_argument
    add("--objectives", metavar="A,B", help=f"non-partisan ones (default: compactness), from: {neutral}")
    add("--sensitivity", action="store_true", help="retest the finding: other elections, swings, samplers, seeds")
    add_search_arguments(parser)
    add_sampler_arguments(parser)
    parser.add_argument("--out", type=Path, metavar="RUN", help="save the run, such as iowa.gapgrad")
    add_json_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    given = vars(arguments)
    settings = Settings(**{field.name: given[field.name] for field in fields(Settings) if field.name in given})
    check_writable(arguments.out)
    note_first_run()
    assessment = assess(study_from(arguments), settings, progress=StageReporter())
    if arguments.out:
        save_run(assessment, arguments.out)
        print_notes("saved", [str(arguments.out)])
    print_notes("warning", assessment.warnings)
    if arguments.json:
        print_json(assessment.to_dict())
    else:
        _print_assessment(assessment)


def _print_assessment(assessment: Assessment) -> None:
    study = assessment.study
    print(*answer_lines(assessment), sep="\n", end="\n\n")
    test = [finding_rule(), finding_precision(assessment.finding), county_sentence(assessment), *caveats(assessment)]
    print_paragraphs(f"THE TEST ({study.name}, plan {assessment.plan.name})", " ".join(test), seats_definition(study))
    print_paragraphs("EXPLANATIONS")
    print_table(*explanations_table(assessment))
    print()
    print_paragraphs(f"{GAP_IS_A_BOUND} {WEIGHT_IS_NO_MOTIVE}", "ALTERNATIVES")
    others = [mark.plan for mark in assessment.landmarks.values() if mark.plan in assessment.alternatives]
    print_table(*values_table(assessment.problem, [assessment.plan, *others]))
    print()
    print_paragraphs(rules_sentences(study, assessment.problem))
    if assessment.retests:
        print_paragraphs("SENSITIVITY", retest_sentence(assessment, assessment.retests), *assessment.retests.skipped)
        print_table(*retests_table(assessment.retests))
