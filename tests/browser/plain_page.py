"""One browser module on a page of its own, with no server."""

from beamlib.views.browser.sources import sources

# It collects edits until a test takes them.
_HOST = """
const moment = new URLSearchParams(location.search);
const kept = {};
window.edits = [];
window.host = {
  address: { get: (name) => moment.get(name), set: (name, value) => moment.set(name, value) },
  send: (edit) => edits.push({ ...edit, number: edits.length + 1 }),
  editsAfter: (applied) => edits.slice(applied),
  keep: (name, value) => (kept[name] = value),
  recall: (name) => kept[name],
};
window.mountAt = (key, data) => {
  const html = `<div id="${key}">${document.querySelector("template").innerHTML}</div>`;
  if (!document.getElementById(key)) document.body.insertAdjacentHTML("beforeend", html);
  mount(document.getElementById(key), data, host);
};"""


class PlainPage:
    def __init__(self, page, folder, script, query=""):
        js, css, html = sources(script)
        file = folder / "plain.html"
        file.write_text(
            '<!doctype html><meta charset="utf-8">'
            f"<style>{css}</style><template>{html or ''}</template>"
            f'<script type="module">{js}{_HOST}</script>',
            "utf-8",
        )
        self.page = page
        self.taken = 0
        page.goto(f"{file.as_uri()}?{query}")

    def mount(self, data, key="module"):
        self.page.evaluate("([key, data]) => mountAt(key, data)", [key, data])

    def take_edits(self):
        edits = self.page.evaluate("edits")[self.taken :]
        self.taken += len(edits)
        return edits

    def in_address(self, name):
        return self.page.evaluate("name => host.address.get(name)", name)
