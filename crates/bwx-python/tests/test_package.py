import doctest
import inspect
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import bwx

CRATE = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize("page", ["README.md", "../../docs/python.md", "python/bwx/__init__.py"])
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (CRATE / page).read_text(encoding="utf-8").replace('\n"""', "\n")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    results = doctest.DocTestRunner().run(examples)
    assert results.attempted > 0
    assert results.failed == 0


def test_the_stubs_describe_the_module(tmp_path):
    line = [sys.executable, "-m", "mypy.stubtest", "bwx._native"]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_everything_public_has_a_docstring():
    public = [getattr(bwx, name) for name in bwx.__all__ if name != "__version__"]
    for owner in [bwx.Automaton, bwx.Index]:
        public += [getattr(owner, name) for name in vars(owner) if not name.startswith("_")]
    assert [item for item in public if not inspect.getdoc(item)] == []


def test_it_needs_no_other_package(script):
    assert (metadata.requires("bwx"), metadata.version("bwx")) == (None, bwx.__version__)
    code = """
        import sys
        sys.modules["numpy"] = None
        import bwx
        print(bwx.Index.from_strings(["GAT"]).count_many(["A"])[0])
    """
    assert script(code) == "1"
