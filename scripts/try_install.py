"""Install GapGrad outside the checkout, from a wheel and from a git URL, and use it as a new user would."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.browser import Visitor, chromium, dashboard

ROOT = Path(__file__).resolve().parent.parent


def run(*words: object, folder: Path) -> str:
    return subprocess.run(list(map(str, words)), cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def snapshot(folder: Path) -> str:
    """The git URL of the working tree as it stands, committed or not."""
    repository = folder / "gapgrad.git"
    run("git", "init", "--quiet", "--bare", repository, folder=folder)
    git = ("git", "--git-dir", repository, "--work-tree", ROOT, "-c", "user.name=GapGrad", "-c", "user.email=")
    run(*git, "add", "--all", folder=ROOT)
    run(*git, "commit", "--quiet", "--no-gpg-sign", "--message", "Snapshot", folder=ROOT)
    return f"git+{repository.as_uri()}"


def try_out(programs: Path, folder: Path) -> None:
    words = ("analyze", "--state", "IA", "--plan", "enacted-2022", "--preset", "paper", "--ensemble", 2, "--json")
    answer = json.loads(run(programs / "gapgrad", *words, folder=folder))
    assert round(answer["values"]["perimeter"], 4) == 0.6385, answer["values"]
    home = run(programs / "python", "-c", "import gapgrad_core; print(gapgrad_core.__file__)", folder=folder)
    assert home.startswith(str(programs.parent)), f"gapgrad_core was imported from {home}"
    with dashboard(folder, programs / "gapgrad") as address, chromium() as browser:
        visitor = Visitor(browser, address)
        visitor.open("Compare?state=IA")
        visitor.see("372% more efficiency gap")
        assert not visitor.strays, visitor.strays


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        programs = folder / "venv" / "bin"
        run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT, folder=folder)
        run(sys.executable, "-m", "venv", programs.parent, folder=folder)
        for source, options in (
            (next(folder.glob("*.whl")), ()),
            (snapshot(folder), ("--no-deps", "--force-reinstall")),
        ):
            run(programs / "pip", "install", "--quiet", "--no-compile", *options, source, folder=folder)
            try_out(programs, folder)
            print(f"Works when installed from {source}")


if __name__ == "__main__":
    main()
