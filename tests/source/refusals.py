import re

import pytest

from rip import RipError
from testkit.source_files import printed

SMALL = {"page": "none", "dpi": 72, "tone": "none"}


def assert_missing(data, cause):
    """The document is refused for that cause. Gives the dots that --allow-missing prints."""
    with pytest.raises(RipError, match=f"{cause}.*--allow-missing"):
        printed(data, **SMALL)
    (dots,), notes = printed(data, allow_missing=True, **SMALL)
    assert any(re.search(cause, note) for note in notes)
    return dots[..., 0]
