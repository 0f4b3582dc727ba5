import json
from datetime import datetime

import brahe
import numpy as np
import pytest
from sgp4.api import Satrec
from sgp4.io import fix_checksum

from nodekeeper.host_sim.errors import InputError
from nodekeeper.host_sim.timescale import utc_to_gps_s
from nodekeeper.tools.readers.frames import measured_earth_orientation
from nodekeeper.tools.readers.options import OrbitOptions
from nodekeeper.tools.readers.orbit import read_orbit, read_state

EPOCH_GPS_S = utc_to_gps_s(datetime(2020, 4, 9, 12))
OMM = {
    "OBJECT_NAME": "SAT",
    "NORAD_CAT_ID": 270000123,
    "EPOCH": "2020-04-09T12:00:00",
    "MEAN_MOTION": 14.9,
    "ECCENTRICITY": 0.0012,
    "INCLINATION": 97.8,
    "RA_OF_ASC_NODE": 40.0,
    "ARG_OF_PERICENTER": 90.0,
    "MEAN_ANOMALY": 200.0,
    "BSTAR": 1e-4,
}


def tle(number="99001", epoch="20100.50000000"):
    first = f"1 {number}U 20001A   {epoch}  .00000000  00000-0  10000-3 0  999"
    second = f"2 {number}  97.8000  40.0000 0012000  90.0000 200.0000 14.90000000 1234"
    return f"{fix_checksum(first)}\n{fix_checksum(second)}\n"


def miss_m(orbit):
    """Compare with SGP4 and the full transformation, called for each time between the samples."""
    times = EPOCH_GPS_S + np.linspace(-43200, 43200, 23)
    model = Satrec.twoline2rv(*tle().splitlines())
    teme = [np.hstack(model.sgp4_tsince((time - EPOCH_GPS_S) / 60)[1:]) * 1e3 for time in times]
    with measured_earth_orientation():
        epochs = [brahe.Epoch.from_gps_seconds(time) for time in times]
        expected = brahe.state_teme_to_itrf(epochs, np.array(teme))
    return np.abs(orbit.states_at(times) - expected)[:, :3].max()


@pytest.mark.parametrize("name", ["SAT", "0 SAT", "1KUNS-PF", "1 SAT", "2 12345 B"])
def test_any_name_line_is_taken_as_a_name(save, name):
    orbit = read_orbit(save(f"{name}\r\n\r\n{tle()}"))
    assert orbit.name == name.removeprefix("0 ")
    assert miss_m(orbit) < 0.01


@pytest.mark.parametrize("wanted", ["E8493", "148493", "new sat"])
def test_an_alpha5_satellite_is_chosen_by_either_number_or_its_name(save, wanted):
    path = save("OLD\n" + tle(epoch="19100.50000000") + "NEW SAT\n" + tle("E8493"))
    assert miss_m(read_orbit(path, OrbitOptions(satellite=wanted))) < 0.01
    with pytest.raises(InputError, match=r"2 satellites \(99001, 148493\)"):
        read_orbit(path)


OMM_FORMS = {
    "KVN": "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{key} = {value}\n" for key, value in OMM.items()),
    "XML": "<ndm><omm><segment>"
    + "".join(f"<{key}>{value}</{key}>" for key, value in OMM.items())
    + "</segment></omm></ndm>",
    "JSON": json.dumps([OMM]),
    "CSV": ",".join(OMM) + "\n" + ",".join(map(str, OMM.values())),
}


@pytest.mark.parametrize("form", OMM_FORMS)
def test_an_omm_gives_the_orbit_of_its_tle(save, form):
    orbit = read_orbit(save(OMM_FORMS[form]))
    assert (orbit.name, orbit.format) == ("SAT", "OMM")
    assert miss_m(orbit) < 0.01


def test_near_sets_join_and_distant_ones_give_a_day_each(save):
    epochs = ("23100.50000000", "20100.50000000", "20102.50000000", "20100.50000000")
    path = save("".join(tle(epoch=epoch) for epoch in epochs))
    days = (np.array(read_orbit(path).spans) - EPOCH_GPS_S) / 86400
    assert days.tolist() == [[-0.5, 1], [1, 2.5], [1095.5, 1096.5]]
    assert read_state(path).gps_s == EPOCH_GPS_S + 1096 * 86400


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tle().replace("97.8", "97.9"), "line 2: the checksum"),
        (tle().replace("  ", " "), "line 1: the columns .* are shifted"),
        (tle()[:100], "line 1: .* no whole line 2"),
        (tle()[70:], "line 1: .* no whole line 1"),
        (tle()[:70] + tle("99002")[70:], "line 2: line 1 is of satellite 99001"),
        (OMM_FORMS["KVN"] + "MEAN_ELEMENT_THEORY = DSST", "line 12: .* not for plain SGP4"),
        (OMM_FORMS["KVN"].replace("0.0012", "1.5"), "line 4: SGP4 cannot use"),
    ],
    ids=range(7),
)
def test_damage_is_named_by_file_line_and_cause(save, text, message):
    with pytest.raises(InputError, match=f"mine.dat, {message}"):
        read_orbit(save(text))
