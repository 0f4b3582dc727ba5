import pytest


def in_payload_window(run, burn):
    end_gps_s = burn.start_gps_s + burn.duration_s
    return any(a < end_gps_s and burn.start_gps_s < b for a, b in run.flight.subsystems.payload)


def test_advise_reports_plans_and_burns_nothing(fly):
    run = fly("tmla-precision", 1, {"control.authority": "advise"})
    assert run.burns == []
    assert len(run.decisions("advised")) > 10


def test_approve_burns_only_what_the_ground_approved_and_still_holds_the_track(fly):
    run = fly("tmla-precision", 4, {"control.authority": "approve", "operator.delay_minutes": 90})
    asked_gps_s = {plan["maneuver"]: plan.gps_s for plan in run.decisions("awaiting")}
    assert run.burns
    assert all(burn.start_gps_s > asked_gps_s[burn.maneuver] + 90 * 60 for burn in run.burns)
    assert run.worst_error_m() < 500


@pytest.mark.parametrize(
    "silence",
    [{"operator.approves": False}, {"control.approval_lead_s": 60, "control.freeze": False}],
)
def test_a_plan_that_is_not_approved_in_time_expires(fly, silence):
    run = fly("tmla-precision", 0.6, {"control.authority": "approve", **silence})
    assert run.burns == []
    assert run.events("plan_expired")


def test_burns_fit_between_payload_windows(fly):
    run = fly("tmla-precision", 6, {"payload.duty_percent": 30})
    assert not any(in_payload_window(run, burn) for burn in run.burns)
    assert {d.choice("constraint") for d in run.decisions("veto")} == {"payload"}
    assert run.worst_error_m() < 350


@pytest.mark.parametrize(("rules", "leaves_box"), [("default", False), ("crisp", True)])
def test_a_payload_that_never_rests_is_interrupted_only_to_save_the_box(fly, rules, leaves_box):
    run = fly("tmla-precision", 4, {"payload.duty_percent": 100, "arbiter.rules": rules})
    assert (run.worst_error_m() > 600) == leaves_box
    assert bool(run.burns) != leaves_box
    assert all(decision["time_left_min"] < 60 for decision in run.decisions("go"))


def test_a_burn_before_a_long_window_covers_the_drag_in_it(fly):
    payload = {"duty_percent": 50, "min_minutes": 700, "max_minutes": 800}
    run = fly("tmla-precision", 5, {"payload": payload, "control.box_m": 150})
    late = [burn for burn in run.burns if run.day(burn.start_gps_s) > 1]
    assert not any(in_payload_window(run, burn) for burn in late)


@pytest.mark.parametrize(("fault", "factor"), [("thrust-half@0", 0.5), ("thrust-double@0", 2.0)])
def test_calibration_finds_the_thrust_to_a_tenth(fly, fault, factor):
    # Its eight pairs at most take 14 hours each.
    run = fly("tmla-precision", 7, {"command": [{"day": 2, "send": "calibrate"}]}, [fault])
    (found,) = run.events("calibrated")
    assert found["value"] / 1000 == pytest.approx(factor, rel=0.1)
    assert run.worst_error_m() < 1000


def test_while_thrust_and_drag_look_alike_the_uncertainty_says_so(fly):
    last = fly("tmla-precision", 7, faults=["thrust-half@1"]).packets("estimate")[-1]
    assert abs(last["thrust_q12"] - 2048) < 2 * last["thrust_sd_q12"]


@pytest.mark.parametrize("scenario", ["tmla", "tmla-precision"])
def test_a_dead_thruster_is_reported_and_commanding_stops(fly, scenario):
    run = fly(scenario, 5, faults=["thrust-none@1"])
    (safe,) = run.events("safe_mode")
    assert run.packets("housekeeping")[-1].choice("safe") == "thruster_dead"
    assert max(burn.gps_s for burn in run.packets("burn")) < safe.gps_s + 600
    assert not run.result.score.requirements_met
