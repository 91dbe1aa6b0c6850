import numpy as np
import pytest

from asr.audio.simulation.tones import song


@pytest.mark.parametrize("seed", range(5))
def test_a_song_is_voiced_and_its_formants_leave_little_above_them(seed):
    sound = song(np.random.default_rng(seed), 16000)
    assert sound.shape == (48000,) and np.abs(sound).max() == 1
    frame = sound[4000:4400]  # inside the shortest first note
    shifted = (sound[4000 + lag :][:400] for lag in range(10, 200))
    assert max(np.corrcoef(frame, each)[0, 1] for each in shifted) > 0.9
    powers = np.abs(np.fft.rfft(sound)) ** 2
    assert powers[3 * 6000 :].sum() < 1e-3 * powers.sum()
