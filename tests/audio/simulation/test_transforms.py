"""The audio transforms, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy import signal

from asr.audio.simulation.channel import (
    clipped,
    in_room,
    telephone,
    through_codec,
    with_coding_error,
    with_dropout,
    with_echo,
    with_lost_packets,
)
from asr.audio.simulation.filters import (
    handset,
    high_pass_power,
    low_pass_power,
    microphone,
    ripple_db,
    shape_spectrum,
)
from asr.audio.simulation.noise import add_noise, at_level, excerpt, noise_clip, steady_noise
from asr.audio.simulation.splicing import splice, trim
from asr.audio.simulation.tempo import change_speed, change_tempo
from tests.audio.signals import tone


def power_db(samples):
    return 10 * np.log10(np.mean(np.square(samples, dtype=float)))


def impulse(count, place=0):
    return signal.unit_impulse(count, place, np.float32)


@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.parametrize(("decay", "direct_db", "gap"), [(0.2, 12, 0.002), (0.8, -3, 0.0125)])
def test_a_room_has_the_asked_decay_direct_ratio_and_gap(rate, decay, direct_db, gap):
    response = in_room(impulse(rate), rate, decay, direct_db, np.random.default_rng(0), gap)
    assert response.dtype == np.float32
    energies = np.square(response, dtype=float)
    assert energies.sum() == pytest.approx(1, abs=1e-4)
    assert 10 * np.log10(energies[0] / energies[1:].sum()) == pytest.approx(direct_db, abs=0.01)
    assert np.flatnonzero(energies > 1e-12)[1] == round(gap * rate) + 1

    # Schroeder's backward integral, with a line fitted from -5 to -35 dB.
    left = np.cumsum(energies[:0:-1])[::-1]
    fitted = np.flatnonzero((left < left[0] * 10**-0.5) & (left > left[0] * 10**-3.5))
    db_per_second, _ = np.polyfit(fitted / rate, 10 * np.log10(left[fitted]), 1)
    assert -60 / db_per_second == pytest.approx(decay, rel=0.06)


def test_a_shaped_spectrum_has_the_asked_response_and_no_delay():
    hz, gains_db = np.array([500, 1500, 3000]), np.array([-20, 6, 0])
    response = shape_spectrum(impulse(2000, 1000), 8000, hz, gains_db)
    _, gains = signal.freqz(response, worN=[100, 1000, 2250, 3800], fs=8000)
    assert 20 * np.log10(np.abs(gains)) == pytest.approx([-20, -7, 3, 0], abs=0.05)
    assert response.argmax() == 1000 and response.dtype == np.float32


@pytest.mark.parametrize(("kind", "power"), [("low", low_pass_power), ("high", high_pass_power)])
def test_band_limits_are_butterworth_responses(kind, power):
    hz = np.geomspace(50, 4000, 20)
    _, gains = signal.freqs(*signal.butter(3, 400, kind, analog=True), hz)
    assert power(hz, 400, 3) == pytest.approx(np.abs(gains) ** 2)


def test_a_ripple_is_a_sum_of_cosines():
    assert ripple_db(np.array([3, 1]), 3) == pytest.approx([4, -1, -2])


@pytest.mark.parametrize("seed", range(3))
def test_a_microphone_is_a_handset_with_the_lowest_band_25_db_down(seed):
    response = microphone(impulse(8000, 4000), 8000, np.random.default_rng(seed))
    _, gains = signal.freqz(response, worN=[5, 400, 1500, 3100], fs=8000)
    assert 20 * np.log10(np.abs(gains)) == pytest.approx([-25, 0, 0, 0], abs=10)


def test_a_level_is_set_against_its_reference():
    assert power_db(at_level(tone(), -6, reference=10)) == pytest.approx(14, abs=1e-3)


@pytest.mark.parametrize("count", [3, 10, 25])
def test_an_excerpt_runs_on_and_repeats_a_short_sound(count):
    taken = excerpt(np.arange(10), count, np.random.default_rng(0))
    assert taken.tolist() == [(taken[0] + step) % 10 for step in range(count)]


def test_steady_noise_has_unit_power_and_is_recorded_half_the_time():
    rng = np.random.default_rng(0)
    recordings = [tone(hertz=1000) + 5]
    noises = [steady_noise(800, 8000, recordings, rng, rng) for _ in range(200)]
    assert [power_db(each) for each in noises] == pytest.approx([0] * 200, abs=1e-3)
    amplitudes = np.abs(np.fft.rfft(noises)[:, 100]) / 400
    assert np.isclose(amplitudes, 2**0.5, atol=0.01).mean() == pytest.approx(0.5, abs=0.1)


def test_noise_clips_last_from_one_to_four_seconds():
    rng = np.random.default_rng(0)
    for _ in range(10):
        clip = noise_clip(rng, 8000)
        assert 8000 <= len(clip) <= 32000 and clip.dtype == np.float32 and clip.std() > 0


def test_clipping_and_a_dropout_change_only_their_own_samples():
    samples = np.array([1.0, -4, 3, 0.5])
    assert clipped(samples, 0.5).tolist() == [1, -2, 2, 0.5]
    assert with_dropout(samples, 1, 2).tolist() == [1, 0, 0, 0.5]
    assert samples.tolist() == [1, -4, 3, 0.5]


def test_a_coding_error_grows_with_the_signal_from_a_floor():
    samples = np.repeat([0.0, -2.0], 20000)
    white = np.random.default_rng(0).standard_normal(len(samples))
    errors = with_coding_error(samples, white, share=0.05, floor=0.1) - samples
    assert errors.reshape(2, -1).std(axis=1) == pytest.approx([0.01, 0.11], rel=0.03)


def test_mu_law_has_its_textbook_snr_of_about_38_db():
    sound = tone(hertz=437)
    error = through_codec(sound, "ULAW") - sound
    assert power_db(sound) - power_db(error) == pytest.approx(38, abs=2.5)


@pytest.mark.parametrize("rough", [False, True])
@pytest.mark.parametrize("speed", [0.8, 1.25])
def test_a_change_of_speed_moves_the_length_and_the_pitch(speed, rough):
    changed = change_speed(tone(1, hertz=400), 8000, speed, rough)
    assert len(changed) == pytest.approx(8000 / speed, abs=1)
    hz, powers = signal.periodogram(changed, 8000)
    assert hz[powers.argmax()] == pytest.approx(400 * speed, abs=1)


def test_trimming_undoes_splicing_but_for_its_margins():
    word = tone(0.1)
    string = splice([word, word], 8000, [0.2, 0.05, 0.3])
    assert len(string) == 6000
    expected = np.concatenate([np.zeros(80), word, np.zeros(400), word, np.zeros(160)])
    np.testing.assert_array_equal(trim(string, 8000, 30, before=1, after=2), expected)


@pytest.mark.parametrize("snr_db", [-5, 10, 30])
def test_short_noise_is_repeated_at_the_asked_ratio(snr_db):
    noise = add_noise(tone(), np.random.default_rng(0).normal(size=300), snr_db) - tone()
    assert 10 * np.log10(np.mean(tone() ** 2) / np.mean(noise**2)) == pytest.approx(
        snr_db, abs=0.01
    )


def test_silence_on_either_side_changes_nothing():
    np.testing.assert_array_equal(add_noise(tone(), np.zeros(5), 10), tone())
    assert not telephone(np.zeros(100), 8000, np.random.default_rng(0)).any()


@pytest.mark.parametrize("hertz", [150, 300, 1000, 3400, 3700])
def test_the_telephone_is_a_fourth_order_butterworth_band_with_noise_10_db_down(hertz):
    line = telephone(tone(8, hertz=hertz), 8000, np.random.default_rng(0))
    power = 2 * np.abs(np.fft.rfft(line) / len(line)) ** 2
    heard = power[8 * hertz]
    low, high, at = np.tan(np.pi * np.array([300, 3400, hertz]) / 8000)
    expected = 1 / (1 + ((at**2 - low * high) / (at * (high - low))) ** 8)
    assert heard / 0.08 == pytest.approx(expected, rel=0.03)
    assert (power.sum() - heard) / heard == pytest.approx(0.1, rel=0.1)


def test_handsets_differ_and_colour_mildly():
    click = np.eye(1, 256, 128)[0]
    first, second = (
        20 * np.log10(np.abs(np.fft.rfft(handset(click, np.random.default_rng(seed)))))
        for seed in (0, 1)
    )
    assert 1 < np.abs(first).max() < 10
    assert np.abs(first - second).max() > 1


def test_an_echo_is_a_late_and_quiet_copy():
    click = np.zeros(10, np.float32)
    click[[1, 8]] = 1
    assert with_echo(click, 3, -20).tolist() == pytest.approx([0, 1, 0, 0, 0.1, 0, 0, 0, 1, 0])


def test_whole_packets_are_lost_at_about_the_rate_asked_for():
    heard = with_lost_packets(np.ones(8000 * 200, np.float32), 8000, 0.05, np.random.default_rng(0))
    packets = heard.reshape(-1, 160)
    assert (packets == packets[:, :1]).all() and 1 - packets.mean() == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize("tempo", [0.7, 1, 1.6])
def test_a_change_of_tempo_moves_the_times_and_keeps_the_pitch(tempo):
    seconds = np.arange(32000) / 16000
    tone = np.float32(np.sin(2 * np.pi * 190 * seconds) * (seconds > 1))
    changed = change_tempo(tone, 16000, tempo)
    assert len(changed) == int(32000 / tempo)
    assert np.argmax(changed > 0.5) / 16000 == pytest.approx(1 / tempo, abs=0.02)
    steady = changed[-8800:-800]
    assert 2 * np.abs(np.fft.rfft(steady)).argmax() == 190
    assert steady.std() == pytest.approx(0.5**0.5, rel=0.02)
