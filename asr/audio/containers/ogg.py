"""Finding the links of a chained Ogg file, of which libsndfile reads only the first."""

from asr.audio.containers.excerpt import Excerpt
from asr.audio.containers.stream import CodedStream, truncated

_HEADER_BYTES = 27
_FIRST_PAGE = 2
_LAST_PAGE = 4
_CODECS = {b"Speex   ": "Speex", b"\x7fFLAC": "Ogg FLAC"}


def ogg_stream(content: Excerpt, start: int, name: object) -> CodedStream:
    """Delimit the Ogg link at `start`: the first page of each track, and all their later pages."""
    position = start
    tracks = 0
    unfinished = 0
    has_begun = False
    while (page := content.peek(position, _HEADER_BYTES + 255)).startswith(b"OggS"):
        if len(page) < _HEADER_BYTES:
            raise truncated(name)
        flags = page[5]
        table_end = _HEADER_BYTES + page[26]
        if not flags & _FIRST_PAGE:
            has_begun = True
        elif has_begun:
            break
        else:
            tracks = tracks + 1
            unfinished = unfinished + 1
        unfinished -= bool(flags & _LAST_PAGE)
        position += table_end + sum(page[_HEADER_BYTES:table_end])
    if position > content.size or (unfinished > 0 and page and not page.startswith(b"OggS")):
        raise truncated(name)
    doubt = "an Ogg stream lacks its end mark, so it may be truncated" if unfinished > 0 else None
    head = content.peek(start, 64)
    label = next((label for mark, label in _CODECS.items() if mark in head), "Ogg")
    if tracks > 1:
        label = "Ogg with several tracks"
    parts = (range(start, position),)
    return CodedStream(parts, position, "ogg", label, needs_ffmpeg=label != "Ogg", doubt=doubt)
