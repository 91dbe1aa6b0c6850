"""Making speech faster or slower, with its pitch or without."""

import numpy as np
import soxr

from asr.audio.resample import resample
from asr.support.arrays import Array

_HOP_SECONDS = 0.0125  # and twice that for a window; it slides by up to a period of a low voice


def change_speed(samples: Array, rate: int, speed: float, rough: bool = False) -> Array:
    """Make `samples` `speed` times as fast and as high, by resampling.

    The `rough` filter is quicker, and dulls the top of the band.
    """
    if rough:
        return soxr.resample(samples, speed * rate, rate, "LQ")
    return resample(samples, round(speed * rate), rate)


def change_tempo(samples: Array, rate: int, tempo: float) -> Array:
    """Make `samples` `tempo` times as fast at the same pitch, as float32.

    The method is overlap-add of similar waveforms (WSOLA). Each moment stays within 7 ms of its
    ideal new place.
    """
    hop = round(_HOP_SECONDS * rate)
    count = int(len(samples) / tempo)
    window = np.hanning(2 * hop + 1)[:-1].astype(np.float32)
    slack = hop // 2
    padded = np.pad(samples, (hop + slack, int((4 + 2 * tempo) * hop)))
    changed = np.zeros(count + 4 * hop, np.float32)
    follows = slack
    for place in range(0, count + hop, hop):
        first = round(place * tempo)
        nearby = padded[first : first + 2 * hop + 2 * slack]
        # The stretch that best continues the last one, so that their periods line up.
        fit = np.correlate(nearby, padded[follows : follows + hop])[: 2 * slack + 1]
        first += int(fit.argmax()) if place else slack
        changed[place : place + 2 * hop] += window * padded[first : first + 2 * hop]
        follows = first + hop
    return changed[hop : hop + count]
