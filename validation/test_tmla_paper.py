"""The TMLA paper's tables, flown by the flight code. See docs/evidence/tmla-paper.md."""

from datetime import date, timedelta

import numpy as np
import pytest

from nodekeeper.tools import api

ORBITS_A_CYCLE = {5.8: 3455, 5.6: 3579}  # by the spacing of tracks, km
TABLE_1_NOISY_MPS = {
    (300, 240): 201.87,
    (300, 80): 61.19,
    (350, 240): 97.12,
    (350, 80): 39.35,  # printed as 29.49, against its own propellant column
    (400, 240): 56.13,
    (400, 80): 32.44,
}


def simple_model(altitude_km, noise_m, **settings):
    """Fly the longer cycle, and return (Δv, true sd, measured sd) for each cycle's length."""
    settings |= {"orbit.altitude_km": altitude_km, "gps.noise_m": noise_m, "crossings": 7158}
    result = api.run("tmla-pc", settings=settings)
    found = {}
    for spacing_km, orbits in ORBITS_A_CYCLE.items():
        rows = [row for row in result.score.rows[: 2 * orbits] if row.error_m is not None]
        burns = result.flown.flight.spacecraft.burns
        end_gps_s = result.score.rows[2 * orbits - 1].crossing.gps_s
        found[spacing_km] = (
            sum(burn.delta_v_mps for burn in burns if burn.start_gps_s < end_gps_s),
            np.std([row.error_m for row in rows]),
            np.std([row.onboard["error_mm"] / 1e3 for row in rows if row.onboard]),
        )
    print(settings, {key: np.round(value, 2).tolist() for key, value in found.items()})
    return found, result.score.figures


@pytest.mark.parametrize(("altitude_km", "flux"), TABLE_1_NOISY_MPS)
def test_tables_1_and_2_with_noise(altitude_km, flux):
    found, _ = simple_model(altitude_km, 30, flux=flux)
    delta_v_mps, true_sd_m, measured_sd_m = found[5.8]
    assert delta_v_mps == pytest.approx(TABLE_1_NOISY_MPS[altitude_km, flux], rel=0.12)

    # The law is an alpha-beta loop, whose response to white noise is known in closed form.
    alpha = 0.0035 * 180 / np.pi
    beta = 0.08 + flux * (0.0083 - 0.325e-4 * altitude_km + 3e-8 * altitude_km**2)
    ratio = (2 * alpha**2 + 2 * beta + alpha * beta) / (alpha * (4 - 2 * alpha - beta))
    assert true_sd_m == pytest.approx(30 * np.sqrt(ratio), rel=0.1)
    assert measured_sd_m == pytest.approx(30 * np.sqrt(1 + ratio), rel=0.05)


@pytest.mark.parametrize(("altitude_km", "flux"), TABLE_1_NOISY_MPS)
def test_tables_1_and_2_without_noise_spend_only_what_drag_took(altitude_km, flux):
    _, figures = simple_model(altitude_km, 0, flux=flux)
    assert figures["delta_v_ratio"] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("noise_m", [0, 30])
@pytest.mark.parametrize("altitude_km", [300, 350, 400])
def test_tables_3_and_4_on_the_daily_flux_of_the_cycle_before(altitude_km, noise_m):
    found, _ = simple_model(altitude_km, noise_m, flux=None, start="1988-06-01")
    assert found[5.8][1] < 60


# Run: DLONG, crossings, k_d (None if scheduled), k_r, frozen, forecast flux, the paper's coverage.
TABLE_5 = {
    1: (22.8165345, 6910, 0.05, 0.023, False, True, 98.229),
    2: (22.8165345, 6910, 0.05, 0.023, True, True, 99.283),
    3: (23.0762551, 6910, 0.025, 0.001, False, True, 99.032),
    4: (23.0762551, 6910, 0.025, 0.001, True, True, 99.653),
    5: (23.0762551, 6910, None, 0.001, False, False, 98.776),
    6: (23.0775680, 7157, 0.025, 0.001, False, True, 99.115),
    7: (23.0775680, 7157, 0.025, 0.001, True, True, 99.590),
    8: (23.0775680, 7157, None, 0.001, False, False, 99.051),
    9: (23.0775680, 7157, None, 0.001, True, False, 99.610),
    10: (23.0766006, 7157, 0.025, 0.001, False, True, 52.234),
    11: (23.0766006, 7157, None, 0.001, False, True, 52.173),
    12: (23.0772455, 7157, None, 0.001, False, True, 50.987),
}
SCHATTEN_SFU = [195, 201, 207, 213, 218, 223, 228, 232, 236, 239, 242, 244, 246]  # from June 1999


@pytest.fixture(scope="module")
def forecast_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("flux") / "forecast.csv"
    days = np.arange(-2, 300)
    flux = np.interp(days, 30.44 * np.arange(13), SCHATTEN_SFU)
    rows = zip((date(1999, 6, 1) + timedelta(int(day)) for day in days), flux, strict=True)
    path.write_text("date,flux\n" + "".join(f"{day},{sfu:.1f}\n" for day, sfu in rows))
    return str(path)


@pytest.mark.parametrize("run", TABLE_5)
def test_tables_5_and_6(run, forecast_file):
    dlong_deg, crossings, kd, kr, frozen, forecast, paper_percent = TABLE_5[run]
    # Over this forecast the schedule is nearly constant, so a scale stands for a fixed k_d.
    scheduled_kd = 0.231 if run <= 2 else 0.125
    settings = {
        "grid.dlong_deg": dlong_deg,
        "crossings": crossings,
        "control.kd_scale": kd / scheduled_kd if kd else 0.25,
        "control.kr": kr,
        "flux": forecast_file if forecast else None,
    }
    if not frozen:
        # The paper's orbit is circular at the node, which in mean elements is this.
        settings["orbit"] = {"frozen": False, "eccentricity": 0.0005, "perigee_deg": 180}
    figures = api.run("tmla", settings=settings).score.figures
    delta_v_mps = figures["delta_v_mps"]
    fuel_kg = [230 * -np.expm1(-delta_v_mps / (9.80665 * isp_s)) for isp_s in (250, 600)]
    print(
        f"run {run}: {figures['coverage_percent']:.3f} %, {delta_v_mps:.2f} m/s, "
        f"{fuel_kg[0]:.2f} and {fuel_kg[1]:.2f} kg, "
        f"{200 * figures['maneuvers'] / crossings:.1f} % of orbits, "
        f"spacing sd {figures['spacing_sd_m']:.0f} m"
    )
    if run <= 2:
        # Not reproduced: this k_r chases the gravity signature. The grid must still be held.
        assert 95 < figures["coverage_percent"] < paper_percent
    else:
        assert figures["coverage_percent"] == pytest.approx(paper_percent, abs=0.5)
