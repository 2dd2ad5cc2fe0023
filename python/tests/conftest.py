import subprocess
import sys
import textwrap

import pytest


@pytest.fixture
def fresh_python():
    """Runs a script in a process of its own, whose memory and signals are not pytest's, and gives what it printed."""

    def run(script):
        prelude = (
            "import zpop\n"
            "def status(field):\n"
            "    lines = dict(line.split(':') for line in open('/proc/self/status') if line.startswith('Vm'))\n"
            "    return int(lines[field].split()[0]) << 10\n"
        )
        command = [sys.executable, "-c", prelude + textwrap.dedent(script)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.split()

    return run
