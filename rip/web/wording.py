"""Messages from below the page, in the page's words.

They name the command line's flags. A flag for which the page has a field becomes that field's
label. Advice that needs any other flag, or a command, is left out.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from rip.base.errors import RipError
from rip.profile.store import list_profiles
from rip.web.fields import FIELDS
from rip.web.listed import devices, known_printers, printer_key, printer_words
from rip.web.names import KINDS, keyword_words
from rip.web.tasks import Result
from rip.web.workspace import workspace

_SHORT_FLAGS = {"-d": "device", "-p": "paper"}
_FLAG = re.compile(r"(?<![\w-])(--[a-z][a-z-]*[a-z]|-[dpo])(?![\w-]|\.\w)")
_COMMAND = re.compile(r"\brip [a-z]+|\bRIP_[A-Z]+|\b(?:ipps?|socket)://[A-Z]")
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z(-])|(?<=\.\))\s+")
_CLAUSE = re.compile(r"(,? or |, and |; |: )")
_VERBS = {"Add": "Choose", "add": "choose", "Leave out": "Clear", "leave out": "clear"}

_WAYS_ON: dict[str, tuple[str, dict[str, Any]]] = {
    "--unmeasured": ("Print without the calibration", {"unmeasured": "yes"}),
    "--allow-missing": ("Print it as it is", {"allow_missing": "yes"}),
    "--reorder": ("Take them in that order", {"reorder": True}),
}
"""A refusal that names one of these gets a button: its words, and what it adds to the request."""


def refusal(message: str) -> Result:
    """The message, the field to put right if it names one, and a button for any other way on."""
    way = next((flag for flag in _WAYS_ON if flag in message), None)
    labels = {name: field.label for name, field in FIELDS.items() if not way or name != _name(way)}
    named = (_name(flag) for flag in _FLAG.findall(message))
    return {
        "error": in_page_words(workspace().without_folders(message), _names(), labels)
        or "This cannot be done from the page.",
        "field": next((name for name in named if name in labels), None),
        "way_on": dict(zip(("label", "adds"), _WAYS_ON[way], strict=True)) if way else None,
    }


def reworded(lines: Iterable[str]) -> list[str]:
    names, labels = _names(), {name: field.label for name, field in FIELDS.items()}
    lines = (in_page_words(workspace().without_folders(line), names, labels) for line in lines)
    return list(filter(None, lines))


def in_page_words(message: str, names: Mapping[str, str], labels: Mapping[str, str]) -> str:
    """`names` has the page's words for addresses, paths and devices, and `labels` for options.

    >>> in_page_words(
    ...     "--page: urf-rgb is too narrow. Leave out --page, or add --force. Run rip info.",
    ...     {"urf-rgb": "the printer"},
    ...     {"page": "Size"},
    ... )
    'Size: the printer is too narrow. Clear “Size”.'
    """
    message = message.replace(" (the printer)", "")
    if names:
        known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        pattern = rf"(?<![\w/.-])(?:{known})(?![\w/-]|\.\w)"
        message = re.sub(pattern, lambda found: names[found[0]], message)
    kept = (_usable_part(each, labels) for each in _SENTENCE_END.split(message))
    message = " ".join(filter(None, kept)).replace(" (the printer)", "")
    message = re.sub(rf"^{_FLAG.pattern}:", lambda flag: f"{labels[_name(flag[1])]}:", message)
    message = re.sub(rf"\b({'|'.join(_VERBS)})(?= -)", lambda verb: _VERBS[verb[0]], message)
    return re.sub(rf"{_FLAG.pattern}( [\w.-]*\w)?", lambda f: _labelled(f, labels), message)


def _usable_part(sentence: str, labels: Mapping[str, str]) -> str:
    """The sentence up to its first clause that a user of the page could not act on."""

    def is_usable(clause: str) -> bool:
        flags = _FLAG.findall(clause)
        return not _COMMAND.search(clause) and all(_name(flag) in labels for flag in flags)

    opening, colon, rest = sentence.partition(": ")
    if colon and _FLAG.fullmatch(opening) and not is_usable(opening):
        sentence = rest[:1].upper() + rest[1:]
    parts = _CLAUSE.split(sentence)
    end = next((at for at in range(0, len(parts), 2) if not is_usable(parts[at])), None)
    if end is None:
        return sentence
    return "".join(parts[: end - 1]) + "." if end else ""


def _labelled(found: re.Match[str], labels: Mapping[str, str]) -> str:
    """A flag, and the word after it, which may be its value."""
    name, word = _name(found[1]), (found[2] or "").strip()
    value = keyword_words(word) if name == "media_type" and "is" != word != "and" else None
    if value := FIELDS[name].words.get(word) if word and name != "media_type" else value:
        return f"“{labels[name]}: {value}”"
    return f"“{labels[name]}”{found[2] or ''}"


def _name(flag: str) -> str:
    return _SHORT_FLAGS.get(flag) or flag.removeprefix("--").replace("-", "_")


def _names() -> dict[str, str]:
    names = {name: f"“{words}”" for name, words in KINDS.items()}
    names |= {str(entry.path): entry.name for entry in list_profiles("paper")}
    made = {name for name, device in devices().items() if device.printer_id}
    names |= dict.fromkeys(made | workspace().made_devices, "the printer")
    with suppress(RipError):  # The message may be that the list of printers is damaged.
        for printer in known_printers():
            names[printer.address or printer_key(printer)] = printer_words(printer)
    return names
