"""IPP's keywords and status codes in plain words."""

import re

from rip.transport.ipp import message
from rip.transport.ipp.message import Attributes, Reply

_STOPPED = 5
_REASONS = {
    "media-empty": "out of paper",
    "media-needed": "out of paper",
    "media-low": "low on paper",
    "media-jam": "paper jam",
    "input-tray-missing": "a paper tray is missing",
    "output-tray-missing": "the output tray is missing",
    "output-area-full": "the output tray is full",
    "cover-open": "a cover is open",
    "door-open": "a door is open",
    "interlock-open": "a door is open",
    "marker-supply-low": "low on ink or toner",
    "marker-supply-empty": "out of ink or toner",
    "marker-waste-full": "the waste ink or toner box is full",
    "toner-low": "low on toner",
    "toner-empty": "out of toner",
    "other": "it needs attention",
    "document-format-error": "the printer could not read the pages",
    "aborted-by-system": "",
    "job-canceled-by-user": "",
    "none": "",
}
_STATUSES = {
    0x0400: "it did not understand the request",
    0x0401: "printing is forbidden",
    0x0402: "it wants a password",
    0x0403: "you are not allowed to print",
    0x0406: "there is no printer at this path",
    0x0408: "the job is too large",
    0x040A: "it does not take this format",
    0x040B: "it does not take these settings",
    0x040E: "the settings conflict",
    0x0411: "it could not read the pages",
    0x0500: "an internal error",
    0x0504: "a fault in the printer",
    0x0506: "it is not accepting jobs",
    0x0508: "the job was cancelled at the printer",
}


def reason_words(keywords: list[str]) -> str:
    """Reports, which are the least grave reasons, are left out unless we have words for them.

    >>> reason_words(["media-empty-error", "media-needed", "wifi-not-configured-report"])
    'out of paper'
    """
    words = []
    for keyword in keywords[:20]:
        reason = re.sub(r"-(error|warning|report)$", "", keyword)
        reason = keyword if keyword in _REASONS else reason
        if not keyword.endswith("-report") or (reason in _REASONS and reason != "other"):
            words.append(_REASONS.get(reason, reason.replace("-", " ")))
    return ", ".join(dict.fromkeys(filter(None, words)))


def trouble(printer: Attributes) -> str:
    """What is wrong with the printer. Empty if nothing is."""
    stopped = printer.number("printer-state") == _STOPPED
    return reason_words(printer.words("printer-state-reasons")) or "stopped" * stopped


def refusal_words(reply: Reply) -> str:
    parts = (
        _STATUSES.get(reply.status, f"IPP status {reply.status:#06x}"),
        ", ".join(list(reply.group(message.UNSUPPORTED))[:10]),
        reply.group(message.OPERATION).word("status-message").rstrip("."),
    )
    return ": ".join(filter(None, parts))
