"""Every family of Debian's printer drivers: is a small colour page right, unchecked or refused?

    nice ./run bench drivers [PACKAGE...]

The whole sweep takes some tens of minutes. Each family's verdict is in bench/out/drivers.tsv.
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeAlias
from xml.etree import ElementTree

from bench.harness import OUT, table
from rip.drivers.ppd import Ppd, parse_ppd
from testkit.trials.driver_sweep import Verdict, judge

Family: TypeAlias = tuple[str, int, bytes]
"""One member's name, the number of members, and that member's PPD."""

_DRIVERS = Path("/usr/lib/cups/driver")
_RESULTS = ("right", "unchecked", "refused", "wrong")
_TELLING = ("cupsModelNumber", "ColorDevice", "hpPrinterLanguage", "hpPrinterPlatform")


def _output(*command: object) -> bytes:
    return subprocess.run(list(map(str, command)), capture_output=True, check=True).stdout


def _listed(program: Path) -> list[str]:
    return re.findall(r'^"([^"]+)"', _output(program, "list").decode(), re.MULTILINE)


def gutenprint() -> Iterator[Family]:
    """Printers with one model number share all of their code and data."""
    program = max(_DRIVERS.glob("gutenprint.*"))
    models = {}
    for path in Path("/usr/share/gutenprint").glob("*/xml/printers/*.xml"):
        for printer in ElementTree.parse(path).iterfind(".//{*}printer"):
            models[printer.get("driver")] = (path.stem, printer.get("model"))
    families = defaultdict(list)
    for uri in _listed(program):
        families[models[uri.split("/")[2]]].append(uri)
    for uris in families.values():
        yield uris[0].split("/")[2], len(uris), _output(program, "cat", uris[0])


def _likeness(ppd: Ppd) -> object:
    """PPDs are alike if they have one filter and model, and ask for the same kinds of raster."""
    code = "".join(text for keyword in ppd.defaults() for text in ppd.choices(keyword).values())
    rasters = frozenset(re.findall(r"cupsColorSpace \d+|HWResolution ?\[[\d ]+", code))
    driver = ppd.value("FoomaticIDs").split()[1:]
    return (*ppd.filters().values(), *map(ppd.value, _TELLING), *driver, rasters)


def _grouped(ppds: Iterable[tuple[str, bytes]]) -> list[Family]:
    families: dict[object, Family] = {}
    for name, data in ppds:
        key = _likeness(parse_ppd(data.decode("latin-1"), Path(name)))
        first, members, its_ppd = families.get(key, (Path(name).stem, 0, data))
        families[key] = (first, members + 1, its_ppd)
    return list(families.values())


def _archived(name: str) -> list[Family]:
    program = _DRIVERS / name
    return _grouped((uri, _output(program, "cat", uri)) for uri in dict.fromkeys(_listed(program)))


def _compiled(name: str) -> list[Family]:
    with tempfile.TemporaryDirectory() as folder:
        _output("ppdc", "-d", folder, f"/usr/share/cups/drv/{name}.drv")
        return _grouped((path.name, path.read_bytes()) for path in sorted(Path(folder).iterdir()))


PACKAGES: dict[str, Callable[[], Iterable[Family]]] = {
    "gutenprint": gutenprint,
    "hpcups": lambda: _compiled("hpcups"),
    "escpr": lambda: _archived("escpr"),
    "brlaser": lambda: _compiled("brlaser"),
    "dymo": lambda: _archived("dymo"),
    "ptouch": lambda: _archived("ptouch"),
    "foo2zjs": lambda: _archived("foo2zjs"),
}


def _verdict(data: bytes) -> Verdict:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "printer.ppd")).write_bytes(data)
        try:
            return judge(path)
        except Exception as error:  # A crash, or output that no decoder can read.
            return Verdict("wrong", repr(error)[:200])


def main() -> None:
    OUT.mkdir(exist_ok=True)
    rows = []
    with (OUT / "drivers.tsv").open("w", buffering=1) as log:
        for package in sys.argv[1:] or PACKAGES:
            families: Counter[str] = Counter()
            ppds: Counter[str] = Counter()
            for name, members, data in PACKAGES[package]():
                verdict = _verdict(data)
                families[verdict.result] += 1
                ppds[verdict.result] += members
                print(package, name, members, *verdict, sep="\t", file=log)
            counts = [f"{families[result]} ({ppds[result]})" for result in _RESULTS]
            rows.append([package, f"{families.total()} ({ppds.total()})", *counts])
    table(["Package", "Families (PPDs)", *map(str.capitalize, _RESULTS)], rows)


if __name__ == "__main__":
    main()
