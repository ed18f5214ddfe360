"""Content that cannot be drawn. The source is refused, unless the user has allowed for that."""

from collections.abc import Iterable

from rip.base.errors import RipError, printable
from rip.source.origin import Origin


def missing_notes(origin: Origin, losses: Iterable[str]) -> tuple[str, ...]:
    """The losses as notes, if they are allowed. Each names its page, what is lost, and a remedy."""
    lines = tuple(dict.fromkeys(losses))
    if lines and not origin.allow_missing:
        raise RipError(f"{' '.join(lines[:3])} To print it anyway, give --allow-missing.")
    return lines


def no_font_has(letters: str) -> str:
    """
    >>> no_font_has("あ")
    'no installed font has its Hiragana characters, such as あ'
    """
    from fontTools.unicodedata import script, script_name  # type: ignore[import-untyped]

    names = sorted({script_name(script(letter)) for letter in letters} - {"Common", "Unknown"})
    names = ["Chinese or Japanese (Han)" if name == "Han" else name for name in names]
    kind = f"{' and '.join(names)} characters" if names else "symbols"
    return f"no installed font has its {kind}, such as {printable(letters[:3])}"
