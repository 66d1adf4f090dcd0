// Does to a page what a browser's translator does: each text node is replaced by two nested `font`
// elements, now and whenever new text appears. The "translation" is the same text between « and ».
(() => {
  const LEFT_ALONE = "font, title, script, style, textarea, svg, code, [translate=no]";

  function translate(root) {
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
    const texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode);
    for (const text of texts) {
      if (!text.data.trim() || !text.parentElement || text.parentElement.closest(LEFT_ALONE))
        continue;
      const outer = document.createElement("font");
      outer.appendChild(document.createElement("font")).append(`«${text.data}»`);
      text.replaceWith(outer);
    }
    for (const element of root.querySelectorAll("*")) {
      if (element.shadowRoot) watch(element.shadowRoot);
    }
  }

  const watched = new WeakSet();

  function watch(root) {
    if (watched.has(root)) return;
    watched.add(root);
    const changes = { childList: true, characterData: true, subtree: true };
    new MutationObserver(() => translate(root)).observe(root, changes);
    translate(root);
  }

  watch(document);
})();
