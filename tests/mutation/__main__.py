"""Makes each small change to core/ in turn, and lists those that no test notices. It needs fork, so not Windows.

    python tests/mutation [FILE ...]

A FILE is a module of the core, or an earlier listing, whose changes are then tried again.

mutmut starts pytest anew for each change, and would take hours here. This collects the tests once, and runs for
a change only those that reach its line, the likeliest first.
"""

import gc
import os
import pickle
import re
import resource
import signal
import sys
import time
import types
from collections import Counter, defaultdict
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest
import scipy.stats  # noqa: F401  (so that no child has to import it)
from _pytest.runner import runtestprotocol
from changes import changes

import kcdb_site_gen.api  # noqa: F401  (with all of the core)

CORE = Path("kcdb_site_gen/core")
TESTS = ["tests/core", "tests/hooks/test_links.py", "tests/test_publications.py"]
SECONDS = 3  # of tests for one change, after which it counts as unnoticed


def in_child(work):
    """What `work` gives, or None if it dies. Nothing that it does or caches stays."""
    read, write = os.pipe()
    if not (child := os.fork()):
        resource.setrlimit(resource.RLIMIT_DATA, (8 << 30, 8 << 30))
        try:
            with os.fdopen(write, "wb") as pipe:
                pickle.dump(work(), pipe)
        finally:
            os._exit(0)
    os.close(write)
    with os.fdopen(read, "rb") as pipe:
        data = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(data) if data else None


def survey(items):
    """The tests that reach each line, and the time that each takes."""
    reaching, seconds, core = defaultdict(set), [], str(CORE.resolve())
    for number, item in enumerate(items):

        def trace(frame, event, _, number=number):
            if frame.f_code.co_filename.startswith(core):
                reaching[frame.f_code.co_filename, frame.f_lineno].add(number)
                return trace
            return None

        start = time.process_time()
        sys.settrace(trace)
        passed = runtestprotocol(item, log=False, nextitem=None)
        sys.settrace(None)
        if any(report.failed for report in passed):
            return f"{item.nodeid} fails without any change"
        seconds.append(time.process_time() - start)
    return reaching, seconds


def codes(code):
    for inner in (c for c in code.co_consts if isinstance(c, types.CodeType)):
        yield inner
        yield from codes(inner)


def noticed_by(change, function, items, order):
    """The first test that fails, or -1. One that never ends kills the child, which counts as noticing."""
    compiled = compile(change.module(), function.__code__.co_filename, "exec")
    function.__code__ = next(c for c in codes(compiled) if c.co_qualname == function.__code__.co_qualname)
    signal.setitimer(signal.ITIMER_VIRTUAL, 4 * SECONDS)
    start = time.process_time()
    for number in order:
        if any(report.failed for report in runtestprotocol(items[number], log=False, nextitem=None)):
            return number
        if time.process_time() - start > SECONDS:
            break
    return -1


def chosen(paths):
    def plain(change):
        return re.sub(r":\d+:", ":", str(change))

    for path in paths or sorted(CORE.rglob("*.py")):
        if path.suffix == ".py":
            yield from changes(path)
        else:
            listed = set(map(plain, path.read_text(encoding="utf-8").splitlines()))
            yield from (change for change in chosen([]) if plain(change) in listed)


class Mutation:
    def pytest_runtestloop(self, session):
        items, surveyed = session.items, in_child(lambda: survey(session.items))
        if not isinstance(surveyed, tuple):
            pytest.exit(surveyed or "the tests die without any change")
        reaching, seconds = surveyed
        gc.unfreeze()  # or get_objects would miss what conftest.py has frozen
        found = (f for f in gc.get_objects() if isinstance(f, types.FunctionType))
        functions = {(f.__code__.co_filename, f.__code__.co_firstlineno): f for f in found if "<" not in f.__qualname__}
        gc.freeze()
        tally, credit = Counter(), Counter()
        for change in chosen(list(map(Path, sys.argv[1:]))):
            file, lines = str(change.path.resolve()), range(change.node.lineno, change.node.end_lineno + 1)
            function = functions[file, min(node.lineno for node in [change.function, *change.function.decorator_list])]
            tests, turn = (
                sorted({n for line in lines for n in reaching[file, line]}, key=seconds.__getitem__),
                Counter(),
            )
            # First those that noticed a change nearby, then one case of each test, then a second of each.
            rank = {n: (turn.update([name := items[n].originalname]), turn[name])[1] for n in tests}
            order = sorted(tests, key=lambda n, f=function: (-credit[f, n], (rank[n] + 2) * seconds[n]))
            number = in_child(lambda: noticed_by(change, function, items, order))  # noqa: B023
            credit[function, number] += 1
            tally[number != -1] += 1
            if number == -1:
                print(change, flush=True)
        print(f"The tests notice {tally[True]} of {tally.total()} changes.")
        return True


sys.exit(
    pytest.main([*TESTS, "-m", "not slow", "-q", "--tb=no", "--capture=no", "--assert=plain"], plugins=[Mutation()])
)
