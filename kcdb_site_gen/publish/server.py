"""The preview server. It listens on loopback only, and makes each page reload after a build."""

import html
import sys
import threading
import time
from collections.abc import Callable, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from kcdb_site_gen.model.problems import UsageError

Show = Callable[[Mapping[str, Path]], object]
"""Takes the files that a build has made so far, by their names in the site."""

_OPEN_SECONDS = 2  # a browser lets a page in the background ask once a second
_RELOAD_SECONDS = 0.2
_VERSION = "/.kcdb-version"
_RELOAD = """<script>(async function ask() {
  try { if (await (await fetch("%s")).text() !== "%s") return location.reload(); } catch {}
  setTimeout(ask, 50);
})();</script>"""
_ERRORS = """<div role="alert" id="kcdb-errors" style="position:fixed;inset:auto 0 0;z-index:99;max-height:60vh;
overflow:auto;padding:1rem;background:#fff3f2;color:#611;border-top:3px solid #b2182b;font:15px system-ui">
<b>The content has errors. What you see is the last good build.</b>
<pre style="white-space:pre-wrap;background:none">%s</pre></div>"""
_BLANK = b'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>kcdb-site</title><body></body></html>'


@dataclass(frozen=True)
class _State:
    version: int = 0
    errors: str = ""
    early: Mapping[str, Path] = field(default_factory=dict)
    """Files of the next version, so that an edited comparison is shown without waiting for the rest of the site."""

    def version_of(self, name: str) -> int:
        return self.version + 1 if name in self.early else self.version


class _Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # where it would let two servers share a port
    state = _State()
    asked: dict[str, float]
    """When each page last asked for its version."""

    def open_pages(self) -> set[str]:
        return {name for name, when in self.asked.copy().items() if time.monotonic() - when < _OPEN_SECONDS}

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that reloads drops its requests, which is no news."""


def _read(*paths: Path | None) -> bytes | None:
    """The first of these files that exists. A file of the stage may be moved into the site at any moment."""
    for path in filter(None, paths):
        with suppress(OSError, ValueError):
            return path.read_bytes()
    return None


def _with_reloading(page: bytes, name: str, state: _State) -> bytes:
    """The page with the script that reloads it, and with the errors of the last build."""
    added = _RELOAD % (f"{_VERSION}?{quote(name)}", state.version_of(name))
    if state.errors and name not in state.early:
        added += _ERRORS % html.escape(state.errors)
    end_of_body = page.rfind(b"</body>") if b"</body>" in page else len(page)
    return page[:end_of_body] + added.encode(errors="replace") + page[end_of_body:]


class _Handler(SimpleHTTPRequestHandler):
    server: _Server
    # Windows takes these from its registry, where they are often wrong.
    extensions_map = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}  # noqa: RUF012

    def log_message(self, format: str, *args: Any) -> None:
        pass

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-store")
        super().end_headers()

    def _send(self, status: int, data: bytes, kind: str = "text/html; charset=utf-8") -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind)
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
        state = self.server.state
        address = urlsplit(self.path)
        path = Path(self.translate_path(self.path))
        if address.path == _VERSION:
            self.server.asked[unquote(address.query)] = time.monotonic()
            return self._send(200, str(state.version_of(unquote(address.query))).encode())
        if path.is_dir() and not address.path.endswith("/"):
            return super().do_GET()  # which adds the slash
        path = path / "index.html" if path.is_dir() else path
        name = path.relative_to(self.directory).as_posix()
        data = _read(state.early.get(name), path)
        if data is not None and path.suffix != ".html":
            return self._send(200, data, self.guess_type(path))
        page = data or _read(Path(self.directory, "404.html")) or _BLANK
        return self._send(404 if data is None else 200, _with_reloading(page, name, state))


def serve(
    site: Path,
    root: Path,
    matters: Callable[[Path], bool],
    port: int,
    rebuild: Callable[[Set[str], Show], str],
    say: Callable[[str], object],
) -> None:
    """Serve the site until interrupted, and rebuild it whenever a file under `root` changes that `matters`.

    `rebuild` takes the names of the changed files and of the open pages, and gives its errors.
    """
    from watchfiles import DefaultFilter, watch

    default_filter = DefaultFilter()
    try:
        server = _Server(("127.0.0.1", port), partial(_Handler, directory=str(site)))
    except OSError as error:
        raise UsageError(f"port {port} cannot be used ({error.strerror}); choose another with --port") from None

    def relevant(change: Any, path: str) -> bool:
        is_lock_file = Path(path).name.startswith(("~$", ".~lock"))  # of a workbook that has been opened
        return (
            default_filter(change, path)
            and not is_lock_file
            and Path(path).is_relative_to(root)
            and matters(Path(path))
        )

    def show(files: Mapping[str, Path]) -> None:
        server.state = replace(server.state, early=files)
        if files.keys() & server.open_pages():
            time.sleep(_RELOAD_SECONDS)  # the rest of the build would keep the server's threads waiting

    with server:
        server.asked = {}
        threading.Thread(target=server.serve_forever, daemon=True).start()
        # Watching starts before the first build, which the first time-out sets off, so no change is missed.
        for changes in watch(
            root, watch_filter=relevant, step=20, rust_timeout=200, yield_on_timeout=True, raise_interrupt=False
        ):
            if changes or not server.state.version:
                changed = {Path(path).relative_to(root).as_posix() for _, path in changes}
                errors = rebuild(changed | server.open_pages(), show)
                # After an error, the pages that were shown early must reload too.
                server.state = _State(server.state.version + (2 if errors else 1), errors)
                say(f"Serving at http://127.0.0.1:{server.server_port}/ (Ctrl+C stops)")
        server.shutdown()
