"""The server's job queue as one visitor sees it: progress, a place in line, and a way to cancel."""

import threading
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from gapgrad_core.analysis.warm_up import warm_up
from gapgrad_core.dashboard import address
from gapgrad_core.dashboard.jobs import Job, JobQueue
from gapgrad_core.dashboard.text import plain

_POLL_SECONDS = 0.5
_SERVER = "the server itself"


@st.cache_resource(show_spinner=False)
def _queue() -> JobQueue:
    queue = JobQueue()

    def stop_with_the_server() -> None:
        threading.main_thread().join()
        queue.stop_all()

    threading.Thread(target=stop_with_the_server, daemon=True).start()
    queue.submit(_SERVER, "warm-up", "Loading the solvers", lambda job: warm_up())
    return queue


def _visitor() -> str:
    context = get_script_run_ctx()
    assert context is not None
    return context.session_id


def submit(key: str, label: str, work: Callable[[Job], Any]) -> Job:
    return _queue().submit(_visitor(), key, label, work)


def find(key: str) -> Job | None:
    return _queue().find(_visitor(), key)


def show_progress(job: Job) -> None:
    """Follow an active job, and redraw the page whenever it has something new to show."""
    shown = job.output

    @st.fragment(run_every=_POLL_SECONDS)
    def follow() -> None:
        if not job.is_active or job.output is not shown or find(job.key) is not job:
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(min(1.0, job.share_done), plain(_state_of(job)))
            st.button("Cancel", key=f"cancel:{job.key}", on_click=_cancel, args=(job,))

    follow()


def show_my_jobs() -> None:
    """In the sidebar, so that a run can be followed from any page."""

    @st.fragment(run_every=4 * _POLL_SECONDS)
    def follow() -> None:
        for job in _queue().active_for(_visitor()):
            st.progress(min(1.0, job.share_done), plain(job.label + (" (queued)" if job.status == "queued" else "")))
            st.button("Stop this run", key=f"stop:{job.key}", on_click=_cancel, args=(job,), type="tertiary")

    with st.sidebar, st.container():
        if _queue().active_for(_visitor()):
            follow()


def _state_of(job: Job) -> str:
    position = _queue().position(job)
    if position:
        return f"Waiting for other runs to finish: number {position} in the queue"
    warming_up = _queue().active_for(_SERVER) and job.output is None
    return "Loading the solvers. The very first time, they take a minute to compile." if warming_up else job.stage


def _cancel(job: Job) -> None:
    # A reloaded page is a new visitor, and the one it replaces must not keep the job alive.
    _queue().withdraw(
        _visitor(), job, lambda other: not Runtime.exists() or Runtime.instance().is_active_session(other)
    )
    address.write(**{address.RUN: None})
    st.session_state["cancelled"] = job.key
