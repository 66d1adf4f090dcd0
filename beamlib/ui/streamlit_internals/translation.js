// Lets a browser translate the dashboard. A translator takes text nodes out of the page, and puts
// its own in their place. Streamlit's React still holds the old ones: it fails when it removes one,
// and leaves stale text when it rewrites one. So just before React touches such a node, we put the
// original nodes of that element back. The translator then sees new text, and translates it again.

/**
 * What was changed among the children of one element.
 * @typedef {object} Swap
 * @property {Node} parent
 * @property {Node[]} before its children, in their original order
 * @property {Set<Node>} removed or moved
 * @property {Node[]} added
 */

// React keeps its record of an element under this prefix. Nothing else tells the original nodes of
// text that was translated before this script arrived.
const REACT_RECORD = "__reactFiber$";

/** By the node that was taken out. @type {WeakMap<Node, Swap>} */
const swaps = new WeakMap();
const { insertBefore: nativeInsert, removeChild: nativeRemove } = Node.prototype;

/**
 * Chrome and Edge put their text in `font` elements, which the page itself never uses.
 * @param {Node} node
 */
const isFont = (node) => node.nodeName === "FONT";

/**
 * @param {Node} parent
 * @param {Node[]} before
 * @param {Node[]} removed
 */
function rememberSwap(parent, before, removed) {
  const added = [...parent.childNodes].filter((node) => !before.includes(node));
  const swap = { parent, before, removed: new Set(removed), added };
  for (const node of removed) swaps.set(node, swap);
}

/**
 * Leaves out the page's own changes, if they came just before the translator's.
 * @param {MutationRecord[]} records of one element
 */
function translatorsRecords(records) {
  const firstFont = records.findIndex((record) => [...record.addedNodes].some(isFont));
  if (firstFont < 0) return records;
  const { previousSibling, removedNodes } = records[firstFont];
  const everRemoved = new Set(records.flatMap((record) => [...record.removedNodes]));
  /** @param {MutationRecord} record */
  const madeRoom = (record) =>
    !removedNodes.length && !record.addedNodes.length && record.previousSibling === previousSibling;
  /** @param {MutationRecord} record */
  const movedAPhrase = (record) =>
    [...record.removedNodes, ...record.addedNodes].every(
      (node) =>
        node instanceof Element && everRemoved.has(node) && node.parentNode === record.target,
    );
  let first = firstFont;
  while (first > 0 && (madeRoom(records[first - 1]) || movedAPhrase(records[first - 1]))) first--;
  return records.slice(first);
}

/**
 * @param {Node} parent
 * @param {MutationRecord[]} records
 */
function noteChanges(parent, records) {
  const removed = records.flatMap((record) => [...record.removedNodes]);
  if (!removed.some((node) => node instanceof Text || isFont(node))) return;
  // Playing the records backwards gives the children as they were.
  /** @type {Node[]} */
  let before = [...parent.childNodes];
  for (const { addedNodes, removedNodes, previousSibling } of [...records].reverse()) {
    const added = new Set(addedNodes);
    before = before.filter((node) => !added.has(node));
    const place = previousSibling ? before.indexOf(previousSibling) + 1 : 0;
    before.splice(place, 0, ...removedNodes);
  }
  const originals = removed.filter((node) => before.includes(node));
  rememberSwap(parent, before, originals);
}

/** @param {MutationRecord[]} records */
function onMutations(records) {
  /** @type {Map<Node, MutationRecord[]>} */
  const byParent = new Map();
  for (const record of records) {
    if (!byParent.has(record.target)) byParent.set(record.target, []);
    byParent.get(record.target)?.push(record);
  }
  for (const [parent, own] of byParent) noteChanges(parent, translatorsRecords(own));
}

/**
 * The children that React believes an element to have.
 * @param {any} record
 * @returns {Node[]}
 */
function reactsChildren(record) {
  const nodes = [];
  for (let child = record?.child; child; child = child.sibling) {
    if (child.stateNode instanceof Node) nodes.push(child.stateNode);
    else nodes.push(...reactsChildren(child));
  }
  return nodes;
}

function noteEarlierTranslation() {
  for (const parent of document.querySelectorAll(":has(> font)")) {
    const record = Object.entries(parent).find(([name]) => name.startsWith(REACT_RECORD))?.[1];
    const before = reactsChildren(record);
    const removed = before.filter((node) => !node.isConnected);
    rememberSwap(parent, before, removed);
  }
}

/** @param {Node} node that may have been taken out of its element */
function putBack(node) {
  const swap = swaps.get(node);
  if (!swap || node.parentNode === swap.parent) return;
  const { parent, before, removed, added } = swap;
  for (const original of removed) swaps.delete(original);
  // The visitor may have chosen another language since, which replaced the replacements.
  added.forEach(putBack);
  for (const standIn of added) {
    if (standIn.parentNode === parent) nativeRemove.call(parent, standIn);
  }
  /** @type {Node | undefined} */
  let previous;
  for (const original of before) {
    const next = previous ? previous.nextSibling : parent.firstChild;
    if (removed.has(original) && original !== next) nativeInsert.call(parent, original, next);
    if (original.parentNode === parent) previous = original;
  }
}

/**
 * To change the order of words, a translator may replace a whole bold or linked phrase by a copy.
 * @param {Node} node
 */
function putBackWhatHolds(node) {
  if (node.isConnected) return;
  const root = node.getRootNode();
  const added = swaps.get(root)?.added ?? [];
  const wasTranslated = root instanceof Text ? added.length > 0 : added.some(isFont);
  if (!wasTranslated) return;
  putBack(root);
  putBackWhatHolds(root); // it may now be back in a phrase that was itself replaced
}

/** @param {"nodeValue" | "textContent"} property */
function guardWrites(property) {
  const native = Object.getOwnPropertyDescriptor(Node.prototype, property);
  Object.defineProperty(Node.prototype, property, {
    ...native,
    set(text) {
      putBackWhatHolds(this);
      native?.set?.call(this, text);
    },
  });
}

/**
 * Whether `child` is in `parent`, after putting it back if need be.
 * @param {Node} parent
 * @param {Node} child
 */
function reclaim(parent, child) {
  putBackWhatHolds(parent);
  if (swaps.get(child)?.parent === parent) putBack(child);
  return child.parentNode === parent;
}

export function allowTranslation() {
  noteEarlierTranslation();
  new MutationObserver(onMutations).observe(document.body, { childList: true, subtree: true });
  guardWrites("nodeValue");
  guardWrites("textContent");
  Object.assign(Node.prototype, {
    /**
     * @this {Node}
     * @param {Node} child
     */
    removeChild(child) {
      return reclaim(this, child) ? nativeRemove.call(this, child) : child;
    },
    /**
     * @this {Node}
     * @param {Node} node
     * @param {Node | null} next
     */
    insertBefore(node, next) {
      return nativeInsert.call(this, node, next && reclaim(this, next) ? next : null);
    },
  });
}
