"""Keeping users' text as text, wherever it is shown."""

import re
import unicodedata

_SPELLINGS = {"±": "+-", "µ": "u", "μ": "u", "Ω": "ohm", "λ": "lambda", "β": "beta", "°": " deg", "×": "x", "√": "sqrt"}
_SPELLINGS |= {"−": "-", "–": "-", "—": "-", "…": "...", "≈": "~", "≤": "<=", "≥": ">=", "’": "'", "²": "^2"}
_SPELLINGS |= {"′": "'", "″": "''", "‘": "'", "“": '"', "”": '"', "·": "*", "³": "^3", "⁴": "^4", "⁶": "^6", "₀": "0"}
_SPELLINGS |= {"η": "eta", "ω": "omega", "π": "pi", "ε": "epsilon", "Γ": "Gamma", "∥": "||", "∞": "infinity"}
_SPELLINGS |= {"ä": "ae", "†": "+", "•": "-"}
_PERMEABILITY = re.compile("[µμ](?![A-Za-zΩ])")  # Before a unit it is the prefix, and is spelled u.
_HIDDEN = ("Cc", "Cf", "Cs", "Cn", "Zl", "Zp")


def printable(text: str, encoding: str = "utf-8") -> str:
    """One line that `encoding` can hold. Control codes become visible escapes, and symbols are spelled out."""
    if text.isascii() and text.isprintable():
        return text
    text = _PERMEABILITY.sub(lambda mu: mu[0] if mu[0].encode(encoding, "ignore") else "mu", text)
    return "".join(_character(character, encoding) for character in text)


def _character(character: str, encoding: str) -> str:
    escape = character.encode("unicode_escape").decode("ascii")
    if unicodedata.category(character) in _HIDDEN:
        return escape
    return character if character.encode(encoding, "ignore") else _SPELLINGS.get(character, escape)
