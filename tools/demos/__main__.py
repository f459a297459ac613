# SPDX-License-Identifier: GPL-2.0-or-later
"""Plays one scenario.  tools/demo has checked the arguments and built everything."""

import argparse
import importlib
import shlex
import sys
from contextlib import ExitStack

from telab import StandaloneLab, paths
from telab.standalone import remove_lab

from . import heading, say, show_nodes


def explain_kept(lab: StandaloneLab) -> None:
    heading("The lab is still running")
    for router in lab.routers.values():
        say(f"sudo nsenter -t {router.pid} -m -n -u {shlex.quote(str(paths.VTYSH))}  # {router}")
    say(f"A shell in a node:  sudo ip netns exec {lab.name}.NODE bash")
    say(f"Logs:               {lab.directory}")
    say(f"To remove it:       sudo tools/demo --remove {lab.name}")


def play(name: str, keep: bool) -> None:
    scenario = importlib.import_module(f"demos.{name}")
    print(f"\n{(scenario.__doc__ or name).strip()}")
    heading("Starting the routers")
    with ExitStack() as cleanup:
        lab = cleanup.enter_context(StandaloneLab(scenario.topology()))
        show_nodes(lab)
        try:
            scenario.run(lab)
            lab.check()
        finally:
            # A failed scenario is worth a look; an interrupted one is not wanted.
            if keep and sys.exc_info()[0] is not KeyboardInterrupt:
                cleanup.pop_all()
                for node in lab.nodes.values():
                    node.end_children()
                explain_kept(lab)
            else:
                heading("Removing the lab")


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/demo")
    parser.add_argument("scenario", nargs="?")
    parser.add_argument("--keep", action="store_true")
    parser.add_argument("--remove")
    arguments = parser.parse_args()
    try:
        if arguments.remove:
            remove_lab(arguments.remove)
        else:
            play(arguments.scenario, arguments.keep)
    except AssertionError as error:
        print(f"demo: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("demo: interrupted", file=sys.stderr)
        return 130
    return 0


sys.exit(main())
