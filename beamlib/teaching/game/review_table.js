// After a game, in either host: who won, and where the player left Whittle's rule.
import { add, find } from "../../views/browser/dom.js";
import { departures, playOut } from "./rules.js";

/**
 * From choices_and_luck.py, where there is a server.
 * @typedef {{remarks: string[], prices: Record<number, string>, method: string}} Pricing
 */

const MARGIN_DIGITS = 4; // or all the whole ones
const WITHOUT_PRICING =
  "If you play in the dashboard, it also estimates the extra cost of each move in this table, and how much of the result came from chance.";

/** @param {number[]} costs */
const total = (costs) => costs.reduce((sum, cost) => sum + cost, 0);

/**
 * @param {import("./rules.js").Game} game
 * @param {number[][]} moves
 */
function outcomeOf(game, moves) {
  const whittles = total(game.whittle.costs);
  const gap = total(playOut(game, moves).costs) - whittles;
  if (Math.abs(gap) <= 1e-12 * whittles) return "A draw"; // the same costs, added in another order
  const isLarge = Math.abs(gap) >= 10 ** MARGIN_DIGITS;
  const digits = isLarge
    ? { maximumFractionDigits: 0 }
    : { maximumSignificantDigits: MARGIN_DIGITS };
  const margin = Math.abs(gap).toLocaleString("en-US", digits);
  return `${gap > 0 ? "Whittle wins" : "You win"} by ${margin}`;
}

/**
 * @param {HTMLElement} review
 * @param {import("./rules.js").Game} game
 * @param {number[][]} moves
 */
export function showReview(review, game, moves) {
  const { pricing } = game;
  const left = departures(game, moves);
  find(review, "h3").textContent = outcomeOf(game, moves);
  const count = left.length
    ? `You chose differently from Whittle in ${left.length} of ${moves.length} slots.`
    : "In every slot, Whittle could have made the same move as you.";
  const remarks = find(review, ".remarks");
  remarks.replaceChildren();
  for (const textContent of [count, ...(pricing?.remarks ?? [])])
    add(remarks, "p", { textContent });

  find(review, ".departures").hidden = !left.length;
  find(review, ".price").hidden = !pricing;
  find(review, ".method").textContent = pricing?.method ?? WITHOUT_PRICING;
  const rows = find(review, "tbody");
  rows.replaceChildren();
  for (const { slot, queues, onlyYours, onlyWhittles } of left) {
    /** @param {number} user */
    const described = (user) =>
      `${game.labels[user]} (queue ${queues[user]}, index ${game.indices[user][queues[user]]})`;
    const choices = [onlyYours, onlyWhittles].map(
      (users) => users.map(described).join(", ") || "an unused beam",
    );
    const cells = [String(slot + 1), ...choices];
    if (pricing) cells.push(pricing.prices[slot]);
    const row = add(rows, "tr");
    for (const textContent of cells) add(row, "td", { textContent });
  }
}
