"""What a threshold on confidence would do: how many strings it keeps, and how many are wrong."""

from collections.abc import Mapping, Sequence

THRESHOLDS = (0.0, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99)


def threshold_table(
    references: Mapping[str, Sequence[str]],
    hypotheses: Mapping[str, Sequence[str]],
    confidences: Mapping[str, float],
) -> list[dict[str, float]]:
    """Count, for each threshold, the strings that reach it and the wrong ones among them."""
    rows = []
    for threshold in THRESHOLDS:
        kept = [id for id, confidence in confidences.items() if confidence >= threshold]
        wrong = sum(tuple(references[id]) != tuple(hypotheses[id]) for id in kept)
        row = {
            "threshold": threshold,
            "kept": len(kept),
            "wrong": wrong,
            "kept_share": len(kept) / len(references),
            "wrong_share": wrong / max(len(kept), 1),
        }
        rows.append(row)
    return rows
