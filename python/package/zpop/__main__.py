"""The `zpop` command."""

# `signal` would take milliseconds more to import.
import _signal  # type: ignore[import-not-found]
import sys

from zpop import _zpop


def main() -> None:
    # Python's handler only takes a note, which nobody would read while the command runs.
    if _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
        _signal.signal(_signal.SIGINT, _signal.SIG_DFL)
    # `zpop bench` starts the command again, perhaps in a folder with modules that must not be imported.
    again = "import sys; sys.path[:] = [p for p in sys.path if p]; from zpop.__main__ import main; main()"
    _zpop.command(["zpop", *sys.argv[1:]], [sys.executable, "-c", again], _zpop.__file__)


if __name__ == "__main__":
    main()
