"""What a notebook shows: small tables for results, and a bar for long calls."""

from collections.abc import Callable
from functools import cache
from html import escape

import pandas as pd
from tqdm import tqdm

_MOST_ROWS = 12
_BAR = "{percentage:3.0f}% |{bar}| {elapsed} so far, about {remaining} left"


def html_summary(lead: str, table: pd.DataFrame, *notes: str) -> str:
    """Every text stays text. The two classes keep a name with $ signs from becoming an equation."""
    cells = table.to_html(max_rows=_MOST_ROWS, float_format=_short, na_rep="", border=0)
    after = "".join(f"<p>{escape(note)}</p>" for note in notes if note)
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(lead)}</p>{cells}{after}</div>'


def _short(value: float) -> str:
    return f"{value:,.0f}" if 1_000 <= abs(value) < 1e12 else f"{value:.4g}"


def progress_bar() -> Callable[[float], None]:
    """It appears with the first report, so a call that is refused shows none."""

    @cache
    def bar() -> tqdm:
        return tqdm(total=1, bar_format=_BAR, miniters=0)

    def report(done: float) -> None:
        bar().update(max(0, min(done, 1) - bar().n))
        if done >= 1:
            bar().close()

    return report
