"""Text for LaTeX tables that need no package."""

import re
import unicodedata

SPECIAL = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
SPECIAL |= {c: f"\\{c}" for c in "&%$#_{}"} | {c: f"${c}$" for c in "<>|"}
SPECIAL |= {"−": "$-$", "[": "{[}", "ο": "o", "′": "$'$", "–": "--", "—": "---", "…": r"\ldots{}"}
SPECIAL |= {"‘": "`", "’": "'", "“": "``", "”": "''"}
MATHEMATICS = {"±": "pm", "×": "times", "≤": "le", "≥": "ge", "≈": "approx", "≠": "ne", "∼": "sim"}
MATHEMATICS |= {"ε": "varepsilon", "ϵ": "epsilon", "λ": "lambda", "Λ": "Lambda", "ϕ": "phi"}
MATHEMATICS |= {"√": "surd", "∞": "infty", "→": "to", "·": "cdot", "∇": "nabla", "∂": "partial"}
MATHEMATICS |= {"∑": "sum", "∈": "in", "ℓ": "ell", "∗": "ast", "ς": "varsigma"}
SPECIAL |= {character: f"$\\{name}$" for character, name in MATHEMATICS.items()}
# The accents that LaTeX's default fonts can put on a Latin letter, and their other letters.
ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
LETTERS = "ßæÆœŒøØłŁ"


def ragged(latex: str) -> str:
    """Make a cell whose lines break, and are not justified."""
    return rf"\parbox[t]{{\linewidth}}{{\raggedright {latex}\strut}}"


def as_text(text: str) -> str:
    """Escape all that LaTeX would take for a command or for mathematics."""
    return "".join(SPECIAL.get(c) or _letter(c) for c in unicodedata.normalize("NFC", text))


def _letter(character: str) -> str:
    """Plain LaTeX knows Western letters, and Greek ones only as mathematics."""
    name = unicodedata.name(character, "")
    if "α" <= character <= "ω":
        return f"$\\{name.split()[-1].lower()}$"
    if character in "ΓΔΘΞΠΣΦΨΩ":
        return f"$\\{name.split()[-1].title()}$"
    if character.isascii() or character in LETTERS:
        return character
    if ord(character) < 0x180 and unicodedata.normalize("NFD", character)[-1] in ACCENTS:
        return character
    if (simpler := unicodedata.normalize("NFKC", character)) != character:  # as ², or a wide A
        place = re.match("<(super|sub)>", unicodedata.decomposition(character))
        return f"\\text{place[1]}script{{{as_text(simpler)}}}" if place else as_text(simpler)
    # pdfTeX would stop at any other, so there it is shown by its number.
    return rf"\ifdefined\Umathcode {character}\else\texttt{{U+{ord(character):04X}}}\fi{{}}"
