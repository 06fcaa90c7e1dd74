"""Drawing in a second process, so that Vega starts up while a rebuild is still importing SciPy.

Vega takes 0.6 s to start, and vl-convert lets no other thread run meanwhile. The process only saves time: if it
fails in any way, the caller draws the graph itself, and reports the fault if there is one.
"""

import atexit
import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache

from kcdb_site_gen.render.charts.fonts import load_bundled_font_first

_running: list["subprocess.Popen[bytes]"] = []
_one_at_a_time = threading.Lock()


def _serve() -> None:
    """Answers each line of Vega with a line of SVG, as a JSON string. It ends when its parent does."""
    import vl_convert

    load_bundled_font_first()
    vl_convert.vega_to_svg("{}")
    for line in sys.stdin.buffer:
        print(json.dumps(vl_convert.vega_to_svg(line.decode())), flush=True)


@cache
def start() -> None:
    """Starts the process, once, unless this one has vl-convert loaded already."""
    if "vl_convert" in sys.modules:
        return
    command = [sys.executable, "-P", "-m", __name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with suppress(OSError):
        pipe = subprocess.PIPE
        _running.append(subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment))
        atexit.register(stop)


def stop() -> None:
    while _running:
        process = _running.pop()
        process.kill()
        with suppress(OSError):
            process.communicate()


def draw(spec: str) -> str | None:
    """The SVG of one line of Vega, or None if there is no process that can draw it."""
    drawing = None
    with _one_at_a_time:
        if not _running:
            return None
        (process,) = _running
        assert process.stdin and process.stdout
        try:
            with suppress(OSError, ValueError):
                process.stdin.write(f"{spec}\n".encode())
                process.stdin.flush()
                drawing = str(json.loads(process.stdout.readline()))
        finally:
            if drawing is None:  # also after Ctrl+C, so that a late answer is never taken for the next graph's
                stop()
    return drawing


if __name__ == "__main__":
    _serve()
