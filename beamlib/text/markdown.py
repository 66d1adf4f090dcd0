"""Users' words inside Markdown."""

import re

from markdown_it import MarkdownIt

PUNCTUATION = r"[!-/:-@\[-`{-~]"  # all of ASCII's, which is what a backslash can escape

# Streamlit turns these into links, emoji, icons and arrows even when they are escaped. Each match
# is the place where an invisible character breaks one up.
_SHORTCUTS = re.compile(
    r"(?<=:)(?=\S)"  # :smile: and https://
    r"|(?<=www)(?=\.)"
    r"|(?=@)"  # a mail address
    r"|(?<=[-<>~])(?=[-=>])",  # ->, <=, -- and the like
    re.IGNORECASE,
)
WORD_JOINER = "\u2060"
_MARKDOWN = MarkdownIt("commonmark", {"html": False})


def plain(text: str) -> str:
    """Markdown that shows exactly this text, line by line."""
    escaped = re.sub(PUNCTUATION, r"\\\g<0>", _SHORTCUTS.sub(WORD_JOINER, text))
    return escaped.replace("\n", "  \n")


def markdown_html(markdown: str) -> str:
    return _MARKDOWN.render(markdown)


def inline_html(markdown: str) -> str:
    """Without a paragraph around it."""
    return _MARKDOWN.renderInline(markdown)
