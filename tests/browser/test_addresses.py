"""Every parameter that the manual lists for a page stays in that page's address."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from oracles import ROOT

TABLE = (ROOT / "docs/files.md").read_text("utf-8").partition("| Page | Parameters | Examples |")[2]
ROWS = [line.split("|")[1:4] for line in TABLE.partition("\n\n")[0].splitlines()[2:]]
EXAMPLES = [example for _, _, examples in ROWS for example in re.findall("`(.*?)`", examples)]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0].strip())
def test_each_parameter_has_an_example(row):
    _, parameters, examples = row
    named = set(re.findall(r"`(\w+)`", re.sub(r"\(.*?\)", "", parameters)))
    assert named
    assert named <= set(re.findall(r"[?&](\w+)=", examples))


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES)
def test_a_link_keeps_its_parameters(visitor, url, example):
    wanted = dict(parse_qsl(urlsplit(example).query))
    visitor.open(f"{url}/{example}&preset=small")
    visitor.page.wait_for_function("location.search.includes('s=e')")  # as the server writes it
    for _ in range(50):
        found = dict(parse_qsl(urlsplit(visitor.page.url).query))
        if found.items() >= wanted.items():
            break
        visitor.page.wait_for_timeout(100)
    assert {name: found.get(name) for name in wanted} == wanted
