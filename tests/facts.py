"""Checks what a message says, and leaves its wording free."""

import re

_NUMBER = re.compile(r"[-−+]?\d+(?:[.,]\d+)*%?")
_SENTENCE_END = re.compile(r"(?<=[.?])\** +")


def says(text, *facts):
    """Whether the facts (numbers, names and key terms) are in the text, in this order.

    Words and numbers match whole: "stable" is not in "unstable", "1%" is not in "21%" or "0.1%",
    and "2" is not in "2.5", "2%" or "-2".
    """
    at = 0
    for fact in facts:
        found = re.compile(whole(str(fact))).search(text, at)
        if not found:
            return False
        at = found.end()
    return True


def says_just(text, *facts):
    """Like `says`, and the text has no numbers but those in the facts."""
    return says(text, *facts) and numbers(text) == numbers(" ".join(map(str, facts)))


def line_with(page, *facts):
    """The first line that says the facts, or "". On a whole page, `says` proves too little."""
    return next((line for line in page.splitlines() if says(line, *facts)), "")


def sentence_with(page, *facts):
    """The first sentence that says the facts, or ""."""
    return line_with(_SENTENCE_END.sub("\n", page), *facts)


def numbers(text):
    """The numbers in the text, as they are written."""
    return _NUMBER.findall(text)


def whole(fact):
    """A pattern for the fact, in a form that both Python and JavaScript read."""
    before = r"(?<!\w)" if fact[0].isalnum() else ""
    after = r"(?!\w)" if fact[-1].isalnum() else ""
    if fact[0].isdigit():
        before += r"(?<![-−])(?<!\d[.,])"
    if fact[-1].isdigit():
        after += r"(?!%|[.,]\d)"
    return before + re.escape(fact) + after
