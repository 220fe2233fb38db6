"""The `phraser` command."""

import signal
import sys

from ._native import run_command_line


def main() -> int:
    # Python's own handler would run only after the command had finished.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command_line(["phraser", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
