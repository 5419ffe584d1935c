"""Assess 32 real plans whose origin is known, and compare the 44 plans of 2022 with the ALARM Project's figures.

Each plan's summary is kept on disk, so an interrupted run resumes. The labels are model-labelled, from general
knowledge: they are no findings of any court.
"""

import argparse
import csv
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.assessed import Summary, finding_summary, summary_of
from benchmarks.common import outside_data, print_hardware, print_markdown
from benchmarks.error_rates import record
from gapgrad_core.analysis.settings import EFFORTS, Settings
from gapgrad_core.districting.sampling.blind_graph import PAIR_CHOICES
from gapgrad_core.views.finding_text import finding_label, p_text, shift_text

CONTROL = "control"


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def leaning_gap(case: Summary) -> float:
    """The gap under the party that the plan's shift is toward."""
    return case["explanations"]["democrats" if case["shift"] > 0 else "republicans"]["gap"]


def case_row(case: Summary) -> list[str]:
    return [
        f"{case['state']} {case['plan']}",
        f"{case['label']} ({case['drawn_by']})",
        finding_label(case["kind"], case["party"]),
        shift_text(case["shift"]),
        p_text(case["p"]).removeprefix("p = "),
        f"{case['effective_size']:,.0f}",
        f"{case['county_pieces']:.0f} and {case['sample_county_pieces']:.0f}",
        f"{leaning_gap(case):.2f}" if "explanations" in case else "–",
        "–" if case.get("share_taken") is None else f"{case['share_taken']:.0%}",
        f"{case['cpu_seconds']:.0f}",
    ]


def counts_of(cases: Sequence[Summary]) -> dict[str, int]:
    partisan, controls = ([case for case in cases if (case["label"] == CONTROL) == side] for side in (False, True))
    return {
        "partisan": len(partisan),
        "found": sum(case["kind"] == "advantage" and case["party"] == case["label"] for case in partisan),
        "wrong_party": sum(case["party"] not in (None, case["label"]) for case in partisan),
        "controls": len(controls),
        "flagged": sum(case["kind"] == "advantage" for case in controls),
        "inconclusive": sum(case["kind"] == "inconclusive" for case in cases),
    }


def share_of_pairs(cases: Sequence[Summary], figure: Callable[[Summary], float]) -> float:
    """Of the pairs of a partisan plan and a control, those in which the first has the smaller figure."""
    sides = ([figure(case) for case in cases if (case["label"] == CONTROL) == side] for side in (False, True))
    return float(np.mean([partisan < control for partisan, control in product(*sides)]))


def print_alarm_comparison(find: Callable[[str], Summary]) -> None:
    published = rows_of(outside_data() / "published" / "alarm_50state_cd2020.csv")
    published = [row for row in published if (outside_data() / "precincts" / f"{row['state']}.zip").exists()]
    ours = [find(row["state"]) for row in published]
    theirs = [float(row["enacted"]) - float(row["sim_typical"]) for row in published]
    print_markdown(
        ["State", "Finding", "Shift", "ALARM's shift", "Effective size", "CPU seconds"],
        (
            [
                *(each["state"], finding_label(each["kind"], each["party"])),
                *(shift_text(each["shift"]), shift_text(shift)),
                *(f"{each['effective_size']:,.0f}", f"{each['cpu_seconds']:.0f}"),
            ]
            for each, shift in zip(ours, theirs, strict=True)
        ),
    )
    correlation = np.corrcoef([each["shift"] for each in ours], theirs)[0, 1]
    print(f"Over {len(ours)} plans of 2022, the shifts correlate at {correlation:.3f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--findings-only", action="store_true", help="skip the searches, and so the gaps")
    parser.add_argument("--no-alarm", action="store_true", help="skip the 44 plans of 2022")
    parser.add_argument("--effort", choices=EFFORTS, default="standard")
    parser.add_argument("--pair-choice", choices=PAIR_CHOICES, default=Settings.pair_choice, help="of the sampler")
    options = parser.parse_args()
    is_usual_sampler = options.pair_choice == Settings.pair_choice
    if not is_usual_sampler and not options.findings_only:
        parser.error("Another --pair-choice needs --findings-only.")
    find = partial(finding_summary, effort=options.effort, pair_choice=options.pair_choice)
    summarise = find if options.findings_only else partial(summary_of, effort=options.effort)
    cases: list[Summary] = []

    def assessed(row: dict[str, str]) -> list[str]:
        cases.append(row | summarise(row["state"], row["plan"], row["population"]))
        return case_row(cases[-1])

    print_hardware()
    header = ["Plan", "Label", "Finding", "Shift", "p", "Effective size", "County pieces: plan and sample"]
    print_markdown(
        [*header, "Gap", "Share taken", "CPU seconds"], map(assessed, rows_of(outside_data() / "casebook.csv"))
    )
    counts = counts_of(cases)
    print(
        "Advantage for the right party: {found} of {partisan} partisan plans. For the wrong party: {wrong_party}. "
        "Advantage: {flagged} of {controls} controls. Inconclusive: {inconclusive}.\n".format(**counts)
    )
    if options.effort == "standard" and is_usual_sampler:
        record("casebook", counts)
    if not options.findings_only:
        print(
            f"The partisan plan has the smaller gap in {share_of_pairs(cases, leaning_gap):.1%} of pairs, and takes "
            f"the larger share in {share_of_pairs(cases, lambda case: -(case['share_taken'] or 0)):.1%}.\n"
        )
    if not options.no_alarm:
        print_alarm_comparison(find)


if __name__ == "__main__":
    main()
