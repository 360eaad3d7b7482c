import os
import random
import subprocess
import sys
import textwrap

import pytest


@pytest.fixture
def rng(request):
    return random.Random(request.node.name)


@pytest.fixture
def draw(rng):
    """Makes so many random strings, of lengths from `shortest` to `longest`."""

    def strings(count, shortest, longest, letters="ACGT"):
        lengths = (rng.randint(shortest, longest) for _ in range(count))
        return ["".join(rng.choices(letters, k=length)) for length in lengths]

    return strings


@pytest.fixture
def command(tmp_path):
    """Runs the `bwx` command that the variable BWX names, and gives the fields of its lines."""
    if "BWX" not in os.environ:
        pytest.skip("BWX does not name the command")

    def run(*arguments):
        line = [os.environ["BWX"], *map(str, arguments)]
        output = subprocess.check_output(line, cwd=tmp_path, text=True)
        return [row.split("\t") for row in output.splitlines()]

    return run


@pytest.fixture
def script(tmp_path):
    """Runs code in an interpreter of its own, and gives what it prints."""

    def run(code, *arguments):
        path = tmp_path / "script.py"
        path.write_text(textwrap.dedent(code))
        line = [sys.executable, path, *arguments]
        # The limit only turns a deadlock into a failure.
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=600)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.strip()

    return run
