"""A profile's TOML text to a checked profile."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Literal, TypeAlias

import msgspec

from rip.base.errors import RipError
from rip.base.files import read_text
from rip.base.limits import MAX_PROFILE_BYTES
from rip.profile.device import Device
from rip.profile.paper import Paper

Kind: TypeAlias = Literal["device", "paper"]
Profile: TypeAlias = Device | Paper

SCHEMAS: dict[Kind, type[Profile]] = {"device": Device, "paper": Paper}
FORMATS: dict[Kind, int] = {"device": 1, "paper": 2}
"""The newest of each. A key that a format adds has a default that means what the older did."""

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u00a0\u2009\u202f\u3000", " ")  # Spaces of other kinds.
    | dict.fromkeys("\u201c\u201d\u201e", '"')  # Curled quotation marks.
    | dict.fromkeys("\u2212\u2013", "-")  # The minus sign and the dash.
    | dict.fromkeys("\u200b\ufeff", "")  # Marks that have no width.
)
_KEYWORDS = {"kind", "technology", "screen", "dot_shape", "colour_space", "spread_function"}
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
# A path whose backslashes are single, which TOML would take for escapes.
_WINDOWS_PATH = re.compile(r'^(?:ppd|icc_profile) *= *"[A-Za-z]:(?:\\[^\\"\n]+)+"', re.MULTILINE)


def profile_source(path: Path) -> str:
    """A profile's text, with what word processors, web pages and Windows do to TOML undone."""
    text = read_text(path, MAX_PROFILE_BYTES, exact=True)
    text = _WINDOWS_PATH.sub(lambda found: found[0].replace("\\", "\\\\"), text)
    if _is_toml(text):
        return text
    mended = _FENCE.sub("", text.translate(_TYPOGRAPHY))
    return mended if _is_toml(mended) else text


def _is_toml(text: str) -> bool:
    if text.isascii() and not _FENCE.search(text):
        return True  # There is nothing to mend, and a large profile is slow to parse.
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def read_profile(path: Path, kind: Kind | None = None) -> Profile:
    """The profile in a file, with the files that it names made absolute."""
    profile = parse_profile(profile_source(path), str(path), kind)
    key = "ppd" if isinstance(profile, Device) else "icc_profile"
    if named := getattr(profile, key):
        absolute = path.absolute().parent / named
        return msgspec.structs.replace(profile, **{key: str(absolute)})
    return profile


def parse_profile(text: str, origin: str, kind: Kind | None = None) -> Profile:
    """The profile in a text, which must be of `kind` if one is given."""
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise RipError(f"{origin}: is not valid TOML: {error}. Correct it and run again.") from None

    for key in _KEYWORDS & table.keys():
        if isinstance(table[key], str):
            table[key] = unicodedata.normalize("NFKC", table[key]).strip(" .").lower()
    stated = table.get("kind", kind)
    if stated not in ("device", "paper"):
        found = "missing" if stated is None else f"{stated!r:.40}"
        raise RipError(f'{origin}: "kind" is {found}. Set it to "device" or "paper".')
    if kind and stated != kind:
        raise RipError(f"{origin}: is a {stated} profile, not a {kind}. Pass it as --{stated}.")
    newest = FORMATS[stated]
    version = table.get("format", newest)
    if str(version) not in map(str, range(1, newest + 1)):
        newer = isinstance(version, int) and version > newest
        remedy = "Upgrade halftone-rip." if newer else f"Write format = {newest}."
        raise RipError(
            f'{origin}: "format" is {version!r}, which this version cannot read. {remedy}'
        )

    try:
        return msgspec.convert(table, SCHEMAS[stated], strict=False)  # Numbers may be in quotes.
    except msgspec.ValidationError as error:
        from rip.profile.complaints import complaint

        raise RipError(complaint(origin, text, table, SCHEMAS[stated], str(error))) from None
