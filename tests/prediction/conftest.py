import pytest
from msgspec import to_builtins
from tomlkit import dumps

from testkit.presses.brute_force import minimal_job


@pytest.fixture
def profiles(tmp_path):
    """Writes a device and a paper as `minimal_job` makes them, and gives them as keywords."""

    def write(*arguments, **keywords):
        job = minimal_job(*arguments, **keywords)
        paths = {kind: tmp_path / f"{kind}.toml" for kind in ("device", "paper")}
        for kind, path in paths.items():
            path.write_text(dumps(to_builtins(getattr(job, kind))))
        return paths

    return write
