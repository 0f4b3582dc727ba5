"""The long search for a breach of the stop rule, and proof that it can find one."""

from stop_rule import Breach
from stop_search import play, released_computer, script, search, sequence, shrink

from nodekeeper.firmware.flight.computer import Computer

# The faults of release 0.1.0: what was broken, and all that it took after the promise.
RELEASED_FAULTS = {
    ("hold", frozenset({"flash dead", "power cut"})),
    ("inhibit", frozenset({"flash dead", "power cut"})),
    ("replay", frozenset({"flash dead", "power cut"})),
    ("inhibit", frozenset({"bit flipped", "power cut"})),
    ("hold", frozenset({"cutoff lost"})),
    *((what, frozenset()) for what in ("plane", "has_law", "lowering")),
    *((what, frozenset()) for what in ("attitude", "battery", "ack")),
}


def test_10000_sequences_of_commands_and_faults_break_no_stop():
    seen = search(Computer, range(10_000))
    print(f"\n{dict(seen)}")
    assert min(seen[f"{purpose} burns"] for purpose in ("upkeep", "plane", "ordered")) > 100


def test_the_search_finds_each_known_fault_of_release_0_1_0(tmp_path):
    released, missing = released_computer(tmp_path), set(RELEASED_FAULTS)
    for number in range(10_000):
        breach = play(released, sequence(number))
        if isinstance(breach, Breach) and any(breach.what == what for what, _ in missing):
            calls, breach = shrink(released, sequence(number), breach)
            if (fault := (breach.what, frozenset(breach.upsets))) in missing:
                missing.remove(fault)
                print(f"\nSequence {number}: {breach}\n{script(calls)}")
        if not missing:
            break
    assert not missing
