"""What a PDF page uses: its kinds of colour, its fonts, and whether all of that is in the file.

PDFium tells none of this. Operators are found by pattern and not by parsing, which is many times
as fast. Text that looks like an operator can at worst send a page the slower way.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import pikepdf
from pikepdf import Array, Dictionary, Name, Stream

from rip.base.errors import RipError
from rip.base.limits import MAX_FORM_DEPTH, MAX_FORM_USES
from rip.colorimetry.icc_bytes import rgb_profile
from rip.colorimetry.primaries import from_chromaticities
from rip.source.colour import is_wide
from rip.source.documents.pdf.annotations import appearance, is_printed, lacks_appearance
from rip.source.documents.pdf.streams import DamageError, check_content_size, listed, stream_data
from rip.source.documents.pdfium.request import name_text as name_text

Check: TypeAlias = Callable[[bytes, dict[str, Any]], bool]
"""Whether the inline images are whole, given drawing commands and the colour spaces they name."""

PICTURE_CUT_OFF = "part of a picture in it is missing"

_NAMED = re.compile(
    rb"/([^\s/\[\]<>()%]+)\s+(?:(Do|gs|sh|cs|CS|scn|SCN)|[-+.\d]+\s+(Tf))(?![A-Za-z])"
)
_INLINE_SPACE = re.compile(
    rb"/(?:CS|ColorSpace)[\s\[]*(?:/I(?:ndexed)?[\s\[]*(?=/))?/([^\s/\[\]<>()%]+)"
)
_PROFILE_BOX = re.compile(rb"\A.{0,1024}?colr[\x02\x03]..", re.DOTALL)
_COMMENT = re.compile(rb"%[^\r\n()]*(?=[\r\n])")
_FILL = re.compile(rb"\s(?:[fF]|Do)\b")
_RESOURCES = {
    b"Do": "/XObject",
    b"gs": "/ExtGState",
    b"sh": "/Shading",
    b"cs": "/ColorSpace",
    b"CS": "/ColorSpace",
    b"scn": "/Pattern",
    b"SCN": "/Pattern",
    b"Tf": "/Font",
}
# One form for stroke and fill, and a space for whatever may follow an operator.
_ALIKE = bytes.maketrans(b"KRG\n\r\t\f\0/[(<%", b"krg" + b" " * 10)
_GREY_SPACES = ("/DeviceGray", "/G", "/CalGray", "/Pattern")
_PROCESS_INKS = {"Cyan", "Magenta", "Yellow", "Black", "All", "None"}
_MODELS = {
    "/DeviceCMYK": "cmyk",
    "/CMYK": "cmyk",
    "/DeviceRGB": "rgb",
    "/RGB": "rgb",
    "/CalRGB": "rgb",
    "/Lab": "rgb",
}
_FIRST_MESH_TYPE = 4
_MOST_RED_X, _MOST_GREEN_Y = 0.66, 0.63  # sRGB's are 0.64 and 0.60, and P3's 0.68 and 0.69.
# A press's cyans, greens and sky blues lie beyond sRGB: much cyan, and clearly less magenta.
_VIVID_CYAN, _VIVID_LEAD = 0.75, 0.2


@dataclass
class Contents:
    cmyk: bool = False
    """Something is in CMYK or in named inks, even if only in black."""
    cmyk_colours: bool = False
    """Some of that CMYK may be other than black ink alone."""
    cmyk_pictures: bool = False
    """Some of that CMYK is in an image or a gradient."""
    cmyk_vivid: bool = False
    """Some of that CMYK may lie well beyond sRGB."""
    spots: set[str] = field(default_factory=set)
    overprints: bool = False
    blends: bool = False
    """Something has a blend mode, such as Multiply, and does not simply cover what is beneath."""
    rgb: bool = False
    """Something is in RGB or Lab, even if it is neutral."""
    rgb_colours: bool = False
    wide_profiles: set[bytes] = field(default_factory=set)
    """Those of its RGB colours' ICC profiles that reach beyond sRGB."""
    wide_cal_rgb: bool = False
    """Some of the wide profiles stand for CalRGB spaces."""
    wide_spaces: set[str] = field(default_factory=set)
    """Its other kinds of colour that reach beyond sRGB, such as Lab."""
    uncertain: bool = False
    """It may have colour that was not found."""
    patterns: bool = False
    tiling_patterns: bool = False
    mesh_patterns: bool = False
    stencil_patterns: bool = False
    """It has uncoloured tiling patterns (ISO 32000-1, 8.7.3.3)."""
    drawn_fonts: bool = False
    """It has Type 3 fonts, whose glyphs are drawings."""
    filled_glyphs: bool = False
    """Some Type 3 glyphs are filled paths, and not bitmaps."""
    absent_fonts: set[str] = field(default_factory=set)
    recoded_fonts: dict[str, list[str]] = field(default_factory=dict)
    """Those absent fonts that have an encoding of their own, with the glyphs that it names."""
    unmapped_fonts: set[str] = field(default_factory=set)
    """Those absent fonts whose text is coded as glyph numbers, which no other font shares."""
    damage: set[str] = field(default_factory=set)
    """What is lost or unreadable, each as a clause."""
    stream_bytes: int = 0
    """The stored size of its commands and images."""
    unknown_names: set[str] = field(default_factory=set)
    """Images and forms that it draws, and that its resources do not list."""
    appearances: dict[int, str] = field(default_factory=dict)
    """A content stream for each annotation that has none, by its place among the page's."""
    undrawn: set[str] = field(default_factory=set)
    """The kinds of annotation for which no appearance could be made."""
    images: set[tuple[int, int]] = field(default_factory=set)
    """The numbers and generations of its images and their masks."""
    font_files: set[tuple[int, int]] = field(default_factory=set)

    @property
    def grey(self) -> bool:
        return not (self.rgb_colours or self.cmyk_colours or self.cmyk_pictures or self.uncertain)


class _Expansion(NamedTuple):
    """What some commands amount to, once each form in them is counted as often as it is drawn."""

    depth: int = 0
    uses: int = 0
    size: int = 0


def read_contents(page: pikepdf.Page, check: Check) -> Contents:
    """Raises if the page is past a limit."""
    entries: dict[str, Any] = dict(page.obj.items())
    reader = _Reader(entries.get("/Resources"), check)
    parts = listed(entries.get("/Contents"))
    if entries.get("/Contents", []) is None or not all(isinstance(part, Stream) for part in parts):
        reader.found.damage.add("its content is missing")
    content = b"\n".join(reader.data(part) for part in parts if isinstance(part, Stream))
    reader.operators(content, entries.get("/Resources"))
    annotations = entries.get("/Annots")
    for index, annotation in enumerate(annotations if isinstance(annotations, Array) else []):
        if isinstance(annotation, Dictionary) and is_printed(annotation):
            reader.annotation(index, annotation)
    return reader.found


def rgb_profile_of(stream: Any) -> bytes | None:
    """The ICC profile that a stream holds, if it is one for RGB and can be read."""
    if stream.get("/N") != 3:
        return None
    try:
        return stream_data(stream)
    except ValueError:
        return None


def cal_profile_of(space: Any) -> bytes | None:
    """The ICC profile that a CalRGB space amounts to, if its red or green is beyond sRGB's."""
    if len(space) != 2 or space[0] != Name.CalRGB or not isinstance(space[1], Dictionary):
        return None
    try:
        numbers = [float(number) for number in (*space[1].Matrix, *space[1].WhitePoint)]
        colours = [numbers[start : start + 3] for start in range(0, 12, 3)]
        red, green, blue, white = ((x / (x + y + z), y / (x + y + z)) for x, y, z in colours)
        if red[0] <= _MOST_RED_X and green[1] <= _MOST_GREEN_Y:
            return None
        gamma = sum(map(float, space[1].get("/Gamma", [1, 1, 1]))) / 3
        return rgb_profile(from_chromaticities(red, green, blue, white), (gamma,))
    except (AttributeError, TypeError, ValueError, ZeroDivisionError):
        return None


class _Reader:
    def __init__(self, page_resources: Any, check: Check) -> None:
        self._page_resources, self._check = page_resources, check
        self.found = Contents()
        self._seen: set[tuple[int, int]] = set()
        self._expansions: dict[tuple[int, int], _Expansion] = {}
        self._depth = 0

    def data(self, stream: Any) -> bytes:
        try:
            data = stream_data(stream)
        except DamageError:
            self.found.damage.add("part of its content cannot be read")
            self.found.uncertain = True
            return b""
        self.found.stream_bytes += len(data)
        return data

    def operators(self, content: bytes, resources: Any) -> _Expansion:
        found = self.found
        spaces = _entries(self._page_resources, "/ColorSpace") | _entries(resources, "/ColorSpace")
        if not self._check(content, spaces):
            found.damage.add(PICTURE_CUT_OFF)
        content = _COMMENT.sub(b" ", content)
        self._device_colours(content)
        found.uncertain |= "/DefaultGray" in spaces
        if _wide_profile(spaces.get("/DefaultRGB")):
            found.wide_spaces.add("DefaultRGB")
        for key in map(_key, set(_INLINE_SPACE.findall(content))):
            self._colour_space(spaces.get(key, Name(key)), picture=True)
        depth, uses, size = 0, 0, len(content)
        for (name, operator, font_operator), times in Counter(_NAMED.findall(content)).items():
            kind, key = _RESOURCES[operator or font_operator], _key(name)
            inner = self._named(kind, key, resources)
            times = 1 if kind == "/Font" else times  # A font's glyphs are drawn once and kept.
            depth = max(depth, inner.depth)
            uses, size = uses + times * inner.uses, size + times * inner.size
        _check_forms(self._depth + depth, uses)
        check_content_size(size)
        return _Expansion(depth, uses, size)

    def _named(self, kind: str, key: str, resources: Any) -> _Expansion:
        # Readers look among the page's resources for what a form does not list.
        for owner in (resources, self._page_resources):
            if (resource := _entry(_entry(owner, kind), key)) is not None:
                return self._resource(kind, resource, resources)
        lost = key in _entries(resources, kind) | _entries(self._page_resources, kind)
        if lost and kind in ("/XObject", "/Shading", "/Pattern"):
            self.found.damage.add(f"its picture {key[1:]} is missing")
        elif kind == "/XObject":
            self.found.unknown_names.add(key[1:])
        elif kind == "/ColorSpace":
            self._colour_space(Name(key), picture=False)
        elif kind == "/Font" and lost:
            self.found.absent_fonts.add(key[1:])
        return _Expansion()

    def annotation(self, index: int, annotation: Any) -> None:
        self.found.uncertain = True  # A form's field may be drawn anew, in its own colours.
        self.found.rgb_colours |= "/C" in annotation or lacks_appearance(annotation)
        if not lacks_appearance(annotation):
            normal = annotation.AP.N
            for look in [normal] if isinstance(normal, Stream) else normal.values():
                self._resource("/XObject", look, None)
            return
        content = appearance(annotation)
        if content is None:
            self.found.undrawn.add(str(annotation.get("/Subtype", "/unnamed"))[1:])
        elif content:
            self.found.appearances[index] = content

    def _device_colours(self, content: bytes) -> None:
        found, text = self.found, content.translate(_ALIKE) + b" "
        for c, m, y, _ in _operands(text, b" k ", 4):
            found.cmyk = True
            found.cmyk_colours |= bool(c or m or y)
            found.cmyk_vivid |= c > max(_VIVID_CYAN, m + _VIVID_LEAD)
        for red, green, blue in _operands(text, b" rg ", 3):
            found.rgb = True
            found.rgb_colours |= not red == green == blue

    def _resource(self, kind: str, resource: Any, outer: Any) -> _Expansion:
        if kind == "/ColorSpace":
            self._colour_space(resource, picture=False)
        if not isinstance(resource, Dictionary | Stream):
            return _Expansion()
        if resource.objgen in self._expansions:
            return self._expansions[resource.objgen]
        if resource.is_indirect:  # Until it has been read, meeting it again means a loop.
            endless = MAX_FORM_DEPTH if kind == "/XObject" else 0
            self._expansions[resource.objgen] = _Expansion(depth=endless)
        expansion = self._unread_resource(kind, resource, outer) or _Expansion()
        if resource.is_indirect:
            self._expansions[resource.objgen] = expansion
        return expansion

    def _unread_resource(self, kind: str, resource: Any, outer: Any) -> _Expansion | None:
        self.found.patterns |= kind == "/Pattern"
        if kind == "/ExtGState":
            self.found.overprints |= True in (resource.get("/OP"), resource.get("/op"))
            self.found.blends |= _blends(resource)
            return self._soft_mask(_entry(resource.get("/SMask"), "/G"), outer)
        if kind == "/Font":
            return self._font(resource, outer)
        if kind == "/Shading" or resource.get("/Subtype") == Name.Image:
            self._picture(resource)
        elif isinstance(resource, Stream):  # A form or a tiling pattern.
            self.found.tiling_patterns |= kind == "/Pattern"
            self.found.stencil_patterns |= resource.get("/PaintType") == 2
            return self._nested(self.data(resource), resource.get("/Resources", outer))
        elif isinstance(shading := resource.get("/Shading"), Dictionary | Stream):
            self.found.mesh_patterns |= shading.get("/ShadingType", 0) >= _FIRST_MESH_TYPE
            self._picture(shading)
        return None

    def _nested(self, content: bytes, resources: Any) -> _Expansion:
        self._depth += 1
        _check_forms(self._depth, 0)
        inner = self.operators(content, resources)
        self._depth -= 1
        return _Expansion(inner.depth + 1, inner.uses + 1, inner.size)

    def _soft_mask(self, group: Any, outer: Any) -> _Expansion | None:
        """It has to be whole and within the limits, but its colours are not printed."""
        if not isinstance(group, Stream):
            return None
        reader = _Reader(self._page_resources, self._check)
        reader._depth, reader._expansions = self._depth, dict(self._expansions)
        expansion = reader._resource("/Mask", group, outer)
        self.found.damage |= reader.found.damage
        self.found.images |= reader.found.images
        return expansion

    def _picture(self, picture: Any) -> None:
        if picture.get("/Subtype") == Name.Image:
            parts = (picture, picture.get("/SMask"), picture.get("/Mask"))
            for part in (part for part in parts if isinstance(part, Stream)):
                self.found.images.add(part.objgen)
                self.found.stream_bytes += int(part.get("/Length", 0))
        if "/ColorSpace" in picture:
            self._colour_space(picture.ColorSpace, picture=True)
        elif not picture.get("/ImageMask"):  # JPEG 2000 names its own.
            self.found.rgb = self.found.rgb_colours = True
            if _is_wide_jpeg_2000(picture):
                self.found.wide_spaces.add("JPEG 2000")

    def _colour_space(self, space: Any, *, picture: bool, depth: int = 0) -> None:
        parts = list(space) if isinstance(space, Array) else [space]
        if len(parts) < 1 or not isinstance(parts[0], Name) or depth > 4:
            self.found.uncertain = True
            return
        found, family, coloured = self.found, str(parts[0]), True
        model = _MODELS.get(family)
        if family in ("/Indexed", "/I", "/Pattern") and len(parts) > 1:
            self._colour_space(parts[1], picture=picture, depth=depth + 1)
        elif family == "/ICCBased" and isinstance(parts[-1], Stream):
            model = {3: "rgb", 4: "cmyk"}.get(int(parts[-1].get("/N", 0)))
        elif family in ("/Separation", "/DeviceN") and len(parts) > 1:
            inks = set(map(_text, parts[1] if isinstance(parts[1], Array) else [parts[1]]))
            found.spots |= inks - _PROCESS_INKS
            model, coloured = "cmyk", not inks <= {"Black", "None"}
        elif model is None and family not in _GREY_SPACES:
            found.uncertain = True
        if model == "rgb":
            found.rgb = found.rgb_colours = True
            self._wide_space(space, family)
        elif model == "cmyk":
            found.cmyk = True
            found.cmyk_colours |= coloured
            found.cmyk_pictures |= picture
            found.cmyk_vivid |= family not in ("/Separation", "/DeviceN")

    def _wide_space(self, space: Any, family: str) -> None:
        found = self.found
        if family == "/Lab":
            found.wide_spaces.add("Lab")
        elif family == "/ICCBased":
            if space[-1].objgen in self._seen:
                return
            self._seen.add(space[-1].objgen)
        if profile := _wide_profile(space):
            found.wide_profiles.add(profile)
            found.wide_cal_rgb |= family == "/CalRGB"

    def _font(self, font: Any, outer: Any) -> _Expansion | None:
        if font.get("/Subtype") == Name.Type3:
            self.found.drawn_fonts = True
            glyphs = _entries(font, "/CharProcs").values()
            drawings = [self.data(glyph) for glyph in glyphs if isinstance(glyph, Stream)]
            before_images = (drawing.partition(b"BI")[0] for drawing in drawings)
            self.found.filled_glyphs |= any(map(_FILL.search, before_images))
            return self._nested(b"\n".join(drawings), font.get("/Resources", outer))
        descendants = font.get("/DescendantFonts")
        inner = descendants[0] if isinstance(descendants, Array) and len(descendants) else font
        descriptor = _entry(inner, "/FontDescriptor")
        for key in ("/FontFile2", "/FontFile3", "/FontFile"):
            if isinstance(program := _entry(descriptor, key), Stream):
                self.found.font_files.add(program.objgen)
                return None
        named = (_entry(part, "/BaseFont") for part in (inner, font))
        name = next((_text(n) for n in named if n is not None), "unnamed")
        self.found.absent_fonts.add(name)
        differences = listed(_entry(font.get("/Encoding"), "/Differences"))
        if inner is not font or differences:
            self.found.recoded_fonts[name] = [_text(n) for n in differences if isinstance(n, Name)]
        if inner is not font:
            ordering = _entry(_entry(inner, "/CIDSystemInfo"), "/Ordering")
            if str(ordering) == "Identity" and "/ToUnicode" not in font:
                self.found.unmapped_fonts.add(name)
        return None


def _check_forms(depth: int, uses: int) -> None:
    if depth > MAX_FORM_DEPTH:
        fault = f"its forms or groups are nested deeper than the limit of {MAX_FORM_DEPTH}"
    elif uses > MAX_FORM_USES:
        fault = f"its forms are drawn more often than the limit of {MAX_FORM_USES:,} times"
    else:
        return
    raise RipError(f"{fault}. Flatten it, or save it as a picture.")


def _blends(state: Any) -> bool:
    return state.get("/BM", Name.Normal) not in (Name.Normal, Name.Compatible)


def _wide_profile(space: Any) -> bytes | None:
    """The ICC profile of a colour space, if it has or amounts to one that reaches beyond sRGB."""
    if not isinstance(space, Array) or len(space) != 2:
        return None
    profile = rgb_profile_of(space[1]) if isinstance(space[1], Stream) else cal_profile_of(space)
    return profile if profile and is_wide(profile) else None


def _is_wide_jpeg_2000(image: Any) -> bool:
    """Whether the ICC profile in its colour box is wider than sRGB (ITU-T T.800, I.5.3.3)."""
    data = image.read_raw_bytes() if isinstance(image, Stream) else b""
    box = _PROFILE_BOX.search(data)
    if box is None:
        return False
    size = int.from_bytes(data[box.end() : box.end() + 4])
    return is_wide(data[box.end() : box.end() + size])


def _operands(text: bytes, operator: bytes, count: int) -> list[tuple[float, ...]]:
    """The different sets of numbers that stand before an operator."""
    found = []
    for words in {tuple(part[-100:].split()[-count:]) for part in text.split(operator)[:-1]}:
        try:
            if len(words) == count:
                found.append(tuple(map(float, words)))
        except ValueError:
            continue
    return found


def _entry(owner: Any, key: str) -> Any:
    try:
        return owner.get(key) if isinstance(owner, Dictionary | Stream) else None
    except (TypeError, ValueError):  # The key is not in UTF-8.
        return dict(owner.items()).get(key)


def _entries(owner: Any, key: str) -> dict[str, Any]:
    """A dictionary's entries. One that refers to an object that the file lacks is None."""
    inner = _entry(owner, key)
    return dict(inner.items()) if isinstance(inner, Dictionary) else {}


def _unescaped(name: bytes) -> bytes:
    return re.sub(rb"#([0-9a-fA-F]{2})", lambda match: bytes([int(match[1], 16)]), name)


def _key(name: bytes) -> str:
    return "/" + _unescaped(name).decode(errors="surrogateescape")


def _text(name: Any) -> str:
    return name_text(_unescaped(name.unparse()[1:])) if isinstance(name, Name) else str(name)
