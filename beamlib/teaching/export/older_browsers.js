// What our modules or Plotly need, and Chrome 80 does not have yet.

/**
 * @param {object} owner
 * @param {string} name
 * @param {(this: any, ...given: any[]) => unknown} value
 */
function addIfMissing(owner, name, value) {
  if (name in owner) return;
  Object.defineProperty(owner, name, { value, writable: true, configurable: true });
}

function addMissingMethods() {
  addIfMissing(Element.prototype, "replaceChildren", function (...children) {
    this.textContent = "";
    this.append(...children);
  });
  addIfMissing(Array.prototype, "at", function (position) {
    return this[position < 0 ? this.length + position : position];
  });
  addIfMissing(Object, "hasOwn", (owner, name) =>
    Object.prototype.hasOwnProperty.call(owner, name),
  );
  addIfMissing(String.prototype, "replaceAll", function (pattern, replacement) {
    if (pattern instanceof RegExp) return this.replace(pattern, replacement);
    return this.split(pattern).join(replacement);
  });
}

/** Plotly adds a rule for `:focus-visible` as it starts, and stops if the browser refuses it. */
function skipUnknownStyleRules() {
  const insertRule = CSSStyleSheet.prototype.insertRule;
  CSSStyleSheet.prototype.insertRule = function (rule, position) {
    try {
      return insertRule.call(this, rule, position);
    } catch (error) {
      if (error instanceof DOMException && error.name === "SyntaxError") return -1;
      throw error;
    }
  };
}

export function supportOlderBrowsers() {
  addMissingMethods();
  skipUnknownStyleRules();
}
