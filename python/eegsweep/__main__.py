"""The `eegsweep` command, which is a program inside this package."""

import os
import signal
import sys
from pathlib import Path

from . import _core


def main() -> None:
    program = Path(_core.__file__).with_name("bin") / "eegsweep"
    # Python ignores this signal, and so would the program: `eegsweep export | head` would end with an error.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(program, [str(program), *sys.argv[1:]])


if __name__ == "__main__":
    main()
