"""What is slow to make and the same for every project, kept in the user's cache folder. It holds no results."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from kcdb_site_gen.publish.cache import load_checked, save_checked

VARIABLE = "KCDB_CACHE_DIR"


def _folder() -> Path | None:
    """None for an account without a home."""
    if chosen := os.environ.get(VARIABLE):
        return Path(chosen)
    with suppress(OSError, RuntimeError, KeyError):
        if (folder := user_cache_path("kcdb-site", appauthor=False)).is_absolute():
            return folder
    return None


def kept(name: str, key: str, make: Callable[[], str]) -> str:
    """`key` must change whenever the text would. Two builds at once may both make it, and each saves it whole."""
    folder, head = _folder(), f"{key}\n".encode()
    if folder and (data := load_checked(folder / name)).startswith(head):
        return data.removeprefix(head).decode()
    text = make()
    if folder:
        save_checked(folder / name, head + text.encode())
    return text
