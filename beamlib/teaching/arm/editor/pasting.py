"""Numbers pasted into an arm's tables: from a spreadsheet, a book, or a program."""

import re
from contextlib import suppress

from beamlib.base.checks import InputError, quoted
from beamlib.files.user_tables.pasting import spreadsheet_cells
from beamlib.teaching.arm.editor.typed_arm import COST, MOST_STATES, ArmDraft
from beamlib.text.formatting import counted
from beamlib.text.number_parsing import looks_like_value, parse_number

_LONGEST = 10_000  # far more than the largest arm, with every digit
_LATEX_FRAME = re.compile(r"\\(begin|end)\{\w+\}(\{[lcr|]+\})?|\\hline")
_ROW_END = re.compile(r"\\\\|[\]}]\s*,?\s*[\[{]")  # LaTeX's, and that of a list of lists
_BRACKETS = re.compile(r"^\s*(\w+\s*=\s*)?(np\.)?(array)?(?=[(\[{])|[()\[\]{}]")
_RULE = re.compile(r"[\s|:]*-[\s|:-]+")  # under the headings of a Markdown table

Block = list[list[str]]


def pasted_into(
    draft: ArmDraft, text: str, action: int, state: int, column: int
) -> tuple[ArmDraft, str]:
    """The arm after pasting at a cell, and a sentence on what happened."""
    block = _block(text)
    if column == COST and len(block) == 1:  # books print the costs as a row
        block = [[cell] for cell in block[0]]
    height = len(block)
    width = max(map(len, block))
    is_whole_table = (state, column) == (0, 0) and width in (height, height + 1)
    grows = is_whole_table and draft.states < height <= MOST_STATES
    if grows:
        draft = draft._replace(states=height)
    columns = [*range(draft.states), COST]
    columns = columns[columns.index(column) :]
    if state + height > draft.states or width > len(columns):
        raise InputError(
            f"The pasted block is {height} × {width} (rows × columns), but from the selected cell "
            f"there is space for only {draft.states - state} × {len(columns)}. The editor allows "
            f"up to {MOST_STATES} states."
        )
    for row, cells in enumerate(block, state):
        for to, cell in zip(columns, cells, strict=False):
            draft = draft.with_cell(action, row, to, cell)
    notice = f"Pasted {counted(height, 'row')} of {counted(width, 'cell')}."
    if grows:
        notice += f" The arm now has {height} states."
    return draft, notice


def _block(text: str) -> Block:
    if len(text) > _LONGEST:
        raise InputError(f"The text is far too long for an arm of {MOST_STATES} states.")
    rows = spreadsheet_cells(text) or _written_cells(text)
    # A table may come with the names of its states above it and beside it.
    if len(rows) > 1 and _are_names(rows[0]):
        rows = rows[1:]
    if all(len(row) > 1 for row in rows) and _are_names([row[0] for row in rows]):
        rows = [row[1:] for row in rows]
    if not any(map(any, rows)):
        raise InputError("The text has no numbers.")
    return rows


def _are_names(cells: list[str]) -> bool:
    return any(cells) and not any(map(looks_like_value, cells))


def _written_cells(text: str) -> Block:
    """Of a matrix as a book or a program prints it."""
    is_list = "[" in text or "{" in text
    if is_list and "\\" not in text:
        text = text.replace(";", "\n")  # as in MATLAB
    bare = _BRACKETS.sub("", _ROW_END.sub("\n", _LATEX_FRAME.sub("", text)))
    lines = [line.strip() for line in bare.strip().splitlines() if not _RULE.fullmatch(line)]
    if not is_list and all(_is_number(line) for line in lines if line):
        return [_one_number(line) for line in lines]
    return [_split(line, is_list) for line in lines if line]


def _is_number(text: str) -> bool:
    with suppress(InputError):
        parse_number(text, percent=True, currency=True)
        return True
    return False


def _one_number(line: str) -> list[str]:
    if re.search(r"\d \d|,.*,", line):
        raise InputError(
            f"{quoted(line)} could be one number or several. Put semicolons between numbers, "
            "and do not use a thousands separator."
        )
    return [line]


def _split(line: str, is_list: bool) -> list[str]:
    line = line.strip("|,").strip()
    for separator in "&|;":
        if separator in line:
            return [cell.strip() for cell in line.split(separator)]
    # Among spaces, a comma between two digits is a decimal mark: 0,5 0,5.
    has_decimal_commas = not is_list and " " in line and ", " not in line
    return line.split() if has_decimal_commas else re.split(r"\s*,\s*|\s+", line)
