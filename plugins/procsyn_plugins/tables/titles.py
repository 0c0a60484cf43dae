"""The titles of columns, which may carry a unit of measure."""

import re

from procsyn_plugins.tables.grid import Cell, plain
from procsyn_plugins.tables.numbers import is_empty

_WITH_UNIT = re.compile(r"(.*?) ?(?:\[(.*)\]|\((.*)\)|, (.+)|(%))")


def split_title(cell: Cell) -> tuple[str, str]:
    """What a column holds, and its unit.

    >>> split_title("demand (kmol/h)"), split_title("purity [-]"), split_title("probability %")
    (('demand', 'kmol/h'), ('purity', ''), ('probability', '%'))
    """
    title = plain(cell).strip("*: ")
    found = _WITH_UNIT.fullmatch(title[:200])
    return (found[1], unit_in(found[found.lastindex or 0])) if found else (title, "")


def unit_in(cell: Cell) -> str:
    """Without brackets, and "" for a dash."""
    text = plain(cell)
    text = text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") else text
    return "" if is_empty(text) else text.removeprefix("in ")


def squeezed(label: str) -> str:
    """Without what people vary in a name: "Product price" is "product_price"."""
    return re.sub(r"[-_.:\s]", "", label).casefold()
