from testkit.trials.calibration_loop import POSTCARD, SMALL_DOTS, print_target
from tests.web.conftest import finished, upload


def test_a_scan_and_a_file_of_readings_can_be_dropped_together(client, user_profiles):
    (user_profiles / "sheets").mkdir()
    path = user_profiles / "sheets" / "wedge.png"
    sheet = print_target("wedge", path, *POSTCARD, "--screen", "diffusion")
    files = sheet.scanned(SMALL_DOTS), sheet.measured(SMALL_DOTS)
    keys = [upload(client, file.read_bytes(), file.name).json["id"] for file in files]
    state = finished(
        client, client.post("/secret/api/calibrate", json={"sheet": "wedge", "uploads": keys})
    )
    assert "error" not in state
    assert state["result"]["pictures"][0]["caption"].startswith("wedge.jpg")
