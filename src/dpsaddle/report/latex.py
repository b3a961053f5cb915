"""Text for LaTeX tables that need no package."""

import re
import unicodedata

SPECIAL = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
SPECIAL |= {c: f"\\{c}" for c in "&%$#_{}"} | {c: f"${c}$" for c in "<>|"}
SPECIAL |= {"±": r"$\pm$", "×": r"$\times$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "[": "{[}"}
SPECIAL |= {"ε": r"$\varepsilon$", "λ": r"$\lambda$", "ο": "o"}


def ragged(latex: str) -> str:
    """Make a cell whose lines break, and are not justified."""
    return rf"\parbox[t]{{\linewidth}}{{\raggedright {latex}\strut}}"


def as_text(text: str) -> str:
    """Escape all that LaTeX would take for a command or for mathematics."""
    return "".join(SPECIAL.get(character) or _letter(character) for character in text)


def _letter(character: str) -> str:
    """Plain LaTeX knows Western letters, and Greek ones only as mathematics."""
    name = unicodedata.name(character, "")
    if greek := re.fullmatch(r"GREEK SMALL LETTER (\w+)", name):
        return f"$\\{greek[1].lower()}$"
    if character in "ΓΔΘΛΞΠΣΦΨΩ":
        return f"$\\{name.split()[-1].title().replace('Lamda', 'Lambda')}$"
    return character  # which the user's article may have a package for
