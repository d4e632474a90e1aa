import ast
from pathlib import Path

import pytest

import loopbench
from loopbench.report.text import printable


@pytest.mark.parametrize(
    ("encoding", "spelled"),
    [
        ("ascii", "mu' mu'' mu_eff 2 uH 3 uohm f^4 m^2 eta0 +-"),
        ("cp1252", "µ' µ'' µ_eff 2 µH 3 µohm f^4 m² eta0 ±"),
        ("cp437", "µ' µ'' µ_eff 2 µH 3 µΩ f^4 m² eta0 ±"),
    ],
)
def test_symbols_are_spelled_only_where_they_are_lacking(encoding, spelled):
    assert printable("µ′ µ″ µ_eff 2 µH 3 µΩ f⁴ m² η₀ ±", encoding) == spelled


def test_every_symbol_in_a_sentence_of_ours_has_a_spelling():
    unspelled = []
    for path in Path(loopbench.__file__).parent.rglob("*.py"):
        source = path.read_text("utf-8")
        nodes = [] if source.isascii() else list(ast.walk(ast.parse(source)))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
        sentences = "".join(text for text in texts if isinstance(text, str) and " " in text and "\\" not in text)
        unspelled += [(path.name, c) for c in set("".join(sentences.split())) if "\\" in printable(c, "ascii")]
    assert unspelled == []
