// Numbers as a reader sees them.

/**
 * Three digits, or all the whole ones.
 * @param {number} cost
 */
export function costText(cost) {
  if (cost >= 1e9) return cost.toExponential(3);
  const digits = cost < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return cost.toLocaleString("en-US", digits);
}
