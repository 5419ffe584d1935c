"""The one way to run CBC on a PuLP problem.

PuLP's own driver cannot be cancelled, reads eight digits, and calls some unfinished solves optimal. So PuLP writes the
model, and this module runs the CBC that PuLP ships and reads its binary solution.
"""

import math
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum
from pathlib import Path

import numpy as np
import pulp

from gapgrad_core.arrays import Floats
from gapgrad_core.control import checkpoint
from gapgrad_core.errors import SolverError

_CBC = os.path.normpath(pulp.PULP_CBC_CMD.pulp_cbc_path)
_POLL_SECONDS = 0.05
# CBC's tolerances are absolute, so a small objective is magnified until its largest coefficient is about this.
_OBJECTIVE_SIZE = 1024
# By default CBC discards solutions that improve on its incumbent by less than 1e-5.
_NO_GAP = ("-ratio", "0", "-allow", "0", "-increment", "1e-9")

# Standard input is a pipe held by this process. When it closes, even through SIGKILL, the files and CBC go too.
_GUARD = """
folder=$1; shift
exec 3<&0
"$@" </dev/null & solver=$!
(read -r _ <&3; rm -rf "$folder"; kill -9 $solver) >/dev/null 2>&1 & watcher=$!
wait $solver; status=$?
kill $watcher 2>/dev/null; wait
exit $status
"""


class Outcome(Enum):
    OPTIMAL = "optimal"
    """Proved best, with no gap allowed."""
    STOPPED = "stopped"
    """A limit was reached with a solution that is not proved best."""
    NO_SOLUTION = "no solution"
    """A limit was reached before any solution was found."""
    INFEASIBLE = "infeasible"
    """Proved to have no solution, or none as good as the cutoff."""
    UNBOUNDED = "unbounded"
    """The linear relaxation is unbounded."""

    @property
    def has_solution(self) -> bool:
        return self in (Outcome.OPTIMAL, Outcome.STOPPED)


def linear(variables: Sequence[pulp.LpVariable], coefficients: Floats) -> pulp.LpAffineExpression:
    """The sum of distinct variables times their coefficients."""
    return pulp.LpAffineExpression([term for term in zip(variables, coefficients.tolist(), strict=True) if term[1]])


def solve_with_cbc(
    problem: pulp.LpProblem,
    *,
    time_limit: float | None = None,
    node_limit: int | None = None,
    cutoff: float | None = None,
    warm_start: bool = False,
    options: Sequence[str] = (),
) -> Outcome:
    """Solve `problem`. If there is a solution, set each variable's value and each constraint's dual, `pi`.

    Solutions with an objective worse than `cutoff` are ignored. `warm_start` begins from the variables' present values.
    `options` are further words for CBC's command line. Threads may solve different problems at once.
    """
    checkpoint()
    objective = pulp.LpAffineExpression(problem.objective)
    factor = problem.sense * _magnification(objective)
    words = ["model.mps", *_NO_GAP, *options]
    if time_limit is not None:
        words += ["-timeMode", "elapsed", "-seconds", str(time_limit)]
    if node_limit is not None:
        words += ["-maxNodes", str(node_limit)]
    if cutoff is not None:
        words += ["-cutoff", str(factor * (cutoff - objective.constant))]

    with tempfile.TemporaryDirectory(prefix="gapgrad-cbc-") as name:
        folder = Path(name)
        variables = _write_model(problem, factor * objective, folder / "model.mps")
        if warm_start:
            _write_start(variables, folder / "start.txt")
            words += ["-mipstart", "start.txt"]
        started = time.monotonic()
        log = _run([*words, "-solve", "-solution", "status.txt", "-saveSolution", "solution.bin"], folder)
        out_of_time = time_limit is not None and time.monotonic() - started >= time_limit
        outcome = _read_outcome(folder / "status.txt", log, out_of_time)
        if outcome.has_solution:
            _read_solution(folder / "solution.bin", variables, problem.constraints(), factor)

    # CBC applies its cutoff only while it branches.
    if outcome.has_solution and cutoff is not None and problem.sense * (objective.value() - cutoff) > 0:
        return Outcome.INFEASIBLE if outcome is Outcome.OPTIMAL else Outcome.NO_SOLUTION
    return outcome


def _magnification(objective: pulp.LpAffineExpression) -> float:
    largest = max(map(abs, objective.values()), default=0)
    return 2.0 ** max(0, math.floor(math.log2(_OBJECTIVE_SIZE / largest))) if largest else 1.0


def _write_model(problem: pulp.LpProblem, minimised: pulp.LpAffineExpression, path: Path) -> list[pulp.LpVariable]:
    """Write the problem as a minimisation, and return its variables in CBC's order."""
    problem.checkDuplicateVars()
    written = problem.copy()
    written.sense = pulp.LpMinimize
    # CBC rejects bounds on a variable that appears nowhere else, so the objective names them all.
    written.objective = pulp.LpAffineExpression([(each, minimised.get(each, 0)) for each in problem.variables()])
    return list(written.writeMPS(str(path), rename=True)[0])


def _write_start(variables: Sequence[pulp.LpVariable], path: Path) -> None:
    lines = [f"{column} X{column:07d} {variable.varValue or 0}" for column, variable in enumerate(variables)]
    path.write_text("\n".join(["Stopped - objective value 0", *lines, ""]))


def _run(words: Sequence[str], folder: Path) -> str:
    """Run CBC inside `folder`, so that its command line holds no path, and return its log."""
    guarded = os.name == "posix"
    command = ["/bin/sh", "-c", _GUARD, "sh", str(folder), _CBC, *words] if guarded else [_CBC, *words]
    watched, held = os.pipe()
    with open(watched, "rb") as watched_end, open(held, "wb") as lifeline:  # noqa: PTH123
        process = subprocess.Popen(
            command,
            cwd=folder,
            stdin=watched_end,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        with process:
            try:
                log = _wait_for_log(process)
            finally:
                lifeline.close()
                if not guarded:
                    process.kill()
    if process.returncode:
        raise SolverError(_failure(f"ended with code {process.returncode}", log))
    return log


def _wait_for_log(process: subprocess.Popen[bytes]) -> str:
    while True:
        with suppress(subprocess.TimeoutExpired):
            return process.communicate(timeout=_POLL_SECONDS)[0].decode(errors="replace")
        checkpoint()


def _read_outcome(path: Path, log: str, out_of_time: bool) -> Outcome:
    status = path.read_text().partition("\n")[0] if path.exists() else ""
    if status.startswith("Optimal"):
        return Outcome.STOPPED if out_of_time else Outcome.OPTIMAL
    if status.startswith(("Infeasible", "Integer infeasible")):
        # When time runs out in preprocessing, CBC says that the problem is infeasible.
        return Outcome.NO_SOLUTION if out_of_time else Outcome.INFEASIBLE
    if status.startswith("Unbounded"):
        return Outcome.UNBOUNDED
    if status.startswith("Stopped"):
        has_incumbent = "no integer solution" not in status and "Objective value:" in log
        return Outcome.STOPPED if has_incumbent else Outcome.NO_SOLUTION
    raise SolverError(_failure("gave no answer", log))


def _read_solution(
    path: Path, variables: Sequence[pulp.LpVariable], constraints: Sequence[pulp.LpConstraint], factor: float
) -> None:
    """The file holds two counts, the objective, then row values, row duals, column values and reduced costs."""
    content = path.read_bytes()
    rows, columns = np.frombuffer(content, np.intc, count=2)
    _, duals, values, _ = np.split(np.frombuffer(content, np.float64, offset=16), [rows, 2 * rows, 2 * rows + columns])
    for variable, value in zip(variables, values.tolist(), strict=True):
        variable.varValue = float(round(value)) if variable.cat == pulp.LpInteger else value
    for constraint, dual in zip(constraints, duals.tolist(), strict=True):
        constraint.pi = dual / factor


def _failure(what: str, log: str) -> str:
    last_lines = " ".join(log.strip().splitlines()[-3:])
    return f"CBC {what}. Check the model for very large or very small numbers. Its last words: {last_lines}"
