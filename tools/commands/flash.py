"""`nodekeeper flash`: an emulated board that stays up on a serial port, as a real one would."""

import argparse
from contextlib import suppress


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "flash",
        help="boot the emulated board and print its serial port",
        description="Boot the image on an emulated board, for --obc serial:PORT, until Ctrl-C.",
    )
    parser.add_argument(
        "--obc", choices=["auto", "renode", "qemu"], default="auto", help="the emulator to use"
    )
    parser.set_defaults(handler=flash)


def flash(arguments: argparse.Namespace) -> int:
    from nodekeeper.hil.targets.choose import start_process_target
    from nodekeeper.hil.targets.relay import pseudo_terminal, relay

    with start_process_target(arguments.obc) as target, pseudo_terminal() as (line, port):
        print(f"The board is running on {target.name}. Ctrl-C stops it. Reach it with")
        with suppress(KeyboardInterrupt):
            print(f"  --obc serial:{port}", flush=True)
            relay(target, line)
    return 0
