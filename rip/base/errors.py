"""The error that users see, and the wording that its messages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class RipError(Exception):
    """Input that was refused. The message is one line: file, place, cause, remedy."""


@contextmanager
def named_errors(name: object) -> Iterator[None]:
    """Puts a file's or a printer's name before each refusal that does not begin with it."""
    try:
        yield
    except RipError as error:
        if not str(error).startswith((f"{name}:", f"{name},", f"{name} ")):
            error.args = (f"{name}: {error}",)
        raise


def suggestion(name: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else all of them.

    >>> suggestion("plian", ["coated", "plain"])
    'Did you mean "plain"?'
    """
    from difflib import get_close_matches

    choices = list(known)
    nearest = get_close_matches(name, choices, n=1) or get_close_matches(name.lower(), choices, n=1)
    return f'Did you mean "{nearest[0]}"?' if nearest else f"Use one of: {', '.join(choices)}."


def printable(text: str) -> str:
    r"""Text with its control characters spelled out, so it stays one harmless terminal line.

    >>> print(printable("a\nb"))
    a\nb
    """
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
