"""Reads the pictures of packs from local files, for a report to embed. A picture that fails costs only a warning."""

import base64
import hashlib
import io
import stat
import warnings
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.errors import some_names, warn

if TYPE_CHECKING:
    from PIL import Image

# Only these decoders see a file. Others, such as that of EPS, would start a program.
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "BMP")
_LARGEST_FILE, _MOST_PIXELS = 20_000_000, 50_000_000
# The bytes that one picture and all of them may add to a report, and the sides in pixels that are tried to meet that.
_BYTES_EACH, _BYTES_IN_ALL, _SIDES = 60_000, 30_000_000, (320, 200, 128, 80, 48)


class PackImage(NamedTuple):
    """`key` is the same for equal pictures, and serves as an element's id."""

    key: str
    data_url: str


class _UnusableError(Exception):
    """Says what is wrong with a picture."""


def pack_images(articles: Iterable[Article]) -> dict[str, PackImage]:
    """Return the picture of each product that has a usable one, and warn of the others."""
    products: dict[str, list[str]] = defaultdict(list)
    for article in articles:
        if article.image:
            products[article.image].append(article.name)
    images: dict[str, PackImage] = {}
    failed: dict[str, list[str]] = defaultdict(list)
    for path, names in products.items():
        try:
            kind, content = _embeddable(_read(path), min(_BYTES_EACH, _BYTES_IN_ALL // len(products)))
        except _UnusableError as error:
            failed[str(error)].append(path)
            continue
        key = f"image-{hashlib.sha256(content).hexdigest()[:16]}"
        images |= dict.fromkeys(names, PackImage(key, f"data:image/{kind};base64,{base64.b64encode(content).decode()}"))
    for fault, paths in failed.items():
        files = some_names([path.rstrip("/").replace("\\", "/").rpartition("/")[2][:80] for path in paths])
        owners = [name for path in paths for name in products[path]]
        which, verb = "each of the images" if paths[1:] else "the image", "are" if owners[1:] else "is"
        warn(f"{which} {files} {fault}, so {some_names(owners)} {verb} drawn without a picture")
    return images


def _read(path: str) -> bytes:
    if "://" in path:
        raise _UnusableError("is a web address, which apsa never fetches")
    try:
        if not stat.S_ISREG(Path(path).stat().st_mode):  # Reading a pipe or a device might never end.
            raise _UnusableError("is not a file")
        with Path(path).open("rb") as stream:
            content = stream.read(_LARGEST_FILE + 1)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise _UnusableError("was not found") from None
    except OSError as error:
        raise _UnusableError(f"cannot be read ({error.strerror})") from None
    if len(content) > _LARGEST_FILE:
        raise _UnusableError(f"is larger than {_LARGEST_FILE // 10**6} MB")
    return content


def _embeddable(content: bytes, most_bytes: int) -> tuple[str, bytes]:
    """Return the picture's format and its bytes: the file's own if it is small and still, and else a thumbnail's."""
    from PIL import Image

    too_large = _UnusableError(f"has more than {_MOST_PIXELS // 10**6} million pixels")
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(content), formats=_FORMATS) as image:
            if image.width * image.height > _MOST_PIXELS:
                raise too_large
            is_small = len(content) <= most_bytes and max(image.size) <= 4 * _SIDES[0]
            if image.format and is_small and not getattr(image, "is_animated", False):
                image.load()
                return image.format.lower(), content
            return _thumbnail(image, most_bytes)
    except Image.DecompressionBombError:
        raise too_large from None
    except (_UnusableError, MemoryError):
        raise
    except Exception:  # Each decoder has errors of its own for a damaged file.
        raise _UnusableError(f"is damaged, or is no {', '.join(_FORMATS[:-1])} or {_FORMATS[-1]} picture") from None


def _thumbnail(image: "Image.Image", most_bytes: int) -> tuple[str, bytes]:
    from PIL import ImageOps

    image.draft("RGB", (_SIDES[0], _SIDES[0]))
    if image.mode.startswith("I"):  # Converting 16 bits would cut off all but the darkest greys.
        image = image.point(lambda grey: grey / 256)
    small = ImageOps.exif_transpose(image).convert("RGBA" if image.has_transparency_data else "RGB")
    kind = "png" if small.mode == "RGBA" and small.getchannel("A").getextrema() != (255, 255) else "jpeg"
    small = small if kind == "png" else small.convert("RGB")
    small.info.clear()
    for side in _SIDES:
        small.thumbnail((side, side))
        small.save(stream := io.BytesIO(), kind)
        if stream.tell() <= most_bytes:
            break
    return kind, stream.getvalue()
