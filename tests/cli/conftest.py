import shutil
import sys

import pytest

from loopbench.cli import main


@pytest.fixture
def run(monkeypatch, capsys, tmp_path, fixtures):
    """Runs the command in a folder that holds loop.s1p, and gives its status, output and messages."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setenv("LOOPBENCH_DEBUG", "1")
    monkeypatch.setenv("COLUMNS", "80")
    shutil.copy(fixtures / "magloop.s1p", "loop.s1p")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["loopbench", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
