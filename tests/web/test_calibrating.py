import numpy as np

from testkit.scanners.capture import Flatbed, bought_target, gamma, grid
from testkit.trials.calibration_loop import POSTCARD, SMALL_DOTS, print_target


def test_a_scan_and_a_file_of_readings_can_be_dropped_together(server, user_profiles):
    (user_profiles / "sheets").mkdir()
    path = user_profiles / "sheets" / "wedge.png"
    sheet = print_target("wedge", path, *POSTCARD, "--screen", "diffusion")
    files = server.drop(sheet.scanned(SMALL_DOTS), sheet.measured(SMALL_DOTS))
    plan = {"name": "matte", "tool": "scanner"}
    refusal = server.refusal(server.task, "calibrate", sheet="wedge", plan=plan, files=files[:1])
    assert "curve" in refusal["error"] and "--" not in refusal["error"]
    result = server.task("calibrate", sheet="wedge", plan=plan | {"scanner": "srgb"}, files=files)
    assert len(result["scans"]) == 1
    assert (user_profiles / "papers" / "matte.toml").is_file()


def test_a_scanner_is_measured_by_a_grey_scale_and_then_reads_no_colours(server, tmp_path):
    densities, scan = 0.05 + 0.1 * np.arange(20), tmp_path / "scale.png"
    card = bought_target(grid(20, 1), 10**-densities, (8, 16), ground=0.2)
    Flatbed(gamma(1.8)).save(card, 150, scan)
    known = server.upload("\n".join(["Density", *map(str, densities)]).encode(), "scale.txt")
    server.task("scanners", name="My scanner", scan=server.drop(scan)[0], reference=known)
    assert server.get("sheets")["scanners"] == ["My scanner"]
    plan = {"name": "matte", "tool": "scanner", "scanner": "My scanner"}
    assert "greys alone" in server.refusal(server.post, "sheets", plan=plan, colour=True)["error"]
