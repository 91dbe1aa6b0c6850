import numpy as np
import pytest
from scipy.linalg import eigh, solve_toeplitz, toeplitz
from scipy.optimize import minimize
from scipy.signal import lfilter

from asr.recognizer.companions.adaptive_filter import lattice_deviations
from asr.recognizer.companions.config import DeviationConfig
from asr.recognizer.companions.deviation import (
    DeviationModel,
    best_deviations,
    distances,
    fit_basis,
    normalised_autocorrelation,
)
from asr.recognizer.companions.labelled import Labelled

ORDER = 6


def vowel(rng, count, angles=(0.5, 1.3, 2.2), wobble=0.12):
    poles = 0.9 * np.exp(1j * (np.array(angles) + wobble * rng.standard_normal(3)))
    return lfilter([1], np.poly([*poles, *poles.conj()]).real, rng.standard_normal(count))


def analyse(signal):
    """Autocorrelations over the prediction error, and the prediction filter, through SciPy."""
    r = np.array([signal[lag:] @ signal[: len(signal) - lag] for lag in range(ORDER + 1)])
    alpha = solve_toeplitz(r[:-1], -r[1:])
    return r / (r[0] + alpha @ r[1:]), alpha


def frames(seed, count=40, **options):
    rng = np.random.default_rng(seed)
    analysed = [analyse(vowel(rng, 256, **options) * np.hamming(256)) for _ in range(count)]
    return tuple(map(np.array, zip(*analysed, strict=True)))


def test_a_filter_gives_back_its_frames_autocorrelations():
    r, alpha = frames(0)
    np.testing.assert_allclose(normalised_autocorrelation(alpha), r, rtol=1e-7, atol=1e-9)


def test_the_basis_is_that_of_the_published_equations():
    r, _ = frames(1)
    matrices = [toeplitz(row) for row in r]
    average = np.mean(matrices, axis=0)
    mean, *directions = fit_basis(r, 4)

    assert mean[0] == 1
    np.testing.assert_allclose((average @ mean)[1:], 0, atol=1e-9)
    for count, found in enumerate(directions):
        earlier, spread = np.array(directions[:count]).reshape(count, ORDER + 1), 0
        for matrix in matrices:
            c = np.linalg.solve(earlier @ matrix @ earlier.T, -earlier @ matrix @ mean)
            gradient = matrix @ (mean + c @ earlier)
            spread = spread + np.outer(gradient, gradient) / len(r)
        top = np.r_[0, eigh(spread[1:, 1:], average[1:, 1:])[1][:, -1]]
        top *= np.sign(top @ found) * np.sqrt(mean @ average @ mean / (top @ average @ top))
        np.testing.assert_allclose(found, top, atol=1e-7)


def test_the_deviations_minimise_the_distance():
    r, _ = frames(2)
    basis = fit_basis(r, 3)
    found = best_deviations(r, basis)

    def distance(c):
        h = basis[0] + c @ basis[1:]
        return np.log(h @ toeplitz(r[5]) @ h)

    best = minimize(distance, np.zeros(3))
    np.testing.assert_allclose(found[5], best.x, atol=1e-4)
    assert distances(r, basis, found)[5] == pytest.approx(best.fun, abs=1e-8)


def test_distance_falls_with_each_direction_until_the_fit_is_ordinary_lpc():
    r, alpha = frames(3)
    basis = fit_basis(r, ORDER)
    parts = [basis[: count + 1] for count in range(ORDER + 1)]
    means = [distances(r, part, best_deviations(r, part)).mean() for part in parts]
    assert np.all(np.diff(means) < 0)
    assert means[-1] == pytest.approx(0, abs=1e-9)
    filters = basis[0] + best_deviations(r, basis) @ basis[1:]
    np.testing.assert_allclose(filters[:, 1:], alpha, atol=1e-8)


@pytest.mark.parametrize("beta, tolerance", [(0.975, 0.03), (0.9995, 0.01)])
def test_on_a_steady_signal_the_lattice_converges_to_the_batch_deviations(beta, tolerance):
    basis = fit_basis(frames(4)[0], 3)
    signal = vowel(np.random.default_rng(5), 100_000, angles=(0.62, 1.15, 2.3), wobble=0)
    batch = best_deviations(analyse(signal)[0][None], basis)[0]
    followed = lattice_deviations(signal, basis, beta, np.arange(30_000, 100_000, 100))
    assert np.abs(batch).max() > 0.2
    np.testing.assert_allclose(followed.mean(axis=0), batch, atol=tolerance)


def test_with_every_direction_the_lattice_converges_to_ordinary_lpc():
    basis = fit_basis(frames(4)[0], ORDER)
    signal = vowel(np.random.default_rng(6), 100_000, angles=(0.62, 1.15, 2.3), wobble=0)
    c = lattice_deviations(signal, basis, 0.9998, np.array([len(signal) - 1]))[0]
    alpha = analyse(signal)[1]
    assert np.abs(basis[0, 1:] - alpha).max() > 0.1
    np.testing.assert_allclose((basis[0] + c @ basis[1:])[1:], alpha, atol=0.02)


def test_the_lattice_averages_under_a_three_pole_window():
    basis = fit_basis(frames(4)[0], 1)
    signal = vowel(np.random.default_rng(7), 600)
    mean, direction = (lfilter(row, [1], signal) for row in basis)
    cross, power = lfilter([1], np.poly([0.975] * 3), [mean * direction, direction**2])
    moments = np.array([50, 300, 599])
    found = lattice_deviations(signal, basis, 0.975, moments)[:, 0]
    np.testing.assert_allclose(found, -cross[moments] / power[moments], rtol=1e-6)


def fitted(observations, **settings):
    data = Labelled(observations, np.arange(len(observations)), [None] * len(observations))
    return DeviationModel.fit(data, DeviationConfig(**settings))


def test_limits_put_the_score_between_the_free_models_and_residual_power():
    r, far = frames(8)[0], frames(9, angles=(0.8, 1.7, 2.6))[0]
    residual = fitted([r], directions=0).scores(far)
    assert fitted([r], limits=[0] * 6).scores(far) == pytest.approx(residual)
    assert residual < fitted([r]).scores(far) < fitted([r], restriction="free").scores(far)


def test_learned_limits_cover_the_stated_share_of_training_frames():
    r, _ = frames(10, count=100)
    model = fitted([r], restriction="learned", coverage=0.8, directions=3)
    inside = np.abs(best_deviations(r, model.bases[0])) <= model.limits[0]
    assert inside.sum(axis=0).tolist() == [80] * 3


def test_one_frame_or_a_pure_tone_trains_a_finite_model():
    tone = np.zeros((3, ORDER), np.float32)
    tone[:, :2] = -2 * np.cos(0.4), 1
    observations = [frames(11, count=1)[0], normalised_autocorrelation(tone)]
    model = fitted(observations)
    for label, observation in enumerate(observations):
        scores = model.scores(observation)
        assert np.isfinite(scores).all()
        assert scores[label] == pytest.approx(0, abs=1e-3)
