import numpy as np
import pytest

from asr.audio.simulation.channel import add_noise, handset, telephone, with_echo, with_lost_packets
from asr.audio.simulation.tempo import change_tempo
from tests.audio.signals import tone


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
