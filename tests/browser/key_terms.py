"""Finds a message on a page by its facts, and leaves its wording free."""

import re


def saying(*facts):
    """A pattern for Playwright: the numbers, names and key terms, in order and close together.

    A number matches whole, so that "30" is not found in "300" or "2.30".
    """
    return re.compile(".{0,60}?".join(map(_whole, map(str, facts))), re.IGNORECASE)


def _whole(fact):
    before = r"(?<![\d.])" if fact[0].isdigit() else ""
    after = r"(?![.,]?\d)" if fact[-1].isdigit() else ""
    return before + re.escape(fact) + after
