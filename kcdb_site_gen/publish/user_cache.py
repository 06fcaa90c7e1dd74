"""What is slow to make and the same for every project, kept in the user's cache folder. It holds no results."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from kcdb_site_gen.publish.cache import load_checked, save_checked

VARIABLE = "KCDB_CACHE_DIR"


def _folder() -> Path | None:
    """The user's cache folder. An account without a home has none."""
    if chosen := os.environ.get(VARIABLE):
        return Path(chosen)
    with suppress(OSError, RuntimeError, KeyError):
        if (folder := user_cache_path("kcdb-site", appauthor=False)).is_absolute():
            return folder
    return None


def kept(name: str, key: str, make: Callable[[], str]) -> str:
    """The text that is kept under this name, or else the one that `make` gives, which is then kept.

    `key` must change whenever the text would. Two builds at once may both make the text, and each saves it whole.
    """
    folder = _folder()
    if folder is None:
        return make()
    head, stored = f"{key}\n".encode(), load_checked(folder / name)
    if stored.startswith(head):
        return stored.removeprefix(head).decode()
    text = make()
    save_checked(folder / name, head + text.encode())
    return text
