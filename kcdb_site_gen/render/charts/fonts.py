"""Making vl-convert prefer its own copy of Liberation Sans to the one that most Linux systems have.

It maps a system font's file anew for each letter that it measures, which doubles the time of a drawing. Its own copy
is in memory, and is the same on every machine. Of two fonts with one name it takes the one that it loaded first.
"""

import os
import sys
import tempfile
from functools import cache
from pathlib import Path

from platformdirs import user_data_path

_VARIABLE = "FONTCONFIG_FILE"
_NO_FONTS = b"<fontconfig><dir>/dev/null</dir></fontconfig>"
_SYSTEM = Path("/usr/share/fonts")


def _users_folders() -> list[Path]:
    try:
        return [user_data_path("fonts"), Path.home() / ".fonts"]
    except (RuntimeError, KeyError):  # an account without a home
        return []


@cache
def load_bundled_font_first() -> None:
    """The usual folders of fonts follow, for the letters that it lacks. An unusual system is left as it is."""
    if sys.platform != "linux" or _VARIABLE in os.environ or not _SYSTEM.is_dir():
        return
    import vl_convert

    folders = [_SYSTEM, "/usr/local/share/fonts", *_users_folders()]
    try:
        with tempfile.NamedTemporaryFile(buffering=0) as configuration:
            configuration.write(_NO_FONTS)
            os.environ[_VARIABLE] = configuration.name  # which vl-convert reads once, when it first needs a font
            for folder in folders:
                vl_convert.register_font_directory(str(folder))
    except OSError:  # without a temporary file, drawing is only slower
        pass
    finally:
        os.environ.pop(_VARIABLE, None)
