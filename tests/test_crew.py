"""Workers take a share of the jobs, and none is lost without them."""

import os
import sys
import time
from concurrent.futures import wait
from functools import partial

import pytest

from quakehouse import crew as crews


@pytest.fixture
def crew(monkeypatch):
    monkeypatch.setattr(crews, "_spare_cores", lambda: 1)
    with crews.open_crew() as crew:
        yield crew


def by_a_worker(crew, call):
    job = crew.offer(call)
    assert not wait([job], timeout=100).not_done
    job.do_unless_claimed()
    return job


def test_a_worker_outlives_faults_and_printing(crew, monkeypatch):
    monkeypatch.setattr(crews, "PROGRAM", "print('a greeting', end='', flush=True); " + crews.PROGRAM)
    crew.start()
    with pytest.raises(ValueError, match="invalid literal"):
        by_a_worker(crew, partial(int, "x")).result()
    assert by_a_worker(crew, lambda: os.getpid()).result() == os.getpid()  # It can't be pickled.
    assert by_a_worker(crew, partial(print, "noise", flush=True)).result() is None
    assert by_a_worker(crew, os.getpid).result() != os.getpid()


def die_elsewhere(home):
    return 7 if os.getpid() == home else os._exit(1)


def test_the_job_of_a_worker_that_dies_is_done_here(crew):
    crew.start()
    assert by_a_worker(crew, partial(die_elsewhere, os.getpid())).result() == 7


def test_a_slow_worker_is_not_waited_for_and_is_dismissed(crew):
    crew.start()
    job = crew.offer(partial(time.sleep, 1000))
    while not job._claim.locked():
        time.sleep(0.01)
    job.call = lambda: 7
    assert job.result(0.01) == 7


@pytest.mark.parametrize("fault", ["dies at once", "can't start"])
def test_without_a_worker_the_asker_does_all(crew, monkeypatch, tmp_path, fault):
    monkeypatch.setattr(crews, "PROGRAM", "raise SystemExit(1)")
    if fault == "can't start":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    crew.start()
    (job := crew.offer(os.getpid)).do_unless_claimed()
    assert job.result() == os.getpid()
