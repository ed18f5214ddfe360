"""The paper that a job gets when neither its options nor its device name one."""

from pathlib import Path

from rip.base.errors import RipError
from rip.base.files import read_text, write_text
from rip.base.naming import make_folder
from rip.profile.store import list_profiles, load_paper, user_folder

DEFAULT_DEVICE = "inkjet-mono"
DEFAULT_PAPER = "plain"

_MOST_BYTES = 1 << 20


def default_paper() -> str:
    """The name that the user chose, or else the shipped default."""
    return chosen_paper() or DEFAULT_PAPER


def chosen_paper() -> str | None:
    name = _chosen_name()
    if not name:
        return None
    if name not in _paper_names():
        raise RipError(
            f'{_choice_file()}: the default paper, "{name}", is gone. '
            "Name a paper with -p, or choose another default with: rip profiles default NAME"
        )
    return name


def set_default_paper(name: str) -> None:
    load_paper(name)
    if name not in _paper_names():
        raise RipError(f'"{name}" is not among the papers of rip profiles list. Give one of those.')
    make_folder(user_folder())
    write_text(_choice_file(), f"{name}\n")


def follow_paper(name: str, new_name: str | None) -> None:
    """Keeps the user's choice true when a paper is renamed, or with None removed."""
    if _chosen_name() == name:
        write_text(_choice_file(), f"{new_name or ''}\n")


def _chosen_name() -> str:
    return read_text(_choice_file(), _MOST_BYTES).strip() if _choice_file().is_file() else ""


def _choice_file() -> Path:
    return user_folder() / "default-paper.txt"


def _paper_names() -> list[str]:
    return [entry.name for entry in list_profiles("paper")]
