"""The filter, the time left in the box and the paper's gain, each against floating point."""

import random

import numpy as np
import pytest

from nodekeeper.hil.targets.cpython import CPythonTarget


@pytest.fixture(scope="module")
def parts():
    return CPythonTarget(checked=True).computer.parts


@pytest.mark.parametrize("scale", [10**3, 10**5, 10**7])
def test_the_filter_follows_a_floating_point_kalman_filter(parts, scale):
    rng, size = random.Random(scale), 5
    kalman = type(parts.estimator.filter)(size)
    deviations = [rng.randint(scale, 10 * scale) for _ in range(size)]
    for index, deviation in enumerate(deviations):
        kalman.restart(index, 0, deviation)
    state, covariance = np.zeros(size), np.diag(np.square(deviations, dtype=float))
    for _ in range(200):
        source, target = sorted(rng.sample(range(size), 2))
        gain, transition = rng.randint(-200, 200), np.eye(size)
        transition[target, source] = gain / 256
        kalman.couple(target, source, gain, 8)
        state, covariance = transition @ state, transition @ covariance @ transition.T

        index, deviation = rng.randrange(size), rng.randint(0, scale)
        kalman.disturb(index, deviation)
        covariance[index, index] += deviation**2

        row, noise = np.zeros(size), rng.randint(scale // 2, 2 * scale)
        kalman.look()
        for index in rng.sample(range(size), 2):
            row[index] = rng.choice([-1, 1])
            kalman.weigh(index, int(row[index]))
        variance = row @ covariance @ row + noise**2
        assert kalman.spread(noise) == pytest.approx(variance**0.5, rel=10 / scale)
        seen = round(rng.gauss(0, scale))
        kalman.measure(seen - round(row @ list(kalman.state)), noise)
        state += covariance @ row * (seen - row @ state) / variance
        covariance -= np.outer(covariance @ row, covariance @ row) / variance

        assert list(kalman.state) == pytest.approx(state, abs=15)
        found = [kalman.deviation(index) for index in range(size)]
        assert found == pytest.approx(np.diag(covariance) ** 0.5, abs=10)


def test_time_left_is_the_first_root_of_the_tracks_parabola(parts, monkeypatch):
    rng, estimator = random.Random(1), parts.estimator
    half_period_s = parts.grid.half_period_s()
    for _ in range(3000):
        box_mm = round(10 ** rng.uniform(3, 8))
        error_mm = rng.randint(-box_mm, box_mm) * rng.choice([1, 1, 1, 1, 2])
        drift_q4 = rng.choice([-1, 1]) * rng.getrandbits(rng.randrange(1, 29))
        drag_q10 = rng.getrandbits(rng.randrange(1, 30))
        for name, value in [("error_mm", error_mm), ("drift_q4", drift_q4), ("drag_q10", drag_q10)]:
            monkeypatch.setattr(estimator, name, lambda value=value: value)
        left_s = estimator.exit_s(box_mm) - estimator.node_s
        if abs(error_mm) >= box_mm:
            assert left_s == 0
        elif drag_q10 < 200:  # Too coarse to compare, but it must stay in range.
            assert 0 <= left_s < 2**26
        else:
            edges = (error_mm - box_mm, error_mm + box_mm)
            roots = np.concatenate([np.roots([drag_q10 / 2048, drift_q4 / 16, e]) for e in edges])
            steps = min(root.real for root in roots if root.imag == 0 and root.real > 0)
            exact_s = min(steps * half_period_s, 2**26)
            assert left_s == pytest.approx(exact_s, rel=0.02, abs=15), (box_mm, error_mm, drift_q4)


def test_the_classic_gain_is_equation_14(parts, monkeypatch):
    rng, law = random.Random(1), parts.laws[0]
    for _ in range(2000):
        height_m, flux = (
            rng.randint(100_000, 2_100_000) // rng.choice([1, 3, 5]),
            rng.randint(50, 400),
        )
        scale_q16 = parts.parameters.kd_scale_q16 = rng.randint(0, 4 << 16)
        parts.flux.dsfu = 10 * flux
        monkeypatch.setattr(parts.shape, "height_m", lambda height_m=height_m: height_m)
        height_km = min(max(height_m / 1e3, 300), 400)
        kd = 0.08 + flux * (0.0083 - 3.25e-5 * height_km + 3.0e-8 * height_km**2)
        assert law.kd_q16() == pytest.approx(kd * scale_q16, abs=4)
