"""A table for a paper, in plain LaTeX that needs no package. Values are rounded to their errors."""

import math
import unicodedata
from collections.abc import Iterator

from lfresults.exports.columns import Column, rows
from lfresults.selection import Slice, flag_words
from lfresults.tables import POINT, model_of

_SPECIAL = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}", '"': "''"},
    **{"−": "$-$", "±": r"$\pm$", "≤": r"$\le$", "≥": r"$\ge$", "√": r"$\surd$", "°": r"$^\circ$"},
    **{"²": "$^2$", "⁴": "$^4$", "ℓ": r"$\ell$", "→": r"$\to$", "∫": r"$\int$", "…": r"\dots{}"},
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_GREEK_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_ACCENTED = "äöüÄÖÜßáéíóúýÁÉÍÓÚàèìòùâêîôûãõñçåÅøØæÆ"
_MOST_DIGITS = 13


def write_tex(selected: Slice) -> Iterator[bytes]:
    """1.2345(67) has the error 0.0067. A dagger marks an imprecise value."""
    places = [
        name for dim in selected.dims for name in (selected.listed if dim == POINT else [dim])
    ]
    values = [
        name for name in (selected.name, "pi_c") if name in selected.data and name not in places
    ]
    extra = ["reason"] * ("reason" in selected.data)
    titles = [_heading(selected, name) for name in places + values] + extra
    names = [*places, *values, *(f"{name}_error" for name in values), selected.verdict, *extra]
    columns = [Column(name, name) for name in names if name in selected.data.variables]
    shape = "r" * len(places) + "l" * (len(titles) - len(places))
    yield _lines(
        rf"\begin{{tabular}}{{{shape}}}",
        *_caption(selected, len(titles)),
        r"\hline",
        _row(titles),
        r"\hline",
    )
    words, has_dagger = flag_words(selected.data[selected.verdict]), False
    for block in rows(selected, columns):
        for cells in zip(*(part.tolist() for part in block), strict=True):
            row = dict(zip((column.name for column in columns), cells, strict=True))
            status = words[row[selected.verdict]]
            has_dagger |= status == "imprecise"
            numbers = [_result(row[name], row.get(f"{name}_error", 0.0), status) for name in values]
            yield _lines(
                _row(
                    [
                        *(_exact(row[name]) for name in places),
                        *numbers,
                        *(escaped(row[name]) for name in extra),
                    ]
                )
            )
    note = [_spanning(len(titles), r"$^\dagger$ misses the tolerance")] * has_dagger
    yield _lines(r"\hline", *note, r"\end{tabular}")


def escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def with_error(value: float, error: float) -> str:
    """Two digits of the error, rounded up, in units of the value's last one."""
    if not error or not math.isfinite(error):
        return _exact(value, 13 if error == 0 else 3).strip("$") + "(?)" * bool(error)
    error = max(error, abs(value) * 10.0 ** (2 - _MOST_DIGITS))
    size = math.floor(math.log10(max(abs(value), error)))
    exponent = 0 if -3 <= size <= 5 and error < 10 else size
    places = max(0, 1 - math.floor(math.log10(error)) + exponent)
    last = math.ceil(error / 10.0 ** (exponent - places) - 1e-9)
    return f"{value / 10.0**exponent:z.{places}f}({last})" + rf"\times10^{{{exponent}}}" * bool(
        exponent
    )


def _result(value: complex, error: float, status: str) -> str:
    if not math.isfinite(abs(value)):
        return rf"\textit{{{status.replace('_', ' ')}}}"
    text = with_error(value.real, error)
    if isinstance(value, complex):
        text += f"{'-' if value.imag < 0 else '+'}{with_error(abs(value.imag), error)}\\,i"
    return f"${text}$" + r"$^\dagger$" * (status == "imprecise")


def _exact(value: float, digits: int = 10) -> str:
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return rf"${mantissa}\times10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def _heading(selected: Slice, name: str) -> str:
    model = model_of(selected.data)
    row = model.observables.get(name) or model.parameters.get(name) or model.axes.get(name)
    if row is None:
        return {"pi_c": r"$\pi c$", "xi": r"$\xi$"}.get(name) or escaped(name)
    return row.label + (f" [{row.unit.replace('²', '$^2$')}]" if row.unit else "")


def _caption(selected: Slice, width: int) -> list[str]:
    parameters = model_of(selected.data).parameters
    fixed = sorted(selected.fixed.items(), key=lambda item: selected.rank(item[0]))
    settings = [
        f"{_heading(selected, k)} = {_exact(v)}"
        for k, v in fixed
        if k not in parameters or v != parameters[k].default
    ]
    lines = escaped(selected.data.attrs.get("name", "")), ", ".join(settings)
    return [_spanning(width, line) for line in lines if line]


def _character(c: str) -> str:
    if c in _SPECIAL or c in _ACCENTED or (c.isascii() and c.isprintable()):
        return _SPECIAL.get(c, c)
    words = unicodedata.name(c, "").lower().replace("lamda", "lambda").split()
    letter = words[-1].title() if "capital" in words else "".join(words[-1:])
    if words[:1] == ["greek"] and letter in f"{_GREEK} {_GREEK_CAPITALS}".split():
        return f"$\\{letter}$"
    plain = unicodedata.normalize("NFKD", c).encode("ascii", "ignore").decode()
    return (
        escaped(plain) if plain and plain != c else " " if c.isspace() else f"{{[U+{ord(c):04X}]}}"
    )


def _spanning(width: int, text: str) -> str:
    return _row([rf"\multicolumn{{{width}}}{{l}}{{{text}}}"])


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _lines(*lines: str) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
