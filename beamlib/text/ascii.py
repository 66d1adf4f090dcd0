"""Writes each language of an HTML file in ASCII.

A charset in a server's header outranks the page's own, and ASCII reads the same in the usual ones.
"""

import json
import re

_NOT_ASCII = re.compile(r"[^\x00-\x7f]")


def ascii_html(html: str) -> str:
    return html.encode("ascii", "xmlcharrefreplace").decode()


def ascii_js(js: str) -> str:
    """JSON's escapes are valid in strings, templates and regular expressions alike."""
    return _NOT_ASCII.sub(lambda found: json.dumps(found[0]).strip('"'), js)


def ascii_css(css: str) -> str:
    return _NOT_ASCII.sub(lambda found: f"\\{ord(found[0]):x} ", css)
