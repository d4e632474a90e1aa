"""The example notebook runs, and what its cells end with can be shown."""

import ast
import json
from pathlib import Path

CELLS = json.loads((Path(__file__).parents[1] / "docs" / "example.ipynb").read_text("utf-8"))["cells"]


def test_it_runs_and_shows_tables_and_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, shown = {}, []
    for cell in (each for each in CELLS if each["cell_type"] == "code"):
        assert cell["outputs"] == []
        *body, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(body, []), "cell", "exec"), names)
        shown.append(eval(compile(ast.Expression(last.value), "cell", "eval"), names))
    assert [each._repr_png_()[:4] for each in shown if hasattr(each, "savefig")] == [b"\x89PNG"] * 2
    assert sum("<table>" in (getattr(each, "_repr_html_", str)() or "") for each in shown) == 3
    assert max(len(repr(each)) for each in shown) < 1000
    assert "diameter 1m" in Path("loop.html").read_text("utf-8")
