"""Cells and columns, for a terminal or a spreadsheet."""

_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def aligned(rows: list[list[str]], sides: str) -> list[str]:
    """Pad cells into columns. `sides` has "<" or ">" for each."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(f"{cell:{sides[i]}{widths[i]}}" for i, cell in enumerate(row)).rstrip()
        for row in rows
    ]


def escape_formula(name: object) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    text = "" if name is None else str(name)
    is_risky = text.lstrip().startswith(_FORMULA_SIGNS) or text.startswith(("\t", "\r", "\n"))
    return f"'{text}" if is_risky else text


def unescape_formula(cell: str) -> str:
    """Undo `escape_formula`."""
    return cell[1:] if cell[:1] == "'" and escape_formula(cell[1:]) == cell else cell
