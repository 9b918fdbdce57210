"""Cells and columns, for a terminal or a spreadsheet."""


def aligned(rows: list[list[str]], sides: str) -> list[str]:
    """Pad cells into columns. `sides` has "<" or ">" for each."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(f"{cell:{sides[i]}{widths[i]}}" for i, cell in enumerate(row)).rstrip()
        for row in rows
    ]


def as_text(name: object) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    text = "" if name is None else str(name)
    is_risky = text.lstrip().startswith(tuple("=+-@＝＋－＠")) or text.startswith(
        ("\t", "\r", "\n")
    )
    return f"'{text}" if is_risky else text


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell[:1] == "'" and as_text(cell[1:]) == cell else cell
