"""A copy of a page in which every fill also has a hairline around it, in its own colour.

PDFium's interface does not reach into patterns, Type 3 glyphs or annotations, so the drawing
commands themselves are rewritten. The copy is for PDFium alone. It relies on PDFium allowing q
within a text object, and on its Q restoring the place of the text.
"""

import io
import math
from typing import Any, NamedTuple

import pikepdf
from pikepdf import ContentStreamInstruction, Dictionary, Name, Operator, Stream

_BUILD_PATH, _CLIP = ("m", "re", "l", "c", "v", "y", "h"), ("W", "W*")
_FILL, _FILL_AND_STROKE = ("f", "F", "f*"), ("B", "B*", "b", "b*")
_SHOW_TEXT = ("Tj", "TJ", "'", '"')
_CHOOSE_SPACE, _CHOOSE_COLOUR = ("g", "rg", "k", "cs"), ("sc", "scn")
_SQUARE_CAP, _SPOT_WIDTHS = 2, 1.5
_FILLED_TEXT, _STROKED_TEXT = (0, 4), 1


class _State(NamedTuple):
    """What a hairline needs of the graphics state."""

    width: float
    """In the present units."""
    space: tuple[Any, ...] = ()
    """This and the next two are commands that paint strokes as fills are painted."""
    colour: tuple[Any, ...] = ()
    opacity: tuple[Any, ...] = ()
    fills_text: bool = True
    font: str = ""
    font_size: float = 1
    text_scale: float = 1


def bold_copy(structure: pikepdf.Pdf, index: int, width: float) -> bytes:
    """`width` is the hairline's, in the page's units."""
    with pikepdf.new() as copy:
        copy.pages.append(structure.pages[index])
        for key in ("/OCProperties", "/AcroForm"):  # They say what is shown, and how.
            if isinstance(part := structure.Root.get(key), Dictionary):
                copy.Root[key] = copy.copy_foreign(structure.make_indirect(part))
        page, rewriter = copy.pages[0], _Rewriter()
        black = _State(width, space=(_command("G", 0),))
        page.Contents = copy.make_stream(rewriter.bold(page, page.obj, black))
        for annotation in page.obj.get("/Annots") or []:
            normal = _entry(annotation, "/AP", "/N")
            for look in normal.values() if isinstance(normal, Dictionary) else [normal]:
                rewriter.rewrite(look, page.obj, width)
        copy.save(file := io.BytesIO(), compress_streams=False, fix_metadata_version=False)
    return file.getvalue()


class _Rewriter:
    """A stream that is used several times is rewritten once, for the size at which it is met."""

    def __init__(self) -> None:
        self._seen: set[tuple[int, int]] = set()

    def rewrite(self, stream: Any, outer: Any, width: float) -> None:
        """A form, a pattern or a glyph. If it has no resources, it uses those of `outer`."""
        if not isinstance(stream, Stream) or stream.get("/Subtype") == Name.Image:
            return
        if stream.objgen not in self._seen:
            self._seen.add(stream.objgen)
            owner = stream if "/Resources" in stream else outer
            state = _State(width / _scale(stream.get("/Matrix")))
            stream.write(self.bold(stream, owner, state))

    def bold(self, content: Any, owner: Any, first: _State) -> bytes:
        result: list[Any] = []
        used: dict[tuple[str, str], float] = {}
        path: list[Any] = []
        state, saved = first, []
        for command in pikepdf.parse_content_stream(content):
            name, operands, replacement = str(command.operator), command.operands, [command]
            if name in _BUILD_PATH or name in _CLIP:
                path.append(command)
                continue
            if name in _FILL or name in _FILL_AND_STROKE:
                result += _outlined(state, path, "b*" if "*" in name else "b")
                replacement = [_command("n")] if name in _FILL else [command]  # It may also clip.
            elif name in _SHOW_TEXT and state.fills_text:
                outlines = _with_hairline(state, _command("Tr", _STROKED_TEXT), command)
                replacement = [*outlines, command]
                used["/Font", state.font] = state.width / state.font_size / state.text_scale
            elif name == "Do" and operands:  # A form may fill in the colour that it inherits.
                replacement = [_command("q"), *state.space, *state.colour, command, _command("Q")]
                used["/XObject", str(operands[0])] = state.width
            elif name == "q":
                saved.append(state)
            elif name == "Q" and saved:
                state = saved.pop()
            elif name == "BT":
                state = state._replace(text_scale=1)
            elif operands:
                state = _changed(state, name, operands, owner)
                if name in ("scn", "SCN") and isinstance(operands[-1], Name):
                    used["/Pattern", str(operands[-1])] = first.width
            result += path + replacement
            path = []
        for (kind, key), its_width in used.items():
            self._rewrite_resource(_entry(owner, "/Resources", kind, key), owner, its_width)
        return pikepdf.unparse_content_stream(result)

    def _rewrite_resource(self, resource: Any, owner: Any, width: float) -> None:
        self.rewrite(resource, owner, width)
        if isinstance(glyphs := _entry(resource, "/CharProcs"), Dictionary):
            owner = resource if "/Resources" in resource else owner
            for glyph in glyphs.values():
                self.rewrite(glyph, owner, width / _scale(resource.get("/FontMatrix")))


def _with_hairline(state: _State, *commands: Any) -> list[Any]:
    pen = _command("w", state.width), _command("d", [], 0), _command("j", 1)
    paint = *state.space, *state.colour, *state.opacity
    return [_command("q"), *pen, *paint, *commands, _command("Q")]


def _outlined(state: _State, path: list[Any], operator: str) -> list[Any]:
    """Each outline also gets a spot where it starts. Around a speck, a hairline cancels out."""
    outlines: list[Any] = []
    spots: list[Any] = []
    for command in path:
        if (name := str(command.operator)) in ("m", "re"):
            outlines += [_command("h")] if outlines else []
            spots += [_command(step, *list(command.operands)[:2]) for step in "ml"]
        if name not in _CLIP:
            outlines.append(command)
    wide = state._replace(width=_SPOT_WIDTHS * state.width)
    return [
        *_with_hairline(state, *outlines, _command(operator)),
        *_with_hairline(wide, _command("J", _SQUARE_CAP), *spots, _command("S")),
    ]


def _changed(state: _State, name: str, operands: Any, owner: Any) -> _State:
    if name in _CHOOSE_SPACE:
        return state._replace(space=(_command(name.upper(), *operands),), colour=())
    if name in _CHOOSE_COLOUR:
        return state._replace(colour=(_command(name.upper(), *operands),))
    if name == "cm":
        return state._replace(width=state.width / _scale(operands))
    if name == "Tm":
        return state._replace(text_scale=_scale(operands))
    if name == "Tf":
        size = operands[-1]
        return state._replace(font=str(operands[0]), font_size=_scale([size, 0, 0, size]))
    if name == "Tr":
        return state._replace(fills_text=operands[0] in _FILLED_TEXT)
    if name == "gs":
        listed = _entry(owner, "/Resources", "/ExtGState")
        opacity = _entry(listed, str(operands[0]), "/ca")
        if isinstance(listed, Dictionary) and (opacity is not None or not state.opacity):
            opacity = 1 if opacity is None else opacity
            listed[key := Name(f"/Hairline{opacity}")] = Dictionary(CA=opacity)
            return state._replace(opacity=(_command("gs", key),))
    return state


def _entry(owner: Any, *keys: str) -> Any:
    """What those keys lead to, one dictionary within another, or else None."""
    for key in keys:
        known = isinstance(owner, Dictionary | Stream) and key.startswith("/") and len(key) > 1
        owner = owner.get(key) if known else None
    return owner


def _scale(matrix: Any) -> float:
    """How much it enlarges. One that is absent or senseless counts as 1."""
    try:
        a, b, c, d = map(float, list(matrix)[:4])
    except (TypeError, ValueError):
        return 1
    return math.sqrt(abs(a * d - b * c)) or 1


def _command(operator: str, *operands: Any) -> ContentStreamInstruction:
    return ContentStreamInstruction(list(operands), Operator(operator))
