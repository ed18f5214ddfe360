"""Making a paper from its maker's ICC profile, and renaming and removing papers."""

import hashlib
import io
from datetime import UTC, datetime
from pathlib import Path
from typing import Unpack

from msgspec.structs import replace
from PIL import ImageCms

from rip.api.jobs import decide
from rip.api.keywords import spelled_out
from rip.api.profiles import Saved, paper_destination
from rip.base.errors import RipError, printable
from rip.base.files import PathLike, atomic_write
from rip.base.naming import make_folder
from rip.calibration.saving import now, paper_to_extend
from rip.colorimetry.lightness import xyz_to_lab
from rip.job.option import checked, refuse_unknown
from rip.job.printer import MediaOptions, PrinterChoice
from rip.job.resolve import DeviceOption
from rip.profile.conditions import Conditions, IccOrigin
from rip.profile.defaults import follow_paper
from rip.profile.paper import Paper
from rip.profile.store import (
    check_name,
    find_profile,
    list_profiles,
    load_paper,
    shipped_folder,
    update_paper,
    user_folder,
)
from rip.separation.process.icc_input import read_icc

_LIKELIEST_PAPER = "coated"  # Makers profile papers for photographs.


class IccOptions(DeviceOption, PrinterChoice, MediaOptions, total=False):
    """The printer and the settings that a profile was made for."""


@spelled_out
def import_icc(
    file: PathLike,
    *,
    name: str | None = None,
    output: PathLike | None = None,
    **options: Unpack[IccOptions],
) -> Saved:
    """Make a paper from its maker's ICC profile, which is copied. Bad input raises RipError.

    The paper remembers the printer and the settings that are given here.

    Parameters
    ----------
    file
        An RGB or CMYK output profile.
    name
        The paper to save it in, among your own profiles. One that exists keeps its measurements.
    output
        A .toml file to save it in, in place of `name`.
    """
    refuse_unknown(IccOptions, options)
    path, data = paper_destination(name, output), read_icc(str(file), "Give an .icc or .icm file.")
    profile = _output_profile(data, file)
    origin, notes = _origin(options, profile.profile.xcolor_space.strip(), file)
    copy = path.with_name(f"{path.stem[:100]}-{hashlib.sha256(data).hexdigest()[:8]}.icc")
    with atomic_write(copy) as written:
        written.write(data)
    base = paper_to_extend(path, name) or _paper_of(profile, name or path.stem[:200])
    update_paper(path, lambda _: replace(base, icc_profile=copy.name, icc_origin=origin))
    summary = f"the colours of {file}. Use it with -p {output or name}"
    return Saved(path=path, summary=summary, notes=tuple(notes))


def _output_profile(data: bytes, file: PathLike) -> ImageCms.ImageCmsProfile:
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(data))
        space = profile.profile.xcolor_space.strip()
        if space not in ("RGB", "CMYK"):
            raise RipError(f"{file}: is a profile for {printable(space)}. Give an RGB or CMYK one.")
        ImageCms.buildTransform(ImageCms.createProfile("sRGB"), profile, "RGB", space)
    except (OSError, ImageCms.PyCMSError):
        raise RipError(
            f"{file}: is damaged, or has no table for printing. Fetch it again from its maker."
        ) from None
    return profile


def _origin(options: IccOptions, space: str, file: PathLike) -> tuple[IccOrigin, list[str]]:
    """What the profile is for, and what to tell the user."""
    if not any(options.get(name) for name in ("device", "printer", "queue")):
        return IccOrigin(conditions=Conditions(**checked(MediaOptions, options)), created=now()), []
    decision = decide({**options, "paper": _LIKELIEST_PAPER, "unmeasured": True}, purpose="chart")
    device, conditions = decision.job.device, decision.job.conditions
    if len(device.inks) == 1 or (device.colour_space == "rgb") != (space == "RGB"):
        takes = "RGB" if device.colour_space == "rgb" else ", ".join(device.ink_names)
        raise RipError(
            f"{file}: is a profile for {space}, and {device.name} takes {takes}. "
            "Check that it is the profile for this printer."
        )
    assert conditions
    origin = IccOrigin(device=device.name, conditions=conditions, created=now())
    return origin, decision.remember_printer()


def _paper_of(icc: ImageCms.ImageCmsProfile, name: str) -> Paper:
    """A paper with the profile's white. The profile holds its own limit of ink."""
    profile = icc.profile
    description = printable(profile.profile_description or "From an ICC profile")
    paper = replace(
        load_paper(shipped_folder() / "papers" / f"{_LIKELIEST_PAPER}.toml"),
        name=name,
        description=description,
        ink_limit_percent=None,
    )
    if profile.device_class != "prtr" or not profile.media_white_point:
        return paper
    white = profile.media_white_point[0]
    _, a, b = xyz_to_lab(white).round(2).tolist()
    return replace(paper, reflectance=round(min(white[1], 1), 4), tint_ab=(a, b), spectrum=None)


def rename_paper(name: str, new_name: str) -> Path:
    """Give one of your own papers another name, and return its new path.

    Parameters
    ----------
    name
        The paper's name now.
    new_name
        A name that no other paper has.
    """
    path = _own_paper(name)
    check_name(new_name)
    for other in list_profiles("paper"):
        if other.name.casefold() == new_name.casefold() and other.path != path:
            raise RipError(f'A paper is named "{other.name}" already. Choose another name.')
    renamed = path.with_name(f"{new_name}.toml")
    if renamed.exists() and not renamed.samefile(path):
        raise RipError(f"{renamed}: exists already. Choose another name.")
    update_paper(path, lambda paper: replace(paper or load_paper(path), name=new_name))
    path.rename(renamed)
    follow_paper(path.stem, new_name)
    return renamed


def remove_paper(name: str) -> Path:
    """Take one of your own papers off the list, and return where its file is kept.

    Nothing is deleted: to bring the paper back, move that file to where it was.

    Parameters
    ----------
    name
        The paper's name.
    """
    path, folder = _own_paper(name), user_folder() / "removed"
    make_folder(folder)
    kept = folder / f"{path.stem}-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.toml"
    path.rename(kept)
    follow_paper(path.stem, None)
    return kept


def _own_paper(name: str) -> Path:
    path = find_profile("paper", name)
    if not any(entry.path == path and not entry.shipped for entry in list_profiles("paper")):
        raise RipError(f'"{name}" is not one of your own papers. rip profiles list shows those.')
    return path
