"""A CUPS queue, which is sent finished pages as a raw job that no filter touches."""

import re
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.base.files import decode_text
from rip.drivers.driverless import Driverless, page_name
from rip.drivers.driverless_ppd import is_driverless, ppd_printer
from rip.drivers.ppd import MM_PER_POINT, PageSize, Ppd, parse_ppd
from rip.job import Job
from rip.job.layout import PageOptions
from rip.job.option import checked
from rip.output.delivery import QUALITY_CODES, SIDES_KEYWORDS, Delivery
from rip.output.destination import check_delivery
from rip.output.formats import Format, device_format, named_format
from rip.output.media import MEDIA, medium, same_size
from rip.profile.store import list_profiles
from rip.transport.base import Abilities, Sent, Transport, job_title
from rip.transport.control import Control, NotReadyError
from rip.transport.cups_tools import check_queue_name, find_tool, ppd_words, queue_status, run_tool
from rip.transport.driverless import (
    MARGIN_SLACK_MM,
    check_resolution,
    raster_defaults,
    sends_raster,
)
from rip.transport.ipp.paper_sizes import MARGIN_NAMES
from rip.transport.job_file import Document
from rip.transport.libcups import print_gzipped, queue_ppd
from rip.transport.options import Request

_OUR_MODEL = re.compile(r"halftone-rip (?P<device>.+), in (?P<format>\w+)")


class Queue(Transport):
    printer_copies = False

    def __init__(self, request: Request, control: Control) -> None:
        super().__init__(request, control)
        self._name = request.queue or ""
        check_queue_name(self._name)
        find_tool("lp")
        status = queue_status(self._name)
        if status is None:
            raise RipError("it does not exist, or is closed to you. List queues with: rip printers")
        if not status.accepting:
            raise NotReadyError("it is not accepting jobs. Open it with cupsaccept.")
        self._status = status
        self._ours = _OUR_MODEL.fullmatch(status.model)
        self._driverless: Driverless | None = None
        self._sizes: list[PageSize] = []
        """A driverless queue's."""
        self._borderless: str | None = None
        """The PPD's name for the job's size, if the job needs it without a border."""

    def driverless(self) -> Driverless | None:
        ppd = self._driverless_ppd()
        return ppd_printer(ppd) if ppd else None

    def own_device(self) -> str | None:
        if not self._ours:
            return None
        known = {ppd_words(entry.name): entry.name for entry in list_profiles("device")}
        return known.get(self._ours["device"])

    def abilities(self) -> Abilities | None:
        if not (ppd := self._driverless_ppd()):
            return None
        model, sizes = ppd_printer(ppd).model, ppd.page_sizes()
        return Abilities(
            model=model,
            duplex="DuplexNoTumble" in ppd.choices("Duplex"),
            borderless_sizes=tuple(medium(s.mm).pwg_name for s in sizes if not any(s.margins)),
            sizes=tuple(medium(size.mm).pwg_name for size in sizes),
        )

    def job_defaults(self, options: Mapping[str, Any], delivery: Delivery) -> dict[str, Any]:
        ppd = self._driverless_ppd()
        if ppd and sends_raster(options, delivery):
            self._driverless = printer = ppd_printer(ppd)
            self._sizes = ppd.page_sizes()
            defaults = raster_defaults(printer, options, delivery)
            defaults["page"] = options.get("page") or page_name(printer.page_mm)
            margins = _margins_mm(ppd, checked(PageOptions, defaults)["page"], delivery)
            return defaults | ({"margins": margins} if options.get("margins") is None else {})
        if not ppd and not self._status.uri.startswith(("ipp", "dnssd:")):
            self.request.refuse(
                "media_type", "quality", "tray", because="this queue passes on only the job's bytes"
            )
        return {}

    def check(self, job: Job, delivery: Delivery) -> Delivery:
        chosen = named_format(delivery.format) if delivery.format else self._format_for(job)
        if chosen.name == "plates":
            raise RipError("plates are files. Write them with `rip render`.")
        if self._driverless:
            check_resolution(self._driverless, job)
            self._borderless = _borderless_size(self._sizes, job)
        check_delivery(chosen, job, delivery)
        if self._status.stopped:
            self.notes.append(
                f'Queue "{self._name}" is paused, so the job waits. Resume it with cupsenable.'
            )
        face_up = bool(self._ppd and self._ppd.value("DefaultOutputOrder") == "Reverse")
        tray = self.request.tray or ""
        return replace(delivery, format=chosen.name, tray=tray, last_page_first=face_up)

    def send(self, document: Document, job: Job, delivery: Delivery) -> Sent:
        name, title, options = self._name, job_title(delivery), self._job_options(job, delivery)
        with TemporaryFile() as file:
            file.writelines(document.blocks(self.control))
            file.seek(0)
            if self._status.uri.startswith(("file:", "/")):
                return Sent(print_gzipped(name, title, options, file))
            words = ["-d", name, "-t", title, "-n", "1", "-o", "raw"]
            words += [word for pair in options.items() for word in ("-o", "=".join(pair))]
            said = run_tool(name, "lp", *words, stdin=file, seconds=self.control.timeout)
        found = re.search(r"request id is (\S+)", said)
        return Sent(found[1] if found else said.strip() or name)

    @cached_property
    def _ppd(self) -> Ppd | None:
        data = None if self._ours or "Raw Printer" in self._status.model else queue_ppd(self._name)
        return parse_ppd(decode_text(data), Path(f"{self._name}.ppd")) if data else None

    def _driverless_ppd(self) -> Ppd | None:
        return self._ppd if self._ppd and is_driverless(self._ppd) else None

    def _format_for(self, job: Job) -> Format:
        """The device's language, or for a device that only writes files, that of our own queue."""
        own, model = device_format(job.device), self._status.model
        if own.printer or own.name == "pdf" or "Raw Printer" in model:
            return own
        if self._ours:
            return named_format(self._ours["format"])
        raise RipError(
            f'"{job.device.name}" writes {own.name} files, which a {model} does not read. '
            "Choose its language with -d (pwg-mono, pcl-mono, escp2-mono), or make a profile with: "
            "rip profiles new --from-ppd"
        )

    def _job_options(self, job: Job, delivery: Delivery) -> dict[str, str]:
        """CUPS hands these to an IPP printer, which obeys them rather than the pages' headers."""
        options = {
            "sides": SIDES_KEYWORDS[delivery.duplex],
            "print-color-mode": "monochrome" if len(job.device.inks) == 1 else "color",
            "printer-resolution": "{}x{}dpi".format(*job.dpi),
            "print-scaling": "none",
        }
        if quality := job.device.quality:
            options["print-quality"] = str(QUALITY_CODES[quality])
        paper = {
            "media-type": job.device.media_type,
            "media-source": self.request.tray,
        }
        members = [f"{name}={value}" for name, value in paper.items() if value]
        if size := job.layout.page_mm:
            named = medium(size)
            options["media"] = named.pwg_name if named in MEDIA else f"Custom.{named.ppd_name}"
            if self._borderless:
                options["PageSize"] = self._borderless
                members += [f"{name}=0" for name in MARGIN_NAMES]
            if members:  # IPP allows only one of media and media-col.
                del options["media"]
                width, height = (round(100 * side) for side in size)
                members.append(f"media-size={{x-dimension={width} y-dimension={height}}}")
        if members:
            options["media-col"] = f"{{{' '.join(members)}}}"
        return options


def _borderless_size(sizes: list[PageSize], job: Job) -> str | None:
    """The name of the borderless size that the job needs, or None if it keeps within a border.

    Margins that the printer cannot reach are refused.
    """
    alike = [size for size in sizes if same_size(size.mm, job.layout.page_mm or (0, 0))]
    for size in sorted(alike, key=lambda size: -sum(size.margins)):
        pairs = zip(job.layout.margins_mm, size.margins, strict=True)
        if all(given >= needed * MM_PER_POINT - MARGIN_SLACK_MM for given, needed in pairs):
            return None if any(size.margins) else size.name
    if alike:
        raise RipError(
            f"it cannot print so near the edges of {page_name(alike[0].mm)}, and would cut the "
            "picture off. Leave out --margins."
        )
    return None


def _margins_mm(ppd: Ppd, size: tuple[float, float] | None, delivery: Delivery) -> list[float]:
    """The margins of this size in the PPD, with a border. Refuses a size that the PPD lacks."""
    if size is None:
        raise RipError("it must be told the size of its paper. Give one with --page, such as A4.")
    alike = [each for each in ppd.page_sizes() if same_size(each.mm, size)]
    custom = ppd.custom_size((size[0] / MM_PER_POINT, size[1] / MM_PER_POINT))
    found = max(alike, key=lambda each: sum(each.margins), default=custom)
    if found is None:
        known = ", ".join(dict.fromkeys(page_name(each.mm) for each in ppd.page_sizes()))
        raise RipError(f"it does not take {page_name(size)} paper. Give --page as one of: {known}.")
    left, top, right, bottom = (margin * MM_PER_POINT for margin in found.margins)
    if delivery.duplex != "none":  # A back may be turned, and so meet the opposite margins.
        return [max(left, right), max(top, bottom)] * 2
    return [left, top, right, bottom]
