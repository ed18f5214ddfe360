"""Printers, in outline, for the languages that only existing drivers write. Each reads one page."""

import re
import struct

import numpy as np

from testkit.decoders.rasters import unpack_bits


def _bitmap(rows):
    """Rows of packed dots, of any lengths."""
    width = max(map(len, rows))
    packed = np.frombuffer(b"".join(bytes(row).ljust(width, b"\0") for row in rows), np.uint8)
    return np.unpackbits(packed.reshape(len(rows), width), axis=1)


def _count(start, full, source):
    """A count that goes on in further bytes once its field is full."""
    step = 255 if start == full else 0
    while step == 255:
        start += (step := next(source))
    return start


def _edit_row(row, source, edits):
    """HP's compression method 9, which Brother's lasers share."""
    x = 0
    for _, command in zip(range(edits), source, strict=False):
        if command & 0x80:
            x += _count(command >> 5 & 3, 3, source)
            count = _count(command & 31, 31, source) + 2
            new = bytes([next(source)]) * count
        else:
            x += _count(command >> 3 & 15, 15, source)
            new = bytes([next(source) for _ in range(_count(command & 7, 7, source) + 1)])
        row = row[:x].ljust(x, b"\0") + new + row[x + len(new) :]
        x += len(new)
    return row


def decode_brother_laser(data):
    rows, row = [], b""
    at = data.index(b"\x1b*b1030m") + 8
    while block := re.compile(rb"(\d+)w").match(data, at):
        at = block.end() + int(block[1])
        source = iter(data[block.end() + 2 : at])
        for edits in source:
            rows.append(row := b"" if edits == 255 else _edit_row(row, source, edits))
    return _bitmap(rows)


def decode_dymo(data):
    """A LabelWriter's or LabelManager's rows, plain or in runs, from its dot tab on."""
    arguments = {b"B": 1, b"D": 1, b"L": 2, b"Q": 2, b"f": 2, b"q": 1, b"C": 1}
    rows, at, tab, size = [], 0, 0, 0
    while at < len(data):
        kind, at = data[at], at + 1
        if kind == 0x16:
            rows.append(bytes(tab) + data[at : at + size])
            at += size
        elif kind == 0x17:
            bits = []
            while len(bits) < 8 * size:
                bits += [data[at] >> 7] * ((data[at] & 127) + 1)
                at += 1
            rows.append(bytes(tab) + np.packbits(bits).tobytes())
        elif kind and (letter := data[at : at + 1]) != b"\x1b":
            assert kind == 0x1B, data[at - 1 : at + 9]
            tab = data[at + 1] if letter == b"B" else tab
            size = data[at + 1] if letter == b"D" else size
            rows += [b""] * data[at + 2] if letter == b"f" else []
            at += 1 + arguments.get(letter, 0)
    return _bitmap(rows)


def decode_canon(data):
    """The bits of each ink by its letter. They are dots in the modes that have one bit a dot."""
    rows, inks, blocks, y, at = {}, "", 0, 0, 0
    while found := re.compile(rb"\x1b\((.)(..)", re.DOTALL).search(data, at):
        at = found.end() + int.from_bytes(found[2], "little")
        letter, body = found[1], data[found.end() : at]
        if letter == b"A":
            rows.setdefault(chr(body[0]), {})[y] = unpack_bits(body[1:])[0]
        elif letter == b"e":
            y += int.from_bytes(body)
        elif letter == b"L":
            inks = body.decode("latin-1")
        elif letter == b"F":  # Each ink in turn has a block of rows, and 128 ends a row.
            own, start, row = rows.setdefault(inks[blocks % len(inks)], {}), 0, b""
            while start < len(body):
                if body[start] == 128:
                    own[len(own)], row, start = row, b"", start + 1
                else:
                    run, start = unpack_bits(body, start, 1)
                    row += run
            blocks += 1
    inked = {ink: own for ink, own in rows.items() if any(map(any, own.values()))}
    return {k: _bitmap([own.get(y, b"") for y in range(max(own) + 1)]) for k, own in inked.items()}


def decode_escpr(data):
    """ESC/P-R's rows of RGB, which are runs of one pixel."""
    rows = {}
    at = 0
    while (at := data.find(b"dsnd", at)) >= 0:
        _, y, coded, size = struct.unpack_from(">HHBH", data, at + 4)
        body, at = data[at + 11 : at + 11 + size], at + 11 + size
        row, start = (b"", 0) if coded else (body, size)
        while start < size:
            literal = body[start] < 128
            length = 3 * (body[start] + 1) if literal else 3
            row += body[start + 1 : start + 1 + length] * (1 if literal else 257 - body[start])
            start += 1 + length
        rows[y] = row
    width = max(map(len, rows.values()))
    page = b"".join(rows.get(y, b"").ljust(width, b"\xff") for y in range(max(rows) + 1))
    return np.frombuffer(page, np.uint8).reshape(-1, width // 3, 3)


def decode_hp_inkjet(data):
    """PCL 3 GUI as RGB: black dots by method 9 over colour by method 10."""
    width = int(re.search(rb"\x1b\*r(\d+)S", data)[1])
    white = [(255, 255, 255)] * (width + 1)
    page, black, colour, at = [], b"", white, data.index(b"\x1b*r1A")
    while found := re.compile(rb"\x1b\*b(\d*)([VWY])|\x1b\*rC").search(data, at):
        if not found[2]:
            break
        count, at = int(found[1] or 0), found.end()
        if found[2] == b"Y":
            page += [np.full((width, 3), 255, np.uint8)] * count
            black, colour = b"", white
            continue
        source, at = iter(data[at : at + count]), at + count
        if found[2] == b"V":
            black = _edit_row(black, source, count)
            continue
        colour = _method_10(colour, source)
        page.append(np.array(colour[:width], np.uint8))
        page[-1][np.flatnonzero(np.unpackbits(np.frombuffer(black, np.uint8))[:width])] = 0
    return np.array(page)


def _method_10(above, source):
    row, x, cached = list(above), 0, (255, 255, 255)

    def new_pixel():
        if (first := next(source)) < 128:
            return tuple(((first << 16 | next(source) << 8 | next(source)) << 1).to_bytes(3))
        code = first << 8 | next(source)
        steps = [((code >> shift & 31) + 16) % 32 - 16 for shift in (10, 5, 0)]
        return above[x][0] + steps[0], above[x][1] + steps[1], above[x][2] + 2 * steps[2]

    for command in source:
        x += _count(command >> 3 & 3, 3, source)
        if origin := command >> 5 & 3:
            pixel = (row[x - 1], above[x + 1], cached)[origin - 1]
        else:
            pixel = cached = new_pixel()
        if command & 0x80:
            count = _count(command & 7, 7, source) + 2
            row[x : x + count], x = [pixel] * count, x + count
            continue
        row[x], x = pixel, x + 1
        count, full = command & 7, 7
        while True:
            for _ in range(count):
                row[x] = new_pixel()
                x += 1
            if count != full:
                break
            count, full = next(source), 255
    return row
