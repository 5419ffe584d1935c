import threading
import time

import pytest

from gapgrad_core.control import checkpoint
from gapgrad_core.dashboard.jobs import UNEXPECTED, JobQueue
from gapgrad_core.errors import InputError


class Gate:
    """Work that waits until it is let through or cancelled."""

    def __init__(self):
        self.open, self.starts, self.ended = threading.Event(), 0, threading.Event()

    def __call__(self, job):
        self.starts += 1
        try:
            while not self.open.wait(0.005):
                checkpoint()
        finally:
            self.ended.set()
        return job.key


@pytest.fixture
def queue():
    jobs = JobQueue(lanes=1)
    yield jobs
    jobs.stop_all()


def finished(job):
    for _ in range(6000):
        if not job.is_active:
            break
        time.sleep(0.01)
    return job


def test_jobs_wait_in_order_with_a_visible_place(queue):
    gates = [Gate() for _ in range(3)]
    jobs = [queue.submit(f"visitor {number}", f"job {number}", "", gate) for number, gate in enumerate(gates)]
    assert [queue.position(job) for job in jobs] == [0, 1, 2]
    gates[0].open.set()
    assert finished(jobs[0]).output == "job 0"
    assert [queue.position(job) for job in jobs] == [0, 0, 1]


def test_identical_work_is_done_once_for_everyone(queue):
    gate = Gate()
    job = queue.submit("ann", "same", "", gate)
    assert queue.submit("bob", "same", "", gate) is job
    gate.open.set()
    assert queue.submit("cy", "same", "", gate) is finished(job)
    assert gate.starts == 1


def test_nobody_can_cancel_or_follow_anothers_run(queue):
    gate = Gate()
    job = queue.submit("ann", "same", "", gate)
    assert queue.find("eve", "same") is None
    queue.withdraw("eve", job, is_present=lambda visitor: False)
    queue.submit("bob", "same", "", gate)
    queue.withdraw("bob", job)
    assert queue.active_for("bob") == []
    gate.open.set()
    assert finished(job).status == "done"


def test_the_last_visitor_present_stops_the_work_and_frees_its_lane(queue):
    gate = Gate()
    job = queue.submit("gone", "slow", "", gate)
    queue.submit("ann", "slow", "", gate)
    following = queue.submit("bob", "quick", "", lambda job: 7)
    queue.withdraw("ann", job, is_present=lambda visitor: visitor != "gone")
    assert finished(following).output == 7
    assert (job.status, job.output, gate.ended.is_set()) == ("cancelled", None, True)


@pytest.mark.parametrize(
    ("error", "shown"), [(InputError("Choose another."), "Choose another."), (KeyError("x"), UNEXPECTED)]
)
def test_a_failure_becomes_a_sentence_and_can_be_tried_again(queue, error, shown):
    def fail(job):
        raise error

    assert finished(queue.submit("ann", "key", "", fail)).error == shown
    assert finished(queue.submit("ann", "key", "", lambda job: 1)).status == "done"


def test_one_visitor_cannot_fill_the_queue(queue):
    for number in range(3):
        queue.submit("ann", str(number), "", Gate())
    with pytest.raises(InputError, match="3 runs under way"):
        queue.submit("ann", "one more", "", Gate())
