import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Without bytecode, each process that a test starts would compile the program again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

pytest.register_assert_rewrite("helpers")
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


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project")


@pytest.fixture(scope="session")
def reference():
    if not os.environ.get("KCDB_REFERENCE_DATA"):
        pytest.skip("KCDB_REFERENCE_DATA does not name the folder of reference data")
    return Path(os.environ["KCDB_REFERENCE_DATA"])


@pytest.fixture(scope="session")
def bipm(tmp_path_factory):
    """This repository's content with the made-up example of several points, built."""
    project = Project(tmp_path_factory.mktemp("bipm"))
    shutil.copytree(ROOT / "content", project.root / "content", dirs_exist_ok=True)
    example = ROOT / "examples/gauge-blocks/content/comparisons"
    shutil.copytree(example, project.root / "content/comparisons", dirs_exist_ok=True)
    ok("build", project.root, "--strict")
    return project
