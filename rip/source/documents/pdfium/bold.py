"""A copy of a page in which every fill also has a hairline around it, in its own colour.

PDFium's interface does not reach into patterns, Type 3 glyphs or annotations, so the drawing
commands themselves are rewritten. The copy is for PDFium alone. It relies on PDFium allowing q
within a text object, and on its Q restoring the place of the text.
"""

import io
import math
import re
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import pikepdf
from pikepdf import ContentStreamInstruction, Dictionary, Name, Operator, Stream

from rip.source.documents.pdfium.request import Document
from rip.source.documents.pdfium.thin_parts import is_stout

_BUILD_PATH, _CLIP = ("m", "re", "l", "c", "v", "y", "h"), ("W", "W*")
_FILL, _STROKE, _FILL_AND_STROKE = ("f", "F", "f*"), ("S", "s"), ("B", "B*", "b", "b*")
_SHOW_TEXT = ("Tj", "TJ", "'", '"')
_CHOOSE_SPACE, _CHOOSE_COLOUR = ("g", "rg", "k", "cs"), ("sc", "scn")
_OUTLINE_START = re.compile(rb"^(\S+ \S+) (?:m|\S+ \S+ re)$", re.MULTILINE)
_SQUARE_CAP, _SPOT_WIDTHS = b"2 J", 1.5
_FILLED_TEXT, _STROKED_TEXT = (0, 4), b"1 Tr"
_PLAINLY_WIDE = 10  # In hairlines. It leaves room for a matrix that squeezes one way.


class _State(NamedTuple):
    """What a hairline needs of the graphics state."""

    width: float
    """The hairline's width, in the units of the current matrix."""
    space: bytes = b""
    """This and the next two are commands that paint strokes as fills are painted."""
    colour: bytes = b""
    opacity: bytes = b""
    patterned: bool = False
    tiled: bool = False
    """These are the commands of a pattern's tile."""
    fills_text: bool = True
    font: Any = None
    font_size: float = 1
    text_scale: float = 1


def bold_copy(document: Document, index: int, width: float) -> bytes:
    """A PDF of that page alone. `width` is the hairline's, in the page's units."""
    structure = _structure(document)
    with pikepdf.new() as copy:
        copy.pages.append(structure.pages[index])
        for key in ("/OCProperties", "/AcroForm"):  # They say what is shown, and how.
            if isinstance(part := structure.Root.get(key), Dictionary):
                copy.Root[key] = copy.copy_foreign(structure.make_indirect(part))
        page, rewriter = copy.pages[0], _Rewriter()
        black = _State(width, space=b"0 G")
        page.Contents = copy.make_stream(rewriter.bold(page, page.obj, black))
        for annotation in page.obj.get("/Annots") or []:
            normal = _entry(annotation, "/AP", "/N")
            for look in normal.values() if isinstance(normal, Dictionary) else [normal]:
                rewriter.rewrite(look, page.obj, width)
        copy.save(file := io.BytesIO(), compress_streams=False, fix_metadata_version=False)
    return file.getvalue()


@lru_cache(maxsize=1)
def _structure(document: Document) -> pikepdf.Pdf:
    return pikepdf.open(document.path, password=document.password or "")


class _Rewriter:
    """A stream that is used several times is rewritten once, for one of its sizes."""

    def __init__(self) -> None:
        self._seen: set[tuple[int, int]] = set()

    def rewrite(self, stream: Any, outer: Any, width: float) -> None:
        """Makes a form, pattern or glyph bold. One with no resources uses those of `outer`."""
        if not isinstance(stream, Stream) or stream.get("/Subtype") == Name.Image:
            return
        if stream.objgen not in self._seen:
            self._seen.add(stream.objgen)
            owner = stream if "/Resources" in stream else outer
            state = _State(width / _scale(stream.get("/Matrix")), tiled="/PatternType" in stream)
            stream.write(self.bold(stream, owner, state))

    def bold(self, content: Any, owner: Any, first: _State) -> bytes:
        result: list[bytes] = []
        used: list[tuple[float, str, Any]] = []
        path: list[Any] = []
        state, saved, clip = first, [], b""
        commands = pikepdf.parse_content_stream(content)
        names = [command.operator.unparse().decode("latin-1") for command in commands]
        shaped_clips = any(name in _CLIP and last != "re" for last, name in pairwise(names))
        for name, command in zip(names, commands, strict=True):
            if name in _BUILD_PATH:
                path.append(command)
                continue
            operands, shape, own = command.operands, _written(path), _written([command])
            if name in _CLIP:
                clip = own
                continue
            if name in _FILL and shaped_clips and _is_wide_and_round(path, state.width):
                pass  # Its hairline would stand out around whatever is clipped to its shape.
            elif name in _FILL or name in _FILL_AND_STROKE:
                result.append(_outlined(state, shape, b"b*" if "*" in name else b"b"))
                if name in _FILL:
                    shape, own = (shape, b"n") if clip else (b"", b"")
            elif name in _STROKE and state.tiled:  # Half of a line along a tile's edge is cut off.
                result += [b"q %.9f w" % (2 * state.width), shape, own, b"Q"]
            elif name in _SHOW_TEXT and state.fills_text:
                result.append(_with_hairline(state, _STROKED_TEXT, own))
                used.append((state.width / state.font_size / state.text_scale, "/Font", state.font))
            elif name == "Do" and operands:  # A form may fill in the colour that it inherits.
                own = b" ".join([b"q", state.space, state.colour, own, b"Q"])
                used.append((state.width, "/XObject", operands[0]))
            elif name == "q":
                saved.append(state)
            elif name == "Q" and saved:
                state = saved.pop()
            elif name == "BT":
                state = state._replace(text_scale=1)
            elif operands:
                state = _changed(state, name, operands, owner)
                if name in ("scn", "SCN") and isinstance(operands[-1], Name):
                    used.append((first.width, "/Pattern", operands[-1]))
            result += [shape, clip, own]
            path, clip = [], b""
        # The largest use comes first. PDFium draws no line thinner than a dot in the others.
        met = set()
        for width, kind, key in sorted(used, key=lambda use: use[0]):
            if isinstance(key, Name) and (kind, key.unparse()) not in met:
                met.add((kind, key.unparse()))
                self._rewrite_resource(_entry(owner, "/Resources", kind, key), owner, width)
        return b"\n".join(result)

    def _rewrite_resource(self, resource: Any, owner: Any, width: float) -> None:
        self.rewrite(resource, owner, width)
        if isinstance(glyphs := _entry(resource, "/CharProcs"), Dictionary):
            owner = resource if "/Resources" in resource else owner
            for glyph in glyphs.values():
                self.rewrite(glyph, owner, width / _scale(resource.get("/FontMatrix")))


def _with_hairline(state: _State, *commands: bytes) -> bytes:
    # A gradient is seen through a clip of the line's shape, which can miss a dot of a thin one.
    pen = b"%.9f w [] 0 d 1 j" % (state.width * (2 if state.patterned else 1))
    return b" ".join([b"q", pen, state.space, state.colour, state.opacity, *commands, b"Q"])


def _outlined(state: _State, shape: bytes, operator: bytes) -> bytes:
    """The shape with a hairline around it, and a spot where each outline starts.

    The spots are for specks, around which a hairline cancels out.
    """
    closed = _OUTLINE_START.sub(lambda start: b"h " + start[0], shape).removeprefix(b"h ")
    spots = (b"%b m %b l" % (point, point) for point in _OUTLINE_START.findall(shape))
    wide = state._replace(width=_SPOT_WIDTHS * state.width)
    return b" ".join(
        [_with_hairline(state, closed, operator), _with_hairline(wide, _SQUARE_CAP, *spots, b"S")]
    )


def _is_wide_and_round(path: list[Any], hairline: float) -> bool:
    """Whether it is one outline such as that of a disc, or of a box with round corners."""
    names = [str(command.operator) for command in path]
    if "c" not in names or "re" in names or names.count("m") != 1:
        return False
    try:
        numbers = [float(number) / hairline for command in path for number in command.operands]
    except (TypeError, ValueError):
        return False
    return is_stout(list(map(complex, numbers[::2], numbers[1::2])), _PLAINLY_WIDE)


def _changed(state: _State, name: str, operands: Any, owner: Any) -> _State:
    if name in _CHOOSE_SPACE:
        return state._replace(space=_command(name.upper(), *operands), colour=b"", patterned=False)
    if name in _CHOOSE_COLOUR:
        colour = _command(name.upper(), *operands)
        return state._replace(colour=colour, patterned=isinstance(operands[-1], Name))
    if name == "cm":
        return state._replace(width=state.width / _scale(operands))
    if name == "Tm":
        return state._replace(text_scale=_scale(operands))
    if name == "Tf":
        size = operands[-1]
        return state._replace(font=operands[0], font_size=_scale([size, 0, 0, size]))
    if name == "Tr":
        return state._replace(fills_text=operands[0] in _FILLED_TEXT)
    if name == "gs":
        listed = _entry(owner, "/Resources", "/ExtGState")
        opacity = _entry(listed, operands[0], "/ca")
        if isinstance(listed, Dictionary) and (opacity is not None or not state.opacity):
            opacity = 1 if opacity is None else opacity
            listed[key := Name(f"/Hairline{opacity}")] = Dictionary(CA=opacity)
            return state._replace(opacity=_command("gs", key))
    return state


def _entry(owner: Any, *keys: Any) -> Any:
    """What those keys lead to, one dictionary within another, or else None."""
    for key in keys:
        known = isinstance(owner, Dictionary | Stream) and isinstance(key, str | Name)
        owner = owner.get(key) if known else None
    return owner


def _scale(matrix: Any) -> float:
    """How much it enlarges. One that is absent or senseless counts as 1."""
    try:
        a, b, c, d = map(float, list(matrix)[:4])
    except (TypeError, ValueError):
        return 1
    return math.sqrt(abs(a * d - b * c)) or 1


def _command(operator: str, *operands: Any) -> bytes:
    return _written([ContentStreamInstruction(list(operands), Operator(operator))])


def _written(commands: list[Any]) -> bytes:
    """Each is on a line of its own."""
    return pikepdf.unparse_content_stream(commands) if commands else b""
