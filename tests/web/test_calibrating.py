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
