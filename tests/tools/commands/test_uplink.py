import pytest

from nodekeeper.hil.bench.lockstep import Lockstep
from nodekeeper.hil.ground import packets
from nodekeeper.hil.targets.cpython import CPythonTarget
from nodekeeper.hil.targets.memory_board import MemoryBoard

KEY = bytes(range(100, 132))


@pytest.fixture
def uplink(nodekeeper, tmp_path):
    (tmp_path / "sat.key").write_text(KEY.hex())
    return lambda *words: nodekeeper("uplink", *words, "--key", tmp_path / "sat.key")


def answers(data, key=KEY):
    target = CPythonTarget(MemoryBoard(key))
    acks = [reply for reply in Lockstep(target).exchange_bytes(data) if reply.name == "ack"]
    return [ack.choice("result") for ack in acks], target.computer.parts


def test_parameters_in_scenario_units_reach_the_flight_code(uplink):
    status, out, err = uplink("set", "box_m=312.5", "control.authority=Advise", "--counter=41")
    results, computer = answers(bytes.fromhex(out))
    assert (status, results) == (0, ["accepted"] * 2)
    assert (computer.parts.parameters.box_mm, computer.parts.parameters.authority) == (312500, 0)
    assert "next counter is 43" in err
    assert answers(bytes.fromhex(out), key=bytes(32))[0] == ["forged"] * 2


def test_a_rules_file_is_loaded_and_activated(uplink, tmp_path):
    (tmp_path / "rules.txt").write_text("always go\r\nif battery is low then veto\r\n", "utf-16")
    uplink("rules", tmp_path / "rules.txt", "--counter=1", "--out", tmp_path / "up.bin")
    results, _ = answers((tmp_path / "up.bin").read_bytes())
    assert len(results) >= 2
    assert set(results) == {"accepted"}


def test_a_bare_command_takes_numbers_and_choices_by_name(uplink):
    out = uplink(
        "activate-table", "table=rules", "length=20", "crc=0xBEEF", "--counter=9", "--bare"
    )[1]
    wanted = packets.encode_command("activate_table", KEY, 9, table=0, length=20, crc=0xBEEF)
    assert bytes.fromhex(out) == wanted


def test_an_existing_file_is_never_replaced(uplink, tmp_path):
    assert uplink("resume", "--counter=1", "--out", tmp_path / "sat.key")[0] == 2
    assert (tmp_path / "sat.key").read_text() == KEY.hex()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("fire", "unknown command"),
        ("fix", "unknown command"),
        ("flux", "takes flux_dsfu"),
        ("flux flux_dsfu=1.5", "use a number"),
        ("abort hold=2", "0 to 1"),
        ("abort hold=1 hold=0", "twice"),
        ("abort hold", "NAME=VALUE"),
        ("set", "at least one"),
        ("set box=3", "did you mean box_m"),
        ("set box_m=0", "use 1 to"),
        ("rules absent.txt", "absent.txt"),
        ("resume --counter=0", "counter is 0"),
        ("rules default --counter=1073741822", "counter is 1073741823"),
    ],
)
def test_bad_input_builds_nothing(uplink, words, cause):
    counter = [] if "--counter" in words else ["--counter=1"]
    status, out, err = uplink(*words.split(), *counter)
    assert (status, out) == (2, "")
    assert cause in err
