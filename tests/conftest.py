import contextlib
import gc
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

# Without bytecode, each process that a test starts would compile the program again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# As the command sets them, but before NumPy is imported: its threads would only spin beside the other workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)

pytest.register_assert_rewrite("guide", "helpers")
from helpers import ROOT, Project, ok  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    """The tests' own cache folder takes the place of the user's. Workers and subprocesses inherit it."""
    if hasattr(config, "workerinput"):
        return
    if hasattr(config, "cache"):
        os.environ["KCDB_CACHE_DIR"] = str(config.cache.mkdir("kcdb-site"))
    else:
        folder = tempfile.TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        os.environ["KCDB_CACHE_DIR"] = folder.name


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "once" in item.fixturenames:  # whichever comes first waits for a site to be built
            item.add_marker("slow")


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests stay, so no search for garbage need go through them


def pytest_sessionfinish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def outside_any_project(tmp_path_factory):
    """A single file is evaluated with the current folder's project, which must not be this repository."""
    with contextlib.chdir(tmp_path_factory.mktemp("nowhere")):
        yield


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project")


@pytest.fixture(scope="session")
def reference():
    if not os.environ.get("KCDB_REFERENCE_DATA"):
        pytest.skip("KCDB_REFERENCE_DATA does not name the folder of reference data")
    return Path(os.environ["KCDB_REFERENCE_DATA"])


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """once(name, make) gives a folder that make(folder) has filled, once for all workers. Tests only read it."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if os.environ.get("PYTEST_XDIST_WORKER") else shared

    def made(name, make):
        folder, done = shared / f"once-{name}", shared / f"once-{name}.done"
        with FileLock(shared / f"once-{name}.lock"):
            if not done.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                make(folder)
                done.touch()
        return folder

    return made


@pytest.fixture(scope="session")
def bipm(once):
    """This repository's content with the made-up example of several points, built."""

    def make(root):
        shutil.copytree(ROOT / "content", root / "content")
        example = ROOT / "examples/gauge-blocks/content/comparisons"
        shutil.copytree(example, root / "content/comparisons", dirs_exist_ok=True)
        ok("build", root, "--strict")

    return Project(once("bipm", make))
