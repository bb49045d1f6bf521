import multiprocessing
import os
import shutil
import signal
import subprocess
import sys

import pytest

import quakehouse
from quakehouse.studies.analyses.registry import SECTIONS
from tests.commands.safety import stopped_command
from tests.support import QUICK_STUDY, poisson_catalog

LIBRARIES = ["duckdb", "filelock", "polars", "pyarrow.dataset", "pydantic.main", "scipy.stats", "typer"]
LIBRARIES += [
    "quakehouse.cli",
    "quakehouse.warehouse.catalogs.ingest",
    "quakehouse.studies.refresh.recompute",
]
LIBRARIES += [f"quakehouse.studies.analyses.{name}" for name in SECTIONS]
FOREIGN = """
import sys, duckdb
connection = duckdb.connect("quakes.duckdb", read_only=sys.argv[1] == "read")
for query in sys.stdin:
    print(connection.execute(query).fetchall(), flush=True)
"""


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    """A store whose study `quick` is stale, and files to add to it."""
    folder = tmp_path_factory.mktemp("template")
    store = quakehouse.open(folder / "quakes.duckdb")
    store.ingest(poisson_catalog())
    store.refresh(QUICK_STUDY)
    store.ingest(poisson_catalog(20, seed=1))
    poisson_catalog(300, seed=2).write_csv(folder / "more.csv")
    poisson_catalog(40, seed=3).write_csv(folder / "other.csv")
    return folder


@pytest.fixture
def store(template, tmp_path, monkeypatch):
    shutil.copytree(template, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return quakehouse.open(tmp_path / "quakes.duckdb")


@pytest.fixture
def start():
    """Starts a process that is killed, at the latest, when the test ends."""
    processes = []

    def start(command, **options):
        pipe = subprocess.PIPE
        processes.append(
            subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True, **options)
        )
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def stopped_at():
    """A command's exit code and errors. Its process is forked from one that has loaded the libraries."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(LIBRARIES)

    def stopped_at(point, signal_name, *arguments, **options):
        job = point, signal_name, arguments
        process = context.Process(target=stopped_command.run_in_fork, args=job, kwargs=options)
        process.start()
        process.join(120)
        code = process.exitcode
        process.kill()
        return code, stopped_command.ERRORS.read_text(encoding="utf-8")

    return stopped_at


@pytest.fixture
def held_at(start):
    """Starts a command and waits until it stands still at a point. Call the result to let it finish."""

    def held_at(point, *arguments):
        process = start([sys.executable, stopped_command.__file__, point, "STOP", *arguments])
        assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]), process.stderr.read()

        def finish():
            process.send_signal(signal.SIGCONT)
            _, errors = process.communicate(timeout=120)
            return process.returncode, errors

        return finish

    return held_at


@pytest.fixture
def foreign(start):
    def foreign(mode):
        process = start([sys.executable, "-c", FOREIGN, mode])

        def ask(query):
            print(query, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        assert ask("SELECT 1") == "[(1,)]"
        return process, ask

    return foreign
