"""Text that stays text in Markdown and in LaTeX."""

import re
import unicodedata

_MARKDOWN = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])")
# Control characters, and those that turn the direction of the text after them.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"|": r"\textbar{}", "<": r"\textless{}", ">": r"\textgreater{}", '"': "''", "`": r"\`{}"},
    # After a row's \\ these would be read as its options.
    **{"[": "{[}", "]": "{]}", "*": "{*}"},
    **{"δ": r"$\delta$", "τ": r"$\tau$", "ε": r"$\epsilon$", "Ω": r"$\Omega$"},
    **{"×": r"$\times$", "−": "$-$", "±": r"$\pm$"},
    **{"†": r"\dag{}", "‡": r"\ddag{}", "–": "--", "—": "---", "…": r"\dots{}", "’": "'", "“": "``", "”": "''"},
}
# What pdflatex can set in its default font encoding.
_LATEX_LETTERS = "ßæÆøØœŒłŁı"
_LATEX_ACCENTED = re.compile("[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")


def markdown(text: str) -> str:
    shown = _CONTROL.sub(lambda found: f"[U+{ord(found[0]):04X}]", " ".join(text.split()))
    plain = _MARKDOWN.sub(r"\\\g<0>", shown)
    return plain.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def latex(text: str) -> str:
    plain = re.sub("-(?=-)", "-\0", " ".join(text.replace("\0", "").split()))
    return "".join("{}" if character == "\0" else _latex_character(character) for character in plain)


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    is_accented = character < "\u0180" and _LATEX_ACCENTED.fullmatch(unicodedata.normalize("NFD", character))
    if " " <= character <= "~" or character in _LATEX_LETTERS or is_accented:
        return character
    return f"{{[}}U+{ord(character):04X}{{]}}"
