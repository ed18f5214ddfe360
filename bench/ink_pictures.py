"""Makes the pictures of the risograph, white-ink and multi-grey guides again, from the sample."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

import rip
from bench.harness import IMAGES
from rip.source.sample import sample_picture

SIZE, GAP, CAPTION = (288, 216), 8, 26
WARM_AND_COOL = "K,warm=#8a8074,cool=#78828c,light-warm=#c8c2b8,light-cool=#bcc4cc"


def preview(picture: Image.Image, **options: Any) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "preview.png")
        rip.render(picture, Path(folder, "x.pam"), page="none", width=80, preview=path, **options)
        return Image.open(path).convert("RGB")


def grey_plates(picture: Image.Image, **options: Any) -> dict[str, Image.Image]:
    with tempfile.TemporaryDirectory() as folder:
        options |= {"format": "plates", "screen": "none", "page": "none", "width": 40}
        paths = rip.render(picture, Path(folder, "x.png"), **options).paths
        return {f"The {path.stem[2:]} plate": Image.open(path).convert("RGB") for path in paths}


def shirt_design() -> Image.Image:
    """The sample with a glow behind it, a shadow on the glow, and 6 pt type, for 80 mm across."""
    width, height = 960, 720
    y, x = np.ogrid[-1 : 1 : height * 1j, -1 : 1 : width * 1j]
    design = Image.new("RGBA", (width, height), (255, 120, 0))
    design.putalpha(
        Image.fromarray(np.uint8(255 * np.clip(2.2 * (1 - np.hypot(x, y + 0.08) / 0.9), 0, 1)))
    )
    shadow, shape = Image.new("RGBA", design.size), Image.new("L", design.size)
    ImageDraw.Draw(shape).rectangle((270, 190, 770, 565), 230)
    shadow.putalpha(shape.filter(ImageFilter.GaussianBlur(16)))
    design.alpha_composite(shadow)
    design.paste(sample_picture().convert("RGBA").resize((500, 375)), (230, 145))
    words, font = (
        "Six point type keeps its white under a choke of 0.2 mm",
        ImageFont.load_default(25),
    )
    ImageDraw.Draw(design).text((width / 2, 690), words, (255, 232, 0), font, "mm")
    return design


def save(name: str, panels: dict[str, Image.Image]) -> None:
    width, height = SIZE
    rows = -(-len(panels) // 3)
    sheet = Image.new("RGB", (3 * width + 2 * GAP, rows * (height + CAPTION)), "white")
    for index, (caption, panel) in enumerate(panels.items()):
        left, top = index % 3 * (width + GAP), index // 3 * (height + CAPTION)
        sheet.paste(panel.resize(SIZE, Image.Resampling.LANCZOS), (left, top))
        place = (left + width // 2, top + height + CAPTION // 2)
        ImageDraw.Draw(sheet).text(place, caption, "black", ImageFont.load_default(14), "mm")
    sheet.save(IMAGES / name, quality=88, subsampling=0)


def main() -> None:
    sample, three = sample_picture(), {"device": "riso", "inks": "blue,fluorescent-pink,yellow"}
    overprints = {
        "blue, fluorescent-pink, yellow": preview(sample, **three),
        "The same, 0.5 mm out of register": preview(sample, misregistration=0.5, **three),
        "medium-blue, orange": preview(sample, device="riso", inks="medium-blue,orange"),
    }
    save("risograph.jpg", grey_plates(sample, **three) | overprints)

    six = "white:underbase,yellow,bright-red,aqua,medium-blue,green,black,highlight-white"
    design, shirt = shirt_design(), {"device": "riso", "paper": "black"}
    on_black = {
        "White alone": preview(design, inks="white", **shirt),
        "Six colours on a tonal underbase": preview(design, inks=six, choke=0.2, **shirt),
        "transfer-film": preview(design, device="transfer-film", choke=0.2),
    }
    save("white-ink.jpg", on_black)

    options = {"device": "multi-grey", "paper": "coated"}
    greys = {"Four greys": preview(sample, **options)}
    for toning in ("warm", "split"):
        greys[f"--toning {toning}"] = preview(sample, inks=WARM_AND_COOL, toning=toning, **options)
    save("multi-grey.jpg", greys)


if __name__ == "__main__":
    main()
