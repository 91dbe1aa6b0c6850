"""Formatting what `asr redact` removed, as JSON or as Audacity's labels."""

import json
from typing import Any

from asr.redaction.batch import Redaction

JSON_FORMAT = 1


def json_line(done: Redaction) -> str:
    """Format one recording's spans as a JSON object on one line."""
    spans = []
    for each in done.spans:
        span: dict[str, Any] = {"start": each.start, "end": each.end}
        if each.digits is not None:
            span["digits"] = each.digits
        spans.append(span)
    record = {
        "recording": str(done.recording),
        "output": str(done.output),
        "spans": spans,
        "format": JSON_FORMAT,
    }
    return json.dumps(record) + "\n"


def audacity_labels(done: Redaction) -> str:
    """Format one recording's spans as labels: the start, the end, and its name and any digits."""
    lines = []
    for each in done.spans:
        label = " ".join(f"{done.recording} {each.digits or ''}".split())
        lines.append(f"{each.start:.6f}\t{each.end:.6f}\t{label}\n")
    return "".join(lines)
