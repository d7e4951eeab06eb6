"""Characters that people type or paste in place of plain ones."""

# Papers have typographic minus signs, and East Asian keyboards wide letters and digits. Unicode's
# own normalisation goes too far: it would turn 10² into 102.
_PLAIN = {ord("−"): ord("-")} | {0xFEE0 + code: code for code in range(ord("!"), ord("~") + 1)}


def narrowed(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN)
