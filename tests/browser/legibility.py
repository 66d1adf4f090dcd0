"""Looks for text that is cut off, or that is printed over other text."""

_FAULTS = """(root) => {
  const pieces = [], faults = [];
  function collect(parent) {
    for (const node of parent.childNodes) {
      if (node.nodeType === Node.TEXT_NODE && node.data.trim()) measure(node);
      if (node.nodeType !== Node.ELEMENT_NODE || node.matches("style, math, canvas")) continue;
      const isFolded = node.matches("details:not([open])");
      collect(isFolded ? node.querySelector("summary") : node.shadowRoot ?? node);
    }
  }
  const above = (element) => element.parentElement ?? element.getRootNode().host;
  // A phone's banner has a background of its own, and covers what is behind it on purpose.
  const isOnBanner = (owner) => innerWidth <= 640 && owner.closest(".st-key-change");
  function measure(node) {
    const owner = node.parentElement;
    if (!owner?.checkVisibility({ opacityProperty: true, visibilityProperty: true })) return;
    const range = new Range();
    range.selectNode(node);
    const text = node.data.trim().slice(0, 40);
    for (const box of range.getClientRects()) {
      if (box.width < 2) continue;
      let isHidden = false, isCut = box.left < -1 || box.right > innerWidth + 1;
      for (let at = owner; at && at !== root; at = above(at)) {
        const { overflowX } = getComputedStyle(at), frame = at.getBoundingClientRect();
        const sticksOut = box.left < frame.left - 1.5 || box.right > frame.right + 1.5;
        const isBeyond = box.top > frame.bottom || box.bottom < frame.top;
        if (overflowX === "visible" || getComputedStyle(at).display === "inline") continue;
        const hasDots = getComputedStyle(at).textOverflow === "ellipsis";
        const scrolls = /auto|scroll/.test(overflowX);
        if (frame.width < 3 || isBeyond || (scrolls && sticksOut)) isHidden = true;
        else if (sticksOut || (hasDots && at.scrollWidth > at.clientWidth)) isCut = true;
        if (isHidden || isCut && sticksOut) break;
      }
      if (isHidden) continue;
      if (isCut) faults.push(`cut: ${text}`);
      const turn = owner.closest("text")?.getAttribute("transform");
      const isTurned = turn?.match(/rotate\\((?!0|-90)/);
      const covers = owner.closest(".pinned, .game .controls") || isOnBanner(owner);
      if (!isTurned && !covers) pieces.push({ box, text, node });
    }
  }
  collect(root);
  pieces.forEach((one, at) => pieces.slice(0, at).forEach((other) => {
    const [a, b] = [one.box, other.box];
    const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
    const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
    // A line's box is taller than its letters.
    if (one.node !== other.node && across > 2 && down > 0.4 * Math.min(a.height, b.height))
      faults.push(`overlap: ${other.text} | ${one.text}`);
  }));
  return [...new Set(faults)];
}"""


def faults_in(locator):
    return locator.evaluate(_FAULTS)
