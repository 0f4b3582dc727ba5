"""`nodekeeper uplink`: build signed commands for a ground system to send."""

import argparse
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from nodekeeper.host_sim.errors import InputError

if TYPE_CHECKING:
    from nodekeeper.hil.ground.packets import Value
    from nodekeeper.hil.ground.uplink import Command

_EXAMPLES = """examples:
  nodekeeper uplink flux flux_dsfu=1523 --key sat.key --counter 41
  nodekeeper uplink set box_m=300 authority=approve --key sat.key --counter 42
  nodekeeper uplink rules my-rules.txt --key sat.key --counter 44 --out rules.bin

docs/reference/interface.md lists the commands and their fields."""


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "uplink",
        help="build signed commands",
        description="Build signed commands, and print each as a line of hexadecimal.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "command", help="a command's name; set, for [control] keys; or rules, for a rules file"
    )
    parser.add_argument("values", nargs="*", metavar="NAME=VALUE", help="its fields or keys")
    parser.add_argument(
        "--key", type=Path, metavar="FILE", help="the board's key; default: the emulators' key"
    )
    parser.add_argument(
        "--counter",
        type=int,
        required=True,
        metavar="N",
        help="of the first command; it must be above the counter in the latest ack",
    )
    parser.add_argument("--bare", action="store_true", help="space packets, without KISS frames")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the bytes to a file")
    parser.set_defaults(handler=_build)


def _build(arguments: argparse.Namespace) -> int:
    from nodekeeper.hil.builder.keys import bench_key, read_key
    from nodekeeper.hil.ground import packets

    commands = _commands(arguments.command.lower().replace("-", "_"), arguments.values)
    key = read_key(arguments.key) if arguments.key else bench_key()
    signed = [
        packets.encode_command(name, key, counter, **fields)
        for counter, (name, fields) in enumerate(commands, arguments.counter)
    ]
    pieces = signed if arguments.bare else list(map(packets.frame, signed))
    if arguments.out:
        _write_new(arguments.out, b"".join(pieces))
    else:
        print("\n".join(piece.hex() for piece in pieces))
    names = ", ".join(name for name, _ in commands)
    whose = "" if arguments.key else " with the emulators' key"
    following = arguments.counter + len(commands)
    print(f"Signed {names}{whose}. The next counter is {following}.", file=sys.stderr)
    return 0


def _write_new(path: Path, data: bytes) -> None:
    """A slip of the hand must not put commands in place of the key or the rules."""
    try:
        with path.open("xb") as file:
            file.write(data)
    except FileExistsError:
        if path.is_file():
            raise InputError(f"{path} exists. Remove it, or name a new file.") from None
        path.write_bytes(data)  # a pipe or a port


def _commands(name: str, values: list[str]) -> list["Command"]:
    from nodekeeper.hil import dictionary
    from nodekeeper.hil.ground.uplink import parameter_commands
    from nodekeeper.hil.scenario.file import parse_setting

    if name == "rules":
        return _rule_commands(values)
    known = [kind.name for kind in dictionary.load().group("command")]
    if name not in ("set", *known):
        raise InputError(f"unknown command {name!r}; use set, rules, {', '.join(known)}")
    given: dict[str, str] = {}
    for text in values:
        key, equals, value = text.partition("=")
        key = key.strip().lower().removeprefix("control.")
        if not equals or not key:
            raise InputError(f"{text!r} is not NAME=VALUE")
        if key in given:
            raise InputError(f"{key} is given twice")
        given[key] = value
    if name != "set":
        return [(name, {key: _field(value) for key, value in given.items()})]
    if not given:
        raise InputError("set needs at least one KEY=VALUE, such as box_m=300")
    return parameter_commands(dict(parse_setting(f"{k}={v}") for k, v in given.items()))


def _rule_commands(values: list[str]) -> list["Command"]:
    from nodekeeper.hil.ground.uplink import table_commands
    from nodekeeper.hil.scenario.file import LIMIT_BYTES
    from nodekeeper.hil.scenario.rules import RULEBOOKS, compile_rules
    from nodekeeper.host_sim.textfile import read_text

    if len(values) != 1:
        raise InputError(f"rules takes one file, or one of {', '.join(RULEBOOKS)}")
    source = values[0]
    is_built_in = source in RULEBOOKS and not Path(source).is_file()
    text = source if is_built_in else read_text(source, LIMIT_BYTES)
    try:
        return table_commands("rules", compile_rules(text).words)
    except InputError as error:
        raise InputError(str(error).replace("arbiter.rules", source, 1)) from None


def _field(text: str) -> "Value":
    """Return whole numbers, in decimal or hexadecimal and parted by commas, or a choice's name."""
    parts = [part.strip().lower() for part in text.split(",")]
    if not all(re.fullmatch(r"[-+]?([0-9]{1,20}|0x[0-9a-f]{1,16})", part) for part in parts):
        return text.strip().lower()
    return [int(part, 16 if "x" in part else 10) for part in parts]
