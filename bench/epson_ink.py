"""The drops in solid black on Epson printers: ours through Gutenprint, beside Gutenprint's own."""

import subprocess
import tempfile
from pathlib import Path

from bench.harness import table
from testkit.trials.epson_black import black_drops

_MODELS = {"Pro 3880": "escp2-3880", "Photo 1400": "escp2-1400", "R2400": "escp2-r2400"}
_RESOLUTIONS = ((720, 720), (1440, 720), (2880, 1440))


def main() -> None:
    program = max(Path("/usr/lib/cups/driver").glob("gutenprint.*"))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for model, name in _MODELS.items():
            ppd = Path(folder, f"{name}.ppd")
            ppd.write_bytes(
                subprocess.check_output([program, "cat", f"{program.name}://{name}/expert"])
            )
            for dpi in _RESOLUTIONS:
                ours, theirs = black_drops(ppd, dpi)
                ratios = [one / other for one, other in zip(ours, theirs, strict=True)]
                rows.append([model, "{}x{}".format(*dpi), *ratios])
    table(["Printer", "dpi", "Drops", "Drops, by size", "Black drops"], rows)


if __name__ == "__main__":
    main()
