"""What React does to the nodes that it holds, after a translator has replaced them."""

import pytest

from beamlib.views.browser.sources import sources
from browser.driver import ROOT

SCRIPT = sources(ROOT / "beamlib" / "ui" / "streamlit_internals" / "translation.js").js
TRANSLATORS = {
    "replaces": "for (const text of texts) text.replaceWith(font(text))",
    "inserts, then removes": "for (const text of texts) text.before(font(text)), text.remove()",
    "empties, then fills": "one.remove(); bold.remove(); two.remove(); p.append(font(one))",
    "reorders": "p.replaceChildren(bold, font(one)); inner.replaceWith(font(inner))",
    "copies a phrase": "p.replaceChildren(bold.cloneNode(true), font(one))",
    "uses no font": "for (const text of texts) text.replaceWith(`«${text.data}»`)",
    "changes language": """for (const text of texts) text.replaceWith(font(text));
        await null;
        for (const old of p.querySelectorAll("font")) old.replaceWith(font(old));""",
}
CHANGES = {
    "two.nodeValue = 'new'": "one bold new",
    "inner.nodeValue = 'new '": "one new two",
    "bold.textContent = 'new '": "one new two",
    "p.removeChild(one)": "bold two",
    "p.removeChild(bold)": "one two",
    "p.insertBefore(new Text('new '), two)": "one bold new two",
    "p.append(' new'); await null; p.removeChild(one)": "bold two new",
}
TRY = """async () => {{
  const p = document.body.appendChild(document.createElement("p"));
  p.innerHTML = "one <b>bold </b>two";
  const [one, bold, two] = p.childNodes;
  const inner = bold.firstChild;
  const texts = [one, inner, two];
  const font = (node) =>
    Object.assign(document.createElement("font"), {{ innerText: `«${{node.textContent}}»` }});
  await null;
  {translator};
  await null;
  {change};
  return p.textContent.replace(/[«»]/g, "");
}}"""


@pytest.fixture
def page(visitor):
    visitor.page.add_script_tag(content=f"{SCRIPT}\nallowTranslation();", type="module")
    visitor.page.wait_for_function("!String(Node.prototype.removeChild).includes('[native code]')")
    return visitor.page


def test_each_change_shows_after_each_kind_of_translation(page):
    for name, translator in TRANSLATORS.items():
        for change, expected in CHANGES.items():
            shown = page.evaluate(TRY.format(translator=translator, change=change))
            # A change inside a phrase that was only moved leaves the translator's order alone.
            if name == "reorders" and change.startswith(("inner", "bold")):
                assert shown == "new one ", (name, change)
            elif (name, change) == ("reorders", "p.removeChild(bold)"):
                assert shown == "one ", (name, change)
            else:
                assert shown == expected, (name, change)
