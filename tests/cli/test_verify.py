import json

from gapgrad_core import save_run
from gapgrad_core.cli import main
from tests.runs.samples import VERSION_1, analysed, edited, random_study, setting


def test_a_sound_run_passes_and_the_limits_are_printed(capsys):
    assert main(["verify", str(VERSION_1)]) == 0
    printed = capsys.readouterr().out
    assert "passed every check" in printed and "Not checked:" in printed and "FAILED" not in printed


def test_an_edited_run_exits_1_and_names_the_fault(tmp_path, capsys):
    path = tmp_path / "edited.gapgrad"
    path.write_bytes(edited(VERSION_1.read_bytes(), setting("result", "values", "perimeter", to=0.25)))
    assert main(["verify", str(path), "--json"]) == 1
    printed = capsys.readouterr()
    answer = json.loads(printed.out)
    assert answer["passed"] is False
    assert answer["faults"][0].startswith("The studied plan's perimeter is given as 0.25,")
    assert answer["faults"][0] in printed.err


def test_a_malformed_run_exits_1_and_another_file_2(tmp_path, capsys):
    path = tmp_path / "run.gapgrad"
    path.write_bytes(edited(VERSION_1.read_bytes(), setting("study", "plan", "district_of", 0, to=99)))
    assert main(["verify", str(path)]) == 1
    path.write_text("id,district")
    assert main(["verify", str(path)]) == 2
    assert "not a GapGrad run file" in capsys.readouterr().err


def test_rerun(tmp_path, capsys):
    save_run(analysed(random_study()), tmp_path / "run.gapgrad")
    assert main(["verify", str(tmp_path / "run.gapgrad"), "--rerun", "--workers", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["checks"][-1]["claim"].startswith("Repeating")
