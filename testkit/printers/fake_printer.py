"""An IPP printer on loopback that gives a recorded or made-up description, and keeps its jobs.

It shares no code with the product's IPP.
"""

import ssl
import struct
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

PRINT, VALIDATE, CREATE, SEND, CANCEL, JOB_STATE, DESCRIBE = 2, 4, 5, 6, 8, 9, 11
BUSY = 0x0507
_KEPT_BYTES = 1 << 18
_ENUMS = ("operations-supported", "job-state", "printer-state", "print-quality-supported")
_TAGS = {
    "attributes-charset": 0x47,
    "attributes-natural-language": 0x48,
    "document-format-supported": 0x49,
    "document-format-default": 0x49,
    "printer-uuid": 0x45,
    "job-uri": 0x45,
    "printer-uri-supported": 0x45,
    "printer-make-and-model": 0x41,
    "printer-output-tray": 0x30,
}

MARGINS = [f"media-{side}-margin" for side in ("left", "top", "right", "bottom")]
DESCRIPTION = {
    "printer-make-and-model": "Acme Jet 1",
    "printer-uuid": "urn:uuid:11111111-2222-3333-4444-555555555555",
    "printer-state": 3,
    "printer-state-reasons": "none",
    "printer-is-accepting-jobs": True,
    "operations-supported": [PRINT, VALIDATE, CREATE, SEND, CANCEL, JOB_STATE, DESCRIBE],
    "document-format-supported": ["image/urf", "image/pwg-raster", "application/octet-stream"],
    "urf-supported": ["W8", "SRGB24", "RS150-300", "DM3"],
    "pwg-raster-document-type-supported": ["sgray_8", "srgb_8"],
    "pwg-raster-document-resolution-supported": [(150, 150, 3)],
    "printer-resolution-supported": [(150, 150, 3), (300, 300, 3)],
    "media-default": "iso_a6_105x148mm",
    "media-supported": ["iso_a6_105x148mm", "iso_a4_210x297mm", "na_index-4x6_4x6in"],
    "media-col-supported": ["media-size", "media-type", "media-source", *MARGINS],
    "media-type-supported": ["stationery", "photographic-glossy"],
    "media-source-supported": ["main", "photo"],
    **{f"{margin}-supported": [300, 0] for margin in MARGINS},
    "sides-supported": ["one-sided", "two-sided-long-edge", "two-sided-short-edge"],
    "print-color-mode-supported": ["monochrome", "color"],
    "print-quality-supported": [4, 5],
}


def field(tag, name, data):
    return struct.pack(f">BH{len(name)}sH", tag, len(name), name.encode(), len(data)) + data


def packed(name, values, key=None):
    key, out = key or name, b""
    for value in values if isinstance(values, list) else [values]:
        if isinstance(value, dict):
            members = (field(0x4A, "", k.encode()) + packed("", v, k) for k, v in value.items())
            out += field(0x34, name, b"") + b"".join(members) + field(0x37, "", b"")
        elif isinstance(value, bool):
            out += field(0x22, name, bytes([value]))
        elif isinstance(value, int):
            out += field(0x23 if key in _ENUMS else 0x21, name, struct.pack(">i", value))
        elif isinstance(value, tuple):
            out += field(0x32, name, struct.pack(">iib", *value))
        else:
            out += field(_TAGS.get(key, 0x44), name, value.encode())
        name = ""
    return out


def reply(status=0, job=None, printer=None, unsupported=None):
    opening = {"attributes-charset": "utf-8", "attributes-natural-language": "en"}
    out = struct.pack(">BBHI", 2, 0, status, 1)
    for tag, group in ((1, opening), (5, unsupported), (2, job), (4, printer)):
        if group:
            out += bytes([tag]) + b"".join(packed(*pair) for pair in group.items())
    return out + b"\3"


def described(**changes):
    """The made-up description, with underscores for hyphens. None takes an attribute out."""
    merged = DESCRIPTION | {name.replace("_", "-"): value for name, value in changes.items()}
    return reply(printer={name: value for name, value in merged.items() if value is not None})


def form(size, margins):
    """An entry of media-col-database."""
    measures = {"x-dimension": size[0], "y-dimension": size[1]}
    return {"media-size": measures, **dict(zip(MARGINS, margins, strict=True))}


def parsed(data):
    """A message's attributes, all groups together, as lists of values; and what follows them."""
    at, found, outer, values = 8, {}, [], None
    current = found
    while (tag := data[at]) != 3:
        at += 1
        if tag < 16:
            continue
        parts = []
        for _ in range(2):
            size = int.from_bytes(data[at : at + 2])
            parts.append(data[at + 2 : at + 2 + size])
            at += 2 + size
        name, value = parts
        if name or tag == 0x4A:
            values = current.setdefault((name or value).decode(), [])
        if tag == 0x34:
            outer.append((current, values))
            values.append(current := {})
        elif tag == 0x37:
            current, values = outer.pop()
        elif tag in (0x21, 0x22, 0x23):
            values.append(int.from_bytes(value, signed=True))
        elif tag == 0x32:
            values.append(struct.unpack(">ii", value[:8]))
        elif tag != 0x4A:
            values.append(value.decode(errors="replace"))
    return found, data[at + 1 :]


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *arguments):
        pass

    def do_OPTIONS(self):
        """Switches to TLS, by RFC 2817."""
        if not self.headers["Upgrade"].startswith("TLS/"):
            self.send_error(400)
            return
        self.send_response(101)
        self.end_headers()
        self.close_connection = True
        with self.server.printer.upgrade.wrap_socket(self.connection, server_side=True) as secure:
            Handler(secure, self.client_address, self.server)

    def do_POST(self):
        printer = self.server.printer
        with suppress(OSError):
            if printer.upgrade and not isinstance(self.connection, ssl.SSLSocket):
                self.rfile.read(int(self.headers["Content-Length"]))
                self.send_error(426)
                return
            body = self._body(printer)
            if not body:
                return
            attributes, document = parsed(body)
            request = SimpleNamespace(
                operation=int.from_bytes(body[2:4]),
                version=tuple(body[:2]),
                attributes=attributes,
                document=document,
                handler=self,
            )
            printer.requests.append(request)
            answer = printer.script.get(request.operation, printer.usual)(request)
            if answer is None:
                self.close_connection = True
            else:
                self.answer(answer[:4] + body[4:8] + answer[8:])

    def _body(self, printer):
        if self.headers["Transfer-Encoding"]:  # As CUPS sends a job.
            body = b""
            while size := int(self.rfile.readline(), 16):
                body += self.rfile.read(size + 2)[:-2]
            self.rfile.readline()
            return body
        size = int(self.headers["Content-Length"])
        body = self.rfile.read(min(size, 4))
        if int.from_bytes(body[2:]) in (PRINT, SEND) and printer.before_document(self):
            self.close_connection = True
            return None
        if not printer.keep and size > _KEPT_BYTES:
            body += self.rfile.read(_KEPT_BYTES - 4)
            for left in range(size - _KEPT_BYTES, 0, -_KEPT_BYTES):
                self.rfile.read(min(left, _KEPT_BYTES))
            return body
        body += self.rfile.read(size - 4)
        return body if len(body) == size else None

    def answer(self, data):
        self.send_response(200)
        self.send_header("Content-Type", "application/ipp")
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)


class FakePrinter:
    """`script` holds a function for each operation that is not answered as usual. One that returns
    None closes the connection. `before_document` may return True, to read no more of a job.
    With a context in `upgrade`, plain requests are answered with HTTP status 426. Without `keep`,
    only the start of a job is stored."""

    def __init__(self, description=None, tls=None, *, keep=True):
        self.keep = keep
        self.description = description or described()
        self.script, self.requests, self.jobs = {}, [], []
        self.before_document = lambda handler: False
        self.tls, self.upgrade, self._created = tls, None, {}
        printer = self

        class Server(ThreadingHTTPServer):
            def finish_request(self, request, address):
                with suppress(OSError):
                    if printer.tls:
                        request = printer.tls.wrap_socket(request, server_side=True)
                    with request:
                        Handler(request, address, self)

        self._server = Server(("127.0.0.1", 0), Handler)
        self._server.printer = self
        self.uri = f"ipp{'s' * bool(tls)}://127.0.0.1:{self._server.server_port}/ipp/print"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()

    def count(self, *operations):
        return sum(request.operation in operations for request in self.requests)

    def usual(self, request):
        if request.operation == DESCRIBE:
            return self.description
        if request.operation == CREATE:
            self._created = request.attributes
        if request.operation in (PRINT, SEND):
            attributes = self._created | request.attributes
            self.jobs.append(SimpleNamespace(attributes=attributes, document=request.document))
        if request.operation in (VALIDATE, CANCEL):
            return reply()
        return reply(job={"job-id": 7, "job-state": 9 if request.operation == JOB_STATE else 3})
