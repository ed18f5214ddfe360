"""The world that the manual's examples expect: their files, their printers and their readings."""

import csv
import re
import socketserver
import threading
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from rip import predict_patches
from rip.source.sample import sample_picture
from testkit.presses.simulated_printer import lightness
from testkit.printers.fake_printer import FakePrinter
from testkit.source_files import pdf
from testkit.support import ROOT, rip

PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md")])

_FILE = re.compile(r"[\w*/-]+\.(?:jpg|png|tif|dng|pdf|icc|csv)")
_WRITTEN_AFTER = ("-o", "--preview", "--proof", "--plot")
_READS_A_TARGET = ("calibrate", "verify", "measure")
_PAPER_XYZ = np.array([0.85, 0.88, 0.73])
_D50 = np.array([0.9642, 1, 0.8249])
_FILTERS = {"C": (0.2, 0.3, 0.7), "M": (0.4, 0.22, 0.22), "Y": (0.82, 0.86, 0.1)}
_BLACK = (0.04, 0.04, 0.04)


class _Sink(socketserver.StreamRequestHandler):
    def handle(self):
        self.rfile.read()


class World(ExitStack):
    """Works in the current folder."""

    def __enter__(self):
        self._ipp = self.enter_context(FakePrinter()).uri
        sink = self.enter_context(socketserver.TCPServer(("127.0.0.1", 0), _Sink))
        threading.Thread(target=sink.serve_forever, args=(0.01,), daemon=True).start()
        self.callback(sink.shutdown)
        self._socket = f"socket://127.0.0.1:{sink.server_address[1]}"
        _make("photo.png")
        return self

    def prepared_command(self, words):
        """The words with stand-ins for their addresses. The files that they read are made."""
        prepared = []
        for before, word in zip(["", *words], words, strict=False):
            if before in ("-p", "--like") and word not in rip("profiles", "list").stdout.split():
                self._calibrate(word, *(words[words.index("-d") :][:2] if "-d" in words else ()))
            if not _FILE.fullmatch(word) or before in _WRITTEN_AFTER:
                prepared.append(self._address(word, "-d" in words))
            elif words[0] in _READS_A_TARGET:
                layout = words[words.index("--target") + 1] if "--target" in words else None
                prepared.append(readings(layout, negative="--negative" in words))
            else:
                prepared += [_make(word.replace("*", n)) for n in ("12" if "*" in word else "1")]
        return prepared

    def prepared_code(self, code):
        code = re.sub(r'ipp://[^"]*', self._ipp, code)
        for name in re.findall(rf'"({_FILE.pattern})"', code):
            _make(name)
        return re.sub(r'"[^"]*"(, target=([^,)]+))', r"readings(\2)\1", code)

    def stand_in_for(self, words):
        """Makes what later examples need of a command that is not run."""
        if "--from-ppd" in words:
            rip("profiles", "new", words[3], "--from", "escp2-cmyk")

    def _calibrate(self, paper, *device):
        """A paper that the page takes the reader to have already."""
        place = (*device, "-o", "earlier.pam") if device else ("--printer", self._ipp)
        rip("target", "chart" if device else "wedge", *place)
        rip("calibrate", readings(), "--name", paper)

    def _address(self, word, is_raw):
        if word.startswith("file:"):
            return "file:port"
        is_host = re.fullmatch(r"[\d.]{7,}|HOST|PRINTER|\w+\.local", word)
        if word.startswith("socket://") or (is_host and is_raw):
            return self._socket
        return self._ipp if is_host or word.startswith(("ipp://", "ipps://")) else word


def _make(name):
    path = Path(name)
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        if path.suffix == ".pdf":
            path.write_bytes(pdf(*["0.5 g 20 20 100 30 re f"] * 8))
        elif path.suffix == ".icc":
            rip("profiles", "export", "-d", "urf-rgb", "-p", "coated", "-o", path)
        else:
            sample_picture(400, 300).save(path, dpi=(150, 150))
    return name


def readings(layout=None, negative=False):
    """A target's form, or the newest one's, filled in with modelled readings."""
    newest = max(Path().glob("*.ti2"), key=lambda path: path.stat().st_mtime, default="wedge.json")
    form = Path(layout or newest).with_suffix(".csv")
    if not form.exists():
        rip("target", "wedge", "-o", form.with_suffix(".pbm"))
    header, *rows = csv.reader(form.read_text().splitlines())
    rows = [row[:-3] for row in rows if all(row[1:-3])]
    inks, amounts = header[1:-3], np.array([row[1:] for row in rows], float)
    if "inkjet-mono" in form.with_suffix(".json").read_text() and not negative:
        # Readings of our own dots are refused unless some dot explains them.
        np.savetxt("amounts.txt", amounts, "%.3f", header="K", comments="")
        labs = predict_patches("amounts.txt").lab
    else:
        labs = _yule_nielsen_lab(inks, amounts, negative)
    with form.open("w", newline="") as file:
        filled = ([*row, *np.round(lab, 2)] for row, lab in zip(rows, labs, strict=True))
        csv.writer(file).writerows([header, *filled])
    return form.name


def _yule_nielsen_lab(inks, amounts, negative):
    is_rgb = inks[0] == "RGB_R"
    filters = np.sqrt([_FILTERS.get(ink, _BLACK) for ink in ("CMY" if is_rgb else inks)])
    bare = (amounts / 255 if is_rgb else 1 - amounts / 100) ** 1.5
    areas = bare if negative else 1 - bare
    xyz = _PAPER_XYZ * np.prod(1 - areas[..., None] * (1 - filters), axis=1) ** 2
    x, y, z = lightness(xyz / _D50).T
    return np.column_stack([y, (x - y) * 500 / 116, (y - z) * 200 / 116])
