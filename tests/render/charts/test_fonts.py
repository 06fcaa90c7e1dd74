"""The fonts that vl-convert is given."""

import os
import sys
from pathlib import Path

import pytest
import vl_convert

from kcdb_site_gen.render.charts import fonts


@pytest.fixture
def registered(monkeypatch, tmp_path):
    """Each folder that is registered, with the system's fonts as vl-convert would find them at that moment."""
    calls = []

    def register(folder):
        calls.append((folder, Path(os.environ["FONTCONFIG_FILE"]).read_text(encoding="utf-8")))

    monkeypatch.setattr(vl_convert, "register_font_directory", register)
    monkeypatch.setattr(fonts, "_SYSTEM", tmp_path)
    monkeypatch.delenv("FONTCONFIG_FILE", raising=False)
    return calls


@pytest.mark.skipif(sys.platform != "linux", reason="other systems seldom have Liberation Sans")
def test_the_system_s_fonts_come_after_the_bundled_one(registered, tmp_path):
    fonts.load_bundled_font_first.__wrapped__()
    assert registered[0] == (str(tmp_path), "<fontconfig><dir>/dev/null</dir></fontconfig>")
    assert "FONTCONFIG_FILE" not in os.environ


def test_a_user_s_own_configuration_holds(registered, monkeypatch):
    monkeypatch.setenv("FONTCONFIG_FILE", "mine.conf")
    fonts.load_bundled_font_first.__wrapped__()
    assert registered == [] and os.environ["FONTCONFIG_FILE"] == "mine.conf"
