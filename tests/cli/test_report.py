from gapgrad_core import save_run
from gapgrad_core.cli import main
from gapgrad_core.runs.file import run_bytes
from tests.runs.samples import VERSION_1, analysed, edited, random_study, setting


def small_result():
    return analysed(random_study(centroid=None), objectives="population")


def test_the_ending_chooses_the_kind_and_the_front_matter_is_used(tmp_path):
    save_run(small_result(), tmp_path / "run.gapgrad")
    front = ["--title", "My title", "--author", "My firm", "--caption", "A court", "--caption", "A v. B"]
    for name, start in (("a.PDF", b"%PDF"), ("a.docx", b"PK"), ("a.html", b"<!DOCTYPE")):
        assert main(["report", str(tmp_path / "run.gapgrad"), "--out", str(tmp_path / name), *front]) == 0
        assert (tmp_path / name).read_bytes().startswith(start)
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("My title", "My firm", "A court<br>A v. B"))


def test_another_ending_is_bad_input(tmp_path, capsys):
    assert main(["report", str(VERSION_1), "--out", str(tmp_path / "a.txt")]) == 2
    assert ".pdf, .docx or .html" in capsys.readouterr().err
    assert not (tmp_path / "a.txt").exists()


def test_the_report_of_an_edited_run_says_so_before_its_findings(tmp_path, capsys):
    path = tmp_path / "run.gapgrad"
    path.write_bytes(edited(run_bytes(small_result()), setting("result", "fit", "gap", to=0.123)))
    assert main(["report", str(path), "--out", str(tmp_path / "a.html")]) == 1
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.index("This run failed verification") < page.index("12.3%")
    assert "is given as 0.123" in capsys.readouterr().err
