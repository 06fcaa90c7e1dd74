"""The preview server. It listens on loopback only, and makes each page reload after a build."""

import html
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from kcdb_site_gen.model.problems import UsageError

_VERSION = "/.kcdb-version"
_RELOAD = """<script>(async function ask() {
  try { if (await (await fetch("%s")).text() !== "%s") return location.reload(); } catch {}
  setTimeout(ask, 80);
})();</script>"""
_ERRORS = """<div role="alert" id="kcdb-errors" style="position:fixed;inset:auto 0 0;z-index:99;max-height:60vh;
overflow:auto;padding:1rem;background:#fff3f2;color:#611;border-top:3px solid #b2182b;font:15px system-ui">
<b>The content has errors. What you see is the last good build.</b>
<pre style="white-space:pre-wrap;background:none">%s</pre></div>"""
_BLANK = '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>kcdb-site</title><body></body></html>'


@dataclass
class _State:
    version: int = 0
    errors: str = ""


class _Handler(SimpleHTTPRequestHandler):
    # Windows takes these from its registry, where they are often wrong.
    extensions_map = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}  # noqa: RUF012

    def __init__(self, state: _State, *args: Any, **kwargs: Any) -> None:
        self._state = state
        super().__init__(*args, **kwargs)

    def log_message(self, format: str, *args: Any) -> None:
        pass

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-store")
        super().end_headers()

    def _send(self, status: int, text: str) -> None:
        data = text.encode(errors="replace")
        self.send_response(status)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    def parse_request(self) -> bool:
        """A web page could point a name of its own at loopback, to read a draft."""
        if not super().parse_request():
            return False
        if self.headers.get("Host", "localhost").partition(":")[0] not in ("127.0.0.1", "localhost"):
            self.send_error(403)
            return False
        return True

    def do_GET(self) -> None:
        version, errors = self._state.version, self._state.errors
        address, path = urlsplit(self.path).path, Path(self.translate_path(self.path))
        path = path / "index.html" if address.endswith("/") else path
        if address == _VERSION:
            return self._send(200, str(version))
        if path.suffix != ".html" and path.exists():
            return super().do_GET()
        status = 200 if path.is_file() else 404
        path = path if path.is_file() else Path(self.directory, "404.html")
        page = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else _BLANK
        added = _RELOAD % (_VERSION, version) + (_ERRORS % html.escape(errors) if errors else "")
        return self._send(status, page.replace("</body>", added + "</body>") if "</body>" in page else page + added)


class _Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # where it would let two servers share a port

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that reloads drops its requests, which is no news."""


def serve(
    site: Path,
    root: Path,
    matters: Callable[[Path], bool],
    port: int,
    rebuild: Callable[[], str],
    say: Callable[[str], object],
) -> None:
    """`rebuild` gives its errors as text. Runs until interrupted."""
    from watchfiles import DefaultFilter, watch

    state, default = _State(), DefaultFilter()
    try:
        server = _Server(("127.0.0.1", port), partial(_Handler, state, directory=str(site)))
    except OSError as error:
        raise UsageError(f"port {port} cannot be used ({error.strerror}); choose another with --port") from None

    def relevant(change: Any, path: str) -> bool:
        lock = Path(path).name.startswith(("~$", ".~lock"))  # of a workbook that has been opened
        return default(change, path) and not lock and Path(path).is_relative_to(root) and matters(Path(path))

    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        # Watching starts before the first build, which the first time-out sets off, so no change is missed.
        for changes in watch(
            root, watch_filter=relevant, rust_timeout=200, yield_on_timeout=True, raise_interrupt=False
        ):
            if changes or not state.version:
                state.errors = rebuild()
                state.version += 1
                say(f"Serving at http://127.0.0.1:{server.server_port}/ (Ctrl+C stops)")
        server.shutdown()
