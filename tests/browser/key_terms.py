"""Finds a message on a page by its facts, and leaves its wording free."""

import re

from facts import whole


def saying(*facts):
    """A pattern for Playwright: the numbers, names and key terms, in order and close together.

    Words and numbers match whole, as in `facts.says`.
    """
    return re.compile(".{0,60}?".join(map(whole, map(str, facts))), re.IGNORECASE)
