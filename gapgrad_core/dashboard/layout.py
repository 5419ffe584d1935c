"""The frame around every page: its title, the navigation, and a guard that keeps tracebacks from the browser."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, NoReturn

import streamlit as st

from gapgrad_core.dashboard import address
from gapgrad_core.dashboard.jobs import UNEXPECTED
from gapgrad_core.dashboard.text import plain
from gapgrad_core.errors import InputError, SolverError


class Page(NamedTuple):
    file: str
    label: str
    icon: str


PAGES = {
    "home": Page("app.py", "Home", "home"),
    "analyse": Page("pages/1_Analyse.py", "Analyse a plan", "analytics"),
    "explore": Page("pages/2_Explore.py", "Explore the state", "map"),
    "what_if": Page("pages/3_What_if.py", "What if", "tune"),
    "edit": Page("pages/4_Edit.py", "Edit the plan", "edit"),
    "compare": Page("pages/5_Compare.py", "Compare plans", "compare"),
    "upload": Page("pages/6_Upload.py", "Upload files", "upload"),
    "evidence": Page("pages/7_Evidence.py", "Evidence", "balance"),
    "report": Page("pages/8_Report.py", "Report and runs", "description"),
    "methods": Page("pages/9_Methods.py", "Methods", "route"),
    "lesson": Page("pages/10_Lesson.py", "Lesson", "school"),
}

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 3rem 3rem 5rem; max-width: 1500px; }
[data-testid="stCaptionContainer"] { opacity: 0.85; }
.gapgrad-table { overflow-x: auto; }
.gapgrad-table table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 0.95rem; }
.gapgrad-table :is(th, td) { padding: 0.3rem 0.6rem; text-align: left; border-bottom: 1px solid #88888844; }
.gapgrad-table th { border-bottom-color: #888888; vertical-align: bottom; }
</style>"""


@contextmanager
def page(name: str, title: str | None = None) -> Iterator[None]:
    """Set up a page. Each does so itself, since a link can open any page first."""
    st.set_page_config(page_title=f"{PAGES[name].label} · GapGrad", layout="wide", initial_sidebar_state=240)
    st.html(_STYLE)
    with st.sidebar:
        for other in PAGES:
            link(other)
    st.title(title or PAGES[name].label, anchor=False)
    with guard():
        # Imported late, so that the frame is on screen while the solvers load.
        from gapgrad_core.dashboard.progress import show_my_jobs

        show_my_jobs()
    with guard():
        yield


@contextmanager
def guard() -> Iterator[None]:
    """Show a failure as a sentence. A fragment needs a guard of its own."""
    try:
        yield
    except (InputError, SolverError) as error:
        st.error(plain(str(error)))
    except Exception:
        logging.getLogger("gapgrad").exception("A page failed")
        st.error(UNEXPECTED)


def link(name: str, label: str | None = None, **changes: object) -> None:
    """A link to a page, with the present choices and these changes."""
    target = PAGES[name]
    icon = f":material/{target.icon}:"
    st.page_link(target.file, label=label or target.label, icon=icon, query_params=address.current(**changes))


def go_to(name: str, **parameters: object) -> NoReturn:
    """Open a page with these parameters alone."""
    st.switch_page(PAGES[name].file, query_params={key: str(value) for key, value in parameters.items()})
