"""The images that stand among a page's drawing commands."""

import re
from typing import Any

import pikepdf
from pikepdf import Name

from rip.source.pdf.image_data import lacks_pixels

_START = re.compile(rb"BI(?<!\SBI)\s*/")
_END = re.compile(rb"EI(?<=\sEI)(?!\S)")


def has_inline_images(content: bytes) -> bool:
    """Text that looks like one counts too."""
    return bool(_START.search(content))


def inline_image_lacks_pixels(content: bytes, colour_spaces: dict[str, Any]) -> bool:
    """`colour_spaces` are those that the content's resources name."""
    with pikepdf.new() as scratch:
        # If the last image has no end of its own it takes this one, and is then judged too.
        ended = scratch.make_stream(content + b"\nEI\n")
        commands: list[Any] = pikepdf.parse_content_stream(ended, "BI ID EI")
        images = [c.iimage for c in commands if str(c.operator) == "INLINE IMAGE"]
        if len(_END.findall(content)) > len(images):  # Some image's data looks like its end.
            return False
        for image in images:
            about = dict(image.obj.items())
            if isinstance(space := about.get("/ColorSpace"), Name):
                about["/ColorSpace"] = colour_spaces.get(str(space), space)
            if lacks_pixels(about, image.read_raw_bytes()):
                return True
    return False
