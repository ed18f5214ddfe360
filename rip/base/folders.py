"""The user's folders for this program, where platformdirs has them."""

import os
import sys
from pathlib import Path
from typing import Literal

_NAME = "halftone-rip"


def program_folder(kind: Literal["config", "cache"]) -> Path:
    """Linux's usual places are known here, as importing platformdirs is 3% of a page's time."""
    home = Path(os.environ.get("HOME", ""))
    is_usual = home.is_absolute() and f"XDG_{kind.upper()}_HOME" not in os.environ
    if sys.platform == "linux" and is_usual:
        return home / f".{kind}" / _NAME

    import platformdirs

    folders = platformdirs.PlatformDirs(_NAME)
    return folders.user_config_path if kind == "config" else folders.user_cache_path
