// The board of the game against Whittle. It reports only the moves, once the game is over.
// Users' names only ever become text nodes.
import { find, setAttributes } from "../../views/browser/dom.js";
import { isSecondClick } from "../../views/browser/double_click.js";
import { costText } from "../../views/browser/numbers.js";
import { showReview } from "./review_table.js";
import { ableToSend, playOut } from "./rules.js";

/** @typedef {import("./rules.js").Game} Game */
/** @typedef {import("./rules.js").News} News */
/** @typedef {{moves: number[][], aimed: number[] | null}} Progress */

const SCORE_CHART = { width: 300, height: 50 }; // as in game.html
const SHORTEST_SCALE = 8; // packets; a bar of one should not fill its card
const MANY_USERS = 10; // from here on the cards are small
const MANY_BEAMS = 4; // from here on, aiming each by hand is a chore

/** @param {News | undefined} news */
function marksOf(news) {
  if (!news) return "";
  const { delivered, failed, arrived, dropped } = news;
  const marks = [
    delivered && `✔${delivered}`,
    failed && "✘",
    arrived && `+${arrived}`,
    dropped && `▼${dropped}`,
  ];
  return marks.filter(Boolean).join(" ");
}

/**
 * The same for a screen reader.
 * @param {News | undefined} news
 */
function spoken(news) {
  const happened = Object.entries(news ?? {}).filter(([, count]) => count);
  return happened.map(([what, count]) => (count === true ? what : `${count} ${what}`));
}

/** @param {number[]} costs */
function runningTotals(costs) {
  const totals = [0];
  for (const cost of costs) totals.push(totals[totals.length - 1] + cost);
  return totals;
}

class Board {
  /** @type {number[]} */
  able = [];

  /**
   * @param {HTMLElement} root
   * @param {Game} game
   * @param {import("../../views/browser/host").Host} host
   */
  constructor(root, game, host) {
    this.root = root;
    this.game = game;
    this.host = host;
    this.slots = game.whittle.costs.length;
    // The host keeps each game, so that neither another round, another page nor a reload loses it.
    /** @type {Progress} */
    this.progress = host.recall(`game ${game.id}`) ?? {
      moves: game.pricedMoves ?? [],
      aimed: null,
    };
    this.hasHint = Boolean(host.recall("hint"));
    this.now = playOut(game, this.progress.moves);
    this.cards = game.labels.map((_, user) => this.newCard(user));

    root.style.setProperty("--whittle", game.colour);
    root.classList.toggle("many", game.labels.length >= MANY_USERS);
    find(root, ".cards").replaceChildren(...this.cards);
    /** @type {HTMLElement} */
    const send = find(root, ".send");
    // A double click, or a key that is held down, would play a slot that nobody chose.
    send.onclick = (click) => isSecondClick(click) || this.send();
    send.onkeydown = (press) => !press.repeat;
    find(root, ".fill").hidden = game.beams < MANY_BEAMS;
    find(root, ".fill").onclick = () => this.fillWithLongest();
    const hint = find(root, ".hint");
    hint.checked = this.hasHint;
    hint.onchange = () => {
      this.hasHint = hint.checked;
      host.keep("hint", this.hasHint);
      this.drawCards();
    };
  }

  get slot() {
    return this.progress.moves.length;
  }

  get aimed() {
    return this.progress.aimed ?? [];
  }

  /**
   * @param {number} user
   * @returns {HTMLElement}
   */
  newCard(user) {
    const { labels, shortLabels } = this.game;
    const card = find(this.root, "template").content.firstElementChild.cloneNode(true);
    card.title = labels[user];
    find(card, ".name").textContent = shortLabels[user];
    find(card, ".chance").textContent = this.game.chanceTexts[user];
    card.onclick = () => this.toggle(user);
    return card;
  }

  /** @param {number} user */
  toggle(user) {
    if (!this.able.includes(user)) return;
    // With no beam to spare, the one that was aimed first moves.
    this.progress.aimed = this.aimed.includes(user)
      ? this.aimed.filter((other) => other !== user)
      : [...this.aimed, user].slice(-this.game.beams);
    this.drawCards();
  }

  fillWithLongest() {
    const byLength = [...this.able].sort((a, b) => this.now.queues[b] - this.now.queues[a]);
    this.progress.aimed = [...new Set([...this.aimed, ...byLength])].slice(0, this.game.beams);
    this.drawCards();
  }

  send() {
    if (this.slot === this.slots) return;
    this.progress.moves.push(this.aimed);
    this.progress.aimed = null;
    this.now = playOut(this.game, this.progress.moves);
    this.beginSlot();
    if (this.slot === this.slots) find(this.root, ".turn").focus();
  }

  beginSlot() {
    const { moves } = this.progress;
    const isOver = this.slot === this.slots;
    this.drawScore();
    this.root.classList.toggle("over", isOver);
    if (isOver) {
      find(this.root, ".turn").textContent = `Total cost after all ${this.slots} slots`;
      this.drawReview();
      this.host.keep(`game ${this.game.id}`, this.progress);
      if (!this.game.isReviewed) this.host.send({ to: "game", id: this.game.id, moves });
      return;
    }
    this.able = ableToSend(this.game, this.now.queues, this.slot);
    const hasBeamsForAll = this.able.length <= this.game.beams;
    if (!this.progress.aimed) this.progress.aimed = hasBeamsForAll ? this.able : [];
    this.drawCards();
  }

  drawReview() {
    if (this.slot < this.slots) return;
    showReview(find(this.root, ".review"), this.game, this.progress.moves);
  }

  drawScore() {
    const yours = runningTotals(this.now.costs);
    const whittles = runningTotals(this.game.whittle.costs.slice(0, this.slot));
    const highest = Math.max(...yours, ...whittles) || 1;
    const { width, height } = SCORE_CHART;
    /** @param {number[]} totals */
    const points = (totals) =>
      totals
        .map((cost, slot) => `${(width * slot) / this.slots},${height * (1 - cost / highest)}`)
        .join(" ");
    find(this.root, ".your-cost").textContent = costText(yours[this.slot]);
    find(this.root, ".whittle-cost").textContent = costText(whittles[this.slot]);
    find(this.root, "polyline.yours").setAttribute("points", points(yours));
    find(this.root, "polyline.its").setAttribute("points", points(whittles));
  }

  drawCards() {
    // Scaled by the present alone: the longest queue to come would give the luck away.
    const longest = Math.max(
      SHORTEST_SCALE,
      ...this.now.queues,
      ...this.game.whittle.queues[this.slot],
    );
    this.cards.forEach((card, user) => this.drawCard(card, user, longest));
    find(this.root, ".turn").textContent =
      `Slot ${this.slot + 1} of ${this.slots}: ${this.beamsText()}`;
    find(this.root, ".rule").hidden = !this.hasHint;
    this.root.classList.toggle("hinted", this.hasHint);
    this.host.keep(`game ${this.game.id}`, this.progress);
  }

  beamsText() {
    const { beams } = this.game;
    if (!this.able.length) return "nobody can send";
    const aimed = `${this.aimed.length} of ${beams} ${beams > 1 ? "beams" : "beam"} in use`;
    return this.able.length <= beams ? `${aimed}, enough for all queues` : aimed;
  }

  /**
   * @param {HTMLElement} card
   * @param {number} user
   * @param {number} longest
   */
  drawCard(card, user, longest) {
    const length = this.now.queues[user];
    const rivalLength = this.game.whittle.queues[this.slot][user];
    const isAimed = this.aimed.includes(user);
    const isAble = this.able.includes(user);
    const blocked = this.game.luck.blocked[this.slot][user] ? "blocked" : "";
    const index = this.hasHint && isAble ? this.game.indices[user][length] : "";
    const rival = `Whittle's queue: ${rivalLength}`;
    const news = this.now.news[user];
    const cost = this.game.costTexts[user][length];
    const saving = this.game.savingTexts[user][length];
    const beam = isAimed ? "● beam" : blocked;
    const texts = { length, index, rival, cost, saving, beam, news: marksOf(news) };
    for (const [name, text] of Object.entries(texts)) find(card, `.${name}`).textContent = text;
    find(card, ".yours").style.width = `${(100 * length) / longest}%`;
    find(card, ".its").style.width = `${(100 * rivalLength) / longest}%`;
    const said = [
      this.game.labels[user],
      `${length} waiting`,
      cost,
      saving,
      this.game.chanceTexts[user],
      blocked,
      index && `index ${index}`,
      ...spoken(news),
      rival,
    ];
    setAttributes(card, {
      "aria-pressed": isAimed,
      "aria-disabled": !isAble,
      "aria-label": said.filter(Boolean).join(", "),
    });
  }
}

/** @type {WeakMap<Element, Board>} */
const boards = new WeakMap();

/**
 * @param {import("../../views/browser/host").Root} parent
 * @param {Game} game
 * @param {import("../../views/browser/host").Host} host
 */
export function mount(parent, game, host) {
  const root = find(parent, ".game");
  const known = boards.get(root);
  if (known?.game.id === game.id) {
    known.game = game; // it may have gained its pricing
    known.drawReview();
    return;
  }
  const board = new Board(root, game, host);
  boards.set(root, board);
  board.beginSlot();
}
