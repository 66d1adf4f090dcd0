// The game, played by looking up Python's tables.

/**
 * @typedef {object} Game
 * @property {string} id
 * @property {boolean} isReviewed whether the host already has this game's moves
 * @property {number[][]} [pricedMoves] those moves, for a board that has since shown another game
 * @property {import("./review_table.js").Pricing} [pricing] of those moves
 * @property {string[]} labels
 * @property {string[]} shortLabels
 * @property {string[][]} costTexts by user and queue length
 * @property {string[][]} savingTexts likewise
 * @property {string[]} chanceTexts by user
 * @property {number} beams
 * @property {number[]} batches the packets of one arrival, by user
 * @property {string} colour Whittle's
 * @property {number[][]} ranks Whittle's, by user and queue length: the largest is served, 0 never
 * @property {string[][]} indices by user and queue length
 * @property {{holding: number[][], drop_cost: number[][], beam_cost: number[], after_sending: number[][], after_arrival: number[][]}} law by user, then queue length
 * @property {{came: boolean[][], good: boolean[][], blocked: boolean[][]}} luck by slot and user
 * @property {{queues: number[][], costs: number[]}} whittle its own play, by slot
 */
/** @typedef {{delivered: number, failed: boolean, arrived: number, dropped: number}} News */

/**
 * The queues after these moves, each slot's cost, and what the last slot brought each user.
 * @param {Game} game
 * @param {number[][]} moves for each slot, the users who get a beam
 */
export function playOut({ law, luck, whittle, batches }, moves) {
  let queues = whittle.queues[0];
  /** @type {News[]} */
  const news = [];
  const costs = moves.map((move, slot) => {
    let cost = 0;
    queues = queues.map((length, user) => {
      const isServed = move.includes(user);
      const isGood = luck.good[slot][user];
      const came = luck.came[slot][user];
      const left = isServed && isGood ? law.after_sending[user][length] : length;
      const next = came ? law.after_arrival[user][left] : left;
      cost += law.holding[user][length];
      if (isServed) cost += law.beam_cost[user];
      if (came) cost += law.drop_cost[user][left];
      news[user] = {
        delivered: length - left,
        failed: isServed && !isGood,
        arrived: next - left,
        dropped: came ? batches[user] - (next - left) : 0,
      };
      return next;
    });
    return cost;
  });
  return { queues, costs, news };
}

/**
 * The users with packets and a clear link.
 * @param {Game} game
 * @param {number[]} queues
 * @param {number} slot
 */
export function ableToSend({ luck }, queues, slot) {
  return [...queues.keys()].filter((user) => queues[user] && !luck.blocked[slot][user]);
}

/**
 * The slots in which the player made a move that Whittle could not have made.
 * @param {Game} game
 * @param {number[][]} moves
 */
export function departures(game, moves) {
  const compared = moves.map((move, slot) => {
    const { queues } = playOut(game, moves.slice(0, slot));
    /** @param {number} user */
    const rank = (user) => game.ranks[user][queues[user]];
    // Whittle breaks ties at random, so a tie goes the player's way.
    const whittles = ableToSend(game, queues, slot)
      .filter(rank)
      .sort((a, b) => rank(b) - rank(a) || Number(move.includes(b)) - Number(move.includes(a)))
      .slice(0, game.beams);
    const users = [...queues.keys()];
    const onlyYours = users.filter((user) => move.includes(user) && !whittles.includes(user));
    const onlyWhittles = users.filter((user) => whittles.includes(user) && !move.includes(user));
    return { slot, queues, onlyYours, onlyWhittles };
  });
  return compared.filter(({ onlyYours, onlyWhittles }) => onlyYours.length || onlyWhittles.length);
}
