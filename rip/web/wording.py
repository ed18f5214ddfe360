"""Messages from below the page, in the page's words.

They name the command line's flags. A flag for which the page has a field becomes that field's
label. Advice that needs any other flag, or a command, is left out, or gives way to the page's own.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from rip.api.render import RenderOptions
from rip.base.errors import RipError
from rip.job.option import options_of
from rip.profile.store import list_profiles
from rip.web.fields import FIELDS
from rip.web.listed import devices, kinds, known_printers, printer_key, printer_words
from rip.web.names import keyword_words
from rip.web.tasks import Result
from rip.web.workspace import workspace

_SHORT_FLAGS = {"-d": "device", "-p": "paper"}
_FLAG = re.compile(r"(?<![\w-])(--[a-z][a-z-]*[a-z]|-[dpo])(?![\w-]|\.\w)")
_COMMAND = re.compile(
    r"(?<![\w-])rip (calibrate|cups|grain|info|measure|paper|predict|print|printers|profiles|render"
    r"|scanner|serve|target|verify|watch|web)\b(?!\.\w)|\bRIP_[A-Z]+|://HOST"
)
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z(-])|(?<=\.\))\s+")
_CLAUSE_JOINT = ", or |, and |; "
_PHRASE_JOINT = ",? (with|of|when|for) "
_COLON_BEFORE_VERB = re.compile(r": (?=(is|has|holds|prints|lies|shows|takes|cannot) )")
_THE_PRINTER = "the printer"
_VERBS = {"Add": "Choose", "add": "choose", "Leave out": "Clear", "leave out": "clear"}

_REMEDIES = {
    "rip target chart": "Print a new sheet in full colour, and measure all of it.",
    "rip target wedge": "Print a new sheet, and measure that.",
    "rip scanner": "Start again, choose “A scanner”, and measure the scanner with a target.",
    "--target": "Choose the sheet that these readings are from, or print a new one.",
    "--ink-scale": "Save the readings with only the patches' names and colours.",
    "rip calibrate": "Calibrate the paper again.",
    "rip printers": "Choose another printer, or add it again.",
    "rip profiles new": "Choose another kind of printer.",
    "://HOST": "Give its network name or number.",
    "--scan-dpi": "Scan it again, and save it as TIFF or PNG.",
    "--timeout": "Try again later.",
}
"""What to do on the page, where all of a refusal's advice needed one of these."""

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
    if names:
        known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        pattern = rf"(?<![\w/.-])(?:{known})(?![\w/-]|\.\w)"
        message = re.sub(pattern, lambda found: names[found[0]], message)
    # The printer's device follows its name in brackets, and would say nothing new.
    message = re.sub(rf"^{_THE_PRINTER}", "The printer", message.replace(f" ({_THE_PRINTER})", ""))
    subject, colon, rest = message.partition(": ")
    if colon and _FLAG.fullmatch(subject):
        label = labels.get(_name(subject))
        message = f"{label}: {rest}" if label else rest[:1].upper() + rest[1:]
    message = _COLON_BEFORE_VERB.sub(" ", message)
    cause, *advice = _SENTENCE_END.split(message)
    kept = [_usable_part(cause, labels) or _usable_part(cause, labels, _PHRASE_JOINT)]
    kept += [_usable_part(sentence, labels) for sentence in advice]
    if advice and not any(kept[1:]):
        kept += [words for needs, words in _REMEDIES.items() if needs in " ".join(advice)][:1]
    message = " ".join(filter(None, kept))
    message = re.sub(rf"\b({'|'.join(_VERBS)})(?= -)", lambda verb: _VERBS[verb[0]], message)
    message = re.sub(rf"{_FLAG.pattern}( [\w.-]*\w)?", lambda f: _labelled(f, labels), message)
    return message.replace("” “", "”, “")


def _is_usable(words: str, labels: Mapping[str, str]) -> bool:
    """Whether a user of the page could act on them."""
    flags = _FLAG.findall(words)
    return not _COMMAND.search(words) and all(_name(flag) in labels for flag in flags)


def _usable_part(sentence: str, labels: Mapping[str, str], joint: str = _CLAUSE_JOINT) -> str:
    """The sentence, up to the last joint before anything that is of no use on the page."""
    if _is_usable(sentence, labels):
        return sentence
    starts = [sentence[: found.start()] for found in re.finditer(joint, sentence)]
    return next((f"{start}." for start in reversed(starts) if _is_usable(start, labels)), "")


def _labelled(found: re.Match[str], labels: Mapping[str, str]) -> str:
    """A flag, and the word after it, which may be its value."""
    name, word = _name(found[1]), (found[2] or "").strip()
    is_keyword = name == "media_type" and word not in ("", "and", "or", "is", "as")
    value = keyword_words(word) if is_keyword else FIELDS[name].words.get(word)
    if word[:1].isdigit() or word in options_of(RenderOptions)[name].choices:
        value = value or word
    return f"“{labels[name]}: {value}”" if word and value else f"“{labels[name]}”{found[2] or ''}"


def _name(flag: str) -> str:
    return _SHORT_FLAGS.get(flag) or flag.removeprefix("--").replace("-", "_")


def _names() -> dict[str, str]:
    names = {name: f"“{words}”" for name, words in kinds().items() if words != name}
    names |= {str(entry.path): entry.name for entry in list_profiles("paper")}
    made = {name for name, device in devices().items() if device.printer_id}
    names |= dict.fromkeys(made | workspace().made_devices, _THE_PRINTER)
    with suppress(RipError):  # The message may be that the list of printers is damaged.
        for printer in known_printers():
            names[printer.address or printer_key(printer)] = printer_words(printer)
    return names
