"""Files for the tests of sources, written byte by byte where no library writes them."""

import io
import struct
import zlib

import imagecodecs
import numpy as np
from PIL import Image

import rip
from rip.source.image import read_image
from rip.source.origin import Origin
from rip.source.pictures.netpbm import read_headers, read_samples


def saved(image, format, **options):
    file = io.BytesIO()
    image = Image.fromarray(image) if isinstance(image, np.ndarray) else image
    image.save(file, format, **options)
    return file.getvalue()


def pixels_of(data, **options):
    return read_image(io.BytesIO(data), **options).pixels


def noise(*shape, dtype=np.uint8, seed=0):
    return np.random.default_rng(seed).integers(np.iinfo(dtype).max + 1, size=shape, dtype=dtype)


def chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + zlib.crc32(kind + data).to_bytes(4)


def png(width, height, depth, colour_type, rows, before=b"", after=b""):
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, depth, colour_type, 0, 0, 0))
    data = chunk(b"IDAT", zlib.compress(b"".join(b"\0" + bytes(row) for row in rows)))
    return b"\x89PNG\r\n\x1a\n" + header + before + data + after + chunk(b"IEND", b"")


def pdf(*contents, size=(144, 72), page="", catalog="", resources="", extra=()):
    """A page for each content stream. `extra` objects are numbered from 4."""
    first = 4 + len(extra)
    kids = " ".join(f"{first + 2 * n} 0 R" for n in range(len(contents)))
    objects = [
        f"<</Type/Catalog/Pages 2 0 R{catalog}>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(contents)}/MediaBox[0 0 {size[0]} {size[1]}]>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
        *extra,
    ]
    for n, content in enumerate(contents):
        objects.append(
            f"<</Type/Page/Parent 2 0 R{page}"
            f"/Resources<</Font<</F 3 0 R>>{resources}>>/Contents {first + 2 * n + 1} 0 R>>"
        )
        objects.append(f"<</Length {len(content)}>>\nstream\n{content}\nendstream")
    parts, table, length = ["%PDF-1.4\n"], [], 9
    for number, body in enumerate(objects, 1):
        table.append(f"{length:010} 00000 n \n")
        parts.append(f"{number} 0 obj\n{body}\nendobj\n")
        length += len(parts[-1])
    count = len(objects) + 1
    parts += [f"xref\n0 {count}\n0000000000 65535 f \n", *table]
    parts.append(f"trailer\n<</Size {count}/Root 1 0 R>>\nstartxref\n{length}\n%%EOF\n")
    return "".join(parts).encode("latin-1")


def printed(data, **options):
    """Each page's dots as (rows, width, inks), and the notes on the source."""
    output = io.BytesIO()
    done = rip.render(io.BytesIO(data), output, format="pam", **{"threads": 1, **options})
    origin = Origin("dots", output.getvalue())
    notes = [note for note in done.notes if note.startswith("the open file")]
    return [read_samples(origin, header) for header in read_headers(origin)], notes


def resource(number, data):
    """One of Photoshop's image resources."""
    return b"8BIM" + struct.pack(">HHI", number, 0, len(data)) + data + bytes(len(data) % 2)


def psd(samples, mode, *, resources=b"", transparent=False, packed=False, large=False):
    """`samples` are (rows, width, channels), as Photoshop stores them."""
    height, width, channels = samples.shape
    fields = (1 + large, channels, height, width, 8 * samples.itemsize, mode)
    count = 8 if large else 4
    layers = (4).to_bytes(count) + struct.pack(">hxx", -1) if transparent else b""
    planes = np.moveaxis(samples, 2, 0).astype(samples.dtype.newbyteorder(">"))
    rows = [row.tobytes() for plane in planes for row in plane]
    if packed:
        rows = [imagecodecs.packbits_encode(row) for row in rows]
        rows.insert(0, b"".join(len(row).to_bytes(count // 2) for row in rows))
    return b"".join(
        [
            b"8BPS" + struct.pack(">H6xHIIHH", *fields) + bytes(4),
            len(resources).to_bytes(4) + resources + len(layers).to_bytes(count) + layers,
            int(packed).to_bytes(2),
            *rows,
        ]
    )
