"""gapgrad verify: recheck a saved run."""

import argparse
import sys

from gapgrad_core.cli.output import StageReporter, add_json_argument, print_json
from gapgrad_core.runs.verify import Verification, verify_run

FAILED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="RUN", help="a .gapgrad file")
    parser.add_argument("--rerun", action="store_true", help="also repeat the whole analysis, and compare")
    parser.add_argument("--workers", type=int, metavar="N", help="cores for --rerun (default: all)")
    add_json_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.rerun:
        from gapgrad_core.runs.rerun import verify_by_rerun  # The plain check must not load the search.

        verification = verify_by_rerun(arguments.file, arguments.workers, StageReporter())
    else:
        verification = verify_run(arguments.file)
    if arguments.json:
        print_json(verification.to_dict())
    else:
        _print(verification)
    if verification.passed:
        return 0
    print(f"gapgrad: the run failed verification. {verification.faults[0]}", file=sys.stderr)
    return FAILED


def _print(verification: Verification) -> None:
    for check in verification.checks:
        print(f"{'FAILED' if check.faults else 'ok':6}  {check.claim}")
        for fault in check.faults:
            print(f"        - {fault}")
    limits = {"Checked only with --rerun": verification.needs_rerun, "Not checked": verification.unchecked}
    for heading, sentences in limits.items():
        if sentences:
            print(f"\n{heading}:", *sentences, sep="\n- ")
    if verification.fingerprint:
        print(f"\nFingerprint: {verification.fingerprint}")
    print("\nThe run passed every check." if verification.passed else "\nThe run FAILED verification.")
