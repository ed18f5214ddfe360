"""One job at an IPP printer: offered until it is taken, never sent twice, and followed."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from rip.base.errors import RipError
from rip.transport.control import CancelledError, Deadline, NotReadyError
from rip.transport.ipp import message
from rip.transport.ipp.client import (
    BAD_REQUEST,
    NOT_FOUND,
    NOT_POSSIBLE,
    OPERATION_NOT_SUPPORTED,
    Client,
    NoReplyError,
    Operation,
)
from rip.transport.ipp.message import Attributes, Reply, Tagged, Value
from rip.transport.ipp.status_words import reason_words, refusal_words, trouble
from rip.transport.job_file import Document

_HELD, _CANCELED, _ABORTED, _COMPLETED = 4, 7, 8, 9
_JOB_FACTS = ["job-state", "job-state-reasons", "job-state-message", "job-impressions-completed"]
# A printer that sets one of these aside would print something else than was asked for.
_ESSENTIAL = ("document-format", "media", "media-col", "sides", "print-quality")
# Forbidden, wants a password, not allowed, another format, other settings.
_FINAL_REFUSALS = (0x0401, 0x0402, 0x0403, 0x040A, 0x040B)
_JOB_GONE = (*NOT_FOUND, NOT_POSSIBLE, OPERATION_NOT_SUPPORTED)
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.02, 2.0
_ASIDE_SECONDS = 5.0
_SILENCE_SECONDS = 30.0


def unless_busy(client: Client, call: Callable[[], Reply], *, reached: bool = True) -> Reply:
    """Calls again for as long as the printer has certainly taken nothing.

    `reached` says that it has answered before, so that a refused connection means busy too.
    """
    control = client.control
    deadline, pause = Deadline(control.timeout), _FIRST_PAUSE_SECONDS
    while True:
        try:
            if (reply := call()).status not in client.busy:
                return reply
        except NotReadyError:
            if deadline.passed or not reached:
                raise
        if deadline.passed:
            raise NotReadyError(
                f"it was still busy after {control.timeout:g} s, and nothing was printed. "
                "Try again later, or give a longer --timeout."
            )
        control.say("The printer is busy. Waiting for it.")
        control.pause(pause)
        pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)


class Submission:
    def __init__(
        self,
        client: Client,
        operations: list[int],
        title: str,
        mime_type: str,
        ticket: Mapping[str, Value],
        notes: list[str],
    ) -> None:
        self.job_id: int | None = None
        self._client = client
        self._control = client.control
        self._operations = operations
        self._title = {"job-name": Tagged(message.NAME, title)}
        self._format = {"document-format": Tagged(message.MIME_TYPE, mime_type)}
        self._ticket = ticket
        self._notes = notes
        self._trouble = ""
        self._offered = self._ended = False
        self._next_look = Deadline(_LONGEST_PAUSE_SECONDS)

    def validate(self) -> None:
        """Ask whether the printer would take the job, before any work is done on it.

        Many printers answer this wrongly. As in CUPS's IPP back end, one that does not understand
        the question is sent the job anyway, and an unexplained error is tried once more.
        """
        if Operation.VALIDATE_JOB not in self._operations:
            return
        no_answer = (*self._client.busy, BAD_REQUEST, OPERATION_NOT_SUPPORTED)
        about = self._title | self._format
        ask = partial(self._client.call, Operation.VALIDATE_JOB, about, self._ticket)
        reply = None
        with suppress(NoReplyError):
            reply = ask()
        if reply is None or not (reply.ok or reply.status in (*no_answer, *_FINAL_REFUSALS)):
            self._control.pause(_LONGEST_PAUSE_SECONDS)
            reply = ask()
        if reply.status not in no_answer:
            self._require_accepted(reply)

    def print(self, document: Document, *, wait: bool) -> bool:
        """Whether the printer said that it finished. A job that is broken off is cancelled."""
        try:
            confirmed = self._send(document)
        except BaseException as error:
            if self.job_id is None and self._offered and _is_interruption(error):
                self._control.say("The printer may print what it has. Cancel it on its panel.")
            self._cancel()
            raise
        if self.job_id is None or (confirmed and not wait):
            return False
        try:
            return self._follow(confirmed)
        except BaseException as error:
            # A job that we merely lose sight of is whole, and is left to print.
            if _is_interruption(error):
                self._cancel()
            raise

    def _send(self, document: Document) -> bool:
        """False if all of it went, but the printer's answer was lost."""
        self._create()
        if self.job_id is None:
            operation, ticket = Operation.PRINT_JOB, self._ticket
            about: Mapping[str, Value] = self._title | self._format
        else:
            operation, ticket = Operation.SEND_DOCUMENT, {}
            about = {**self._format, "last-document": True}

        def offer() -> Reply:
            if self._offered:  # "Not possible" may also mean that the job has been cancelled.
                self._require_alive()
            self._offered = True
            return self._client.call(
                operation, about, ticket, job_id=self.job_id, document=document, idle=self._glance
            )

        try:
            reply = unless_busy(self._client, offer)
        except NoReplyError as error:
            if self.job_id is not None:
                return False
            raise RipError(
                f"{str(error).partition('. ')[0]}. It was sent the whole job and may print it, so "
                "the job was not sent again. Check the printer before you retry."
            ) from None
        self.job_id = self.job_id or _job_id(reply)
        self._require_accepted(reply)
        return True

    def _create(self) -> None:
        """Creates the job first, if the printer can, so that it can be cancelled during sending."""
        if {Operation.CREATE_JOB, Operation.SEND_DOCUMENT} <= set(self._operations):
            reply = unless_busy(
                self._client,
                lambda: self._client.call(Operation.CREATE_JOB, self._title, self._ticket),
            )
            if reply.status != OPERATION_NOT_SUPPORTED:
                self.job_id = _job_id(reply)
                self._require_accepted(reply)

    def _require_accepted(self, reply: Reply) -> None:
        if not reply.ok:
            raise RipError(
                f"it refused the job ({refusal_words(reply)}). Check its panel and the options."
            )
        for name in reply.group(message.UNSUPPORTED):
            if name in _ESSENTIAL:
                raise RipError(
                    f"it would ignore the job's {name}, and print something else. Try another "
                    "--page, or leave out --duplex, --margins, --media-type, --quality or --tray."
                )
            if name in self._ticket:
                self._notes.append(f"The printer ignores the job's {name}.")

    def _follow(self, confirmed: bool) -> bool:
        timeout = self._control.timeout
        progress, contact = Deadline(timeout), Deadline(min(timeout, _SILENCE_SECONDS))
        seen, pause = (0, 0), _FIRST_PAUSE_SECONDS
        while True:
            reply = self._ask_after_job(self._client)
            job = reply.group(message.JOB) if reply and reply.ok else Attributes()
            state = job.number("job-state")
            self._require_not_failed(job)
            if state == _COMPLETED:
                return True
            if confirmed and reply and reply.status in _JOB_GONE:
                self._notes.append("The printer took the job, but does not say how it ended.")
                return False
            if state:
                contact.renew()
                now = (job.number("job-impressions-completed") or 0, state)
                if now > seen:
                    seen = now
                    progress.renew()
                self._report("The job is held at the printer." if state == _HELD else "Printing.")
            if contact.passed or progress.passed:
                cause = self._trouble or ("no progress" if state else "it no longer answers")
                raise RipError(
                    f"job {self.job_id} was sent, but was not seen to end ({cause}). It may still "
                    "print, so check the printer before you retry."
                )
            self._control.pause(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _ask_after_job(self, client: Client) -> Reply | None:
        wanted = {"requested-attributes": _JOB_FACTS}
        try:
            return client.call(Operation.GET_JOB_ATTRIBUTES, wanted, job_id=self.job_id)
        except CancelledError:
            raise
        except RipError:
            return None

    def _require_not_failed(self, job: Attributes) -> None:
        state, reasons = job.number("job-state"), job.words("job-state-reasons")
        spoiled = state == _COMPLETED and any(r.endswith("completed-with-errors") for r in reasons)
        if state not in (_CANCELED, _ABORTED) and not spoiled:
            return
        self._ended = True
        self._look()
        said = (reason_words(reasons), self._trouble, job.word("job-state-message").rstrip("."))
        cause = "; ".join(filter(None, said)) or "it gives no reason"
        how = "ended with errors" if spoiled else "was aborted"
        how = "was cancelled at the printer" if state == _CANCELED else how
        raise RipError(f"job {self.job_id} {how} ({cause}). Check the printer, and print again.")

    def _glance(self) -> None:
        """While the printer takes no more of the pages, find out why."""
        if self._next_look.passed:
            self._report("Sending the job.")
            self._require_alive()
            self._next_look.renew()

    def _require_alive(self) -> None:
        if self.job_id and (reply := self._ask_after_job(self._client.hurried(_ASIDE_SECONDS))):
            self._require_not_failed(reply.group(message.JOB))

    def _report(self, otherwise: str) -> None:
        self._look()
        self._control.say(f"The printer says: {self._trouble}." if self._trouble else otherwise)

    def _look(self) -> None:
        with suppress(RipError):
            self._trouble = trouble(self._client.hurried(_ASIDE_SECONDS).printer_state())

    def _cancel(self) -> None:
        if self.job_id is None or self._ended:
            return
        words = f"Job {self.job_id} could not be cancelled. Cancel it on the printer's panel."
        with suppress(RipError):
            client = self._client.hurried(_ASIDE_SECONDS)
            if client.call(Operation.CANCEL_JOB, {}, job_id=self.job_id).ok:
                words = f"Job {self.job_id} was cancelled at the printer."
        self._control.say(words)


def _is_interruption(error: BaseException) -> bool:
    """Whether it comes from the user, and not from the printer."""
    return isinstance(error, CancelledError) or not isinstance(error, RipError)


def _job_id(reply: Reply) -> int | None:
    return reply.group(message.JOB).number("job-id") if reply.ok else None
