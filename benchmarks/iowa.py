"""The default analysis of Iowa: its gap, its time and its memory, on several seeds."""

import argparse
import time

from benchmarks.common import peak_megabytes, print_hardware, print_markdown, timed
from gapgrad_core import Result, Settings, analyze, load, reweigh
from gapgrad_core.analysis.settings import EFFORTS
from gapgrad_core.analysis.warm_up import warm_up


def row(plan: str, effort: str, seed: int) -> list[object]:
    start = time.perf_counter()
    partials: list[float] = []

    def note(result: Result) -> None:
        partials.append(time.perf_counter() - start)

    result = analyze(load("IA", plan=plan), Settings(effort=effort, seed=seed), on_partial=note)
    seconds = time.perf_counter() - start
    changes = [timed(lambda: reweigh(result, scale="raw"))[1], timed(lambda: reweigh(result, method="fw"))[1]]
    best = result.best_alternative
    return [
        seed,
        f"{result.gap:.5f}",
        ", ".join(f"{weight:.3f}" for weight in result.weights.values()),
        "none" if best is None else "on all three" if best.better_on_all else "with a tie",
        f"{partials[0]:.1f}",
        f"{seconds:.1f}",
        f"{max(changes):.2f}",
        f"{peak_megabytes():.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plan", default="enacted-2022")
    parser.add_argument("--effort", choices=EFFORTS, default="standard")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(5))
    arguments = parser.parse_args()
    print_hardware()
    warm_up()
    header = ["Seed", "Gap", "Weights", "Beaten", "First result, s", "Seconds", "New scale or method, s", "Peak MB"]
    print_markdown(header, (row(arguments.plan, arguments.effort, seed) for seed in arguments.seeds))


if __name__ == "__main__":
    main()
