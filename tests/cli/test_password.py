import os
import subprocess
import sys

import pikepdf
import pytest

from testkit.support import refusal, rip


@pytest.fixture
def command(tmp_path):
    with pikepdf.new() as pdf:
        pdf.add_blank_page(page_size=(72, 72))
        pdf.save(tmp_path / "a.pdf", encryption=pikepdf.Encryption(user="sésame", owner="other"))
    return (
        "render",
        tmp_path / "a.pdf",
        "--page",
        "1x2in",
        "--margins",
        "0",
        "-o",
        tmp_path / "a.pbm",
    )


def test_the_password_is_read_from_the_environment(command, monkeypatch):
    assert "RIP_PASSWORD" in refusal(*command)
    monkeypatch.setenv("RIP_PASSWORD", "sésame")
    rip(*command)
    assert "does not open it" in refusal(*command, "--password", "wrong")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_on_a_terminal_it_is_asked_for_and_not_shown(command):
    keyboard, terminal = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    arguments = [sys.executable, "-m", "rip", *command]
    with subprocess.Popen(arguments, start_new_session=True, **streams) as process:
        os.close(terminal)
        shown = b""
        while not shown.endswith(b": ") or b"Password of" not in shown:
            shown += os.read(keyboard, 1000)
        os.write(keyboard, "sésame\n".encode())
        shown += os.read(keyboard, 1000)
        assert process.wait(60) == 0
    os.close(keyboard)
    assert "sésame".encode() not in shown and command[-1].exists()
