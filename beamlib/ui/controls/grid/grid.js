// A grid that is typed in and pasted into as a spreadsheet is. It shows Python's rows, with the
// edits that Python has not applied yet on top.
import { isSecondClick } from "../../../views/browser/double_click.js";
import { add, clamp, isInDialog } from "../../../views/browser/dom.js";
import { copyCells, pastedText, singleCell } from "./clipboard.js";
import { Table } from "./table.js";

/** @typedef {import("./table.js").Place} Place */
/** @typedef {import("../../../views/browser/host").Host} Host */
/**
 * @typedef {object} GridOnly
 * @property {import("../../../views/browser/host").Edit} edit what each of its edits starts from
 * @property {string[][]} rows
 * @property {Record<string, string>} [rounded] by a cell's text: how it reads until it is opened
 * @property {number} applied the number of the last edit that `rows` include
 * @property {string} kind its CSS class
 * @property {boolean} [isNumeric] a pause in typing counts, and Python splits every paste
 */
/** @typedef {import("./table.js").Layout & GridOnly} GridData */

/** @type {Record<string, Place>} */
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const TO_THE_EDGE = 1e6;
const PAGE_ROWS = 10;
const PAUSE_MS = 400;
const LONGEST_PASTE = 1000001; // one more than Python takes, so that it says so
const EVENTS = /** @type {const} */ ([
  "mousedown",
  "mouseover",
  "click",
  "dblclick",
  "keydown",
  "beforeinput",
  "compositionstart",
  "focusin",
  "focusout",
  "paste",
  "copy",
  "cut",
]);

/**
 * The whole numbers from one end to the other, rising.
 * @param {number} end
 * @param {number} otherEnd
 */
function between(end, otherEnd) {
  const first = Math.min(end, otherEnd);
  return Array.from({ length: Math.abs(end - otherEnd) + 1 }, (_, step) => first + step);
}

/**
 * The letter of a shortcut. Where the layout has no Latin letters, the key's position counts.
 * @param {KeyboardEvent} event
 */
function shortcutLetter({ key, code, ctrlKey, metaKey, altKey }) {
  if (!(ctrlKey || metaKey) || altKey) return "";
  const isLatinLayout = /^[ -~]$/.test(key);
  return (isLatinLayout ? key : code.replace("Key", "")).toLowerCase();
}

class Grid {
  /** @type {string[][]} */
  rows = [];
  /** @type {Place} */
  cursor = [0, 0];
  /** The selection's other corner. @type {Place} */
  anchor = [0, 0];
  /** The cell that is being typed in, and what it held before. @type {HTMLElement | null} */
  openCell = null;
  textBefore = "";
  /** The column in which a run of Tabs began, and to which Enter returns. @type {number | null} */
  firstTabbed = null;
  isDragging = false;
  pauseTimer = 0;

  /**
   * @param {HTMLElement} box
   * @param {GridData} data
   * @param {Host} host
   */
  constructor(box, data, host) {
    this.data = data;
    this.host = host;
    this.table = new Table(box, data);
    this.width = data.headings.length;
    this.canGrow = !data.rowLabels;
    for (const name of EVENTS) {
      this.table.element.addEventListener(name, (event) => this[name](/** @type {any} */ (event)));
    }
  }

  /** With the empty one that adds a user. */
  get lastRow() {
    return this.table.cells.length - 1;
  }

  /** @param {object} change */
  submit(change) {
    this.host.send({ ...this.data.edit, ...change });
    this.draw();
  }

  pendingEdits() {
    const ours = Object.entries(this.data.edit);
    const edits = this.host.editsAfter(this.data.applied);
    return edits.filter((edit) => ours.every(([name, value]) => edit[name] === value));
  }

  draw() {
    const blank = () => Array(this.width).fill("");
    /** @type {Place[]} */
    let pending = [];
    this.rows = this.data.rows.map((row) => [...row]);
    for (const { cells, deleted } of this.pendingEdits()) {
      for (const [row, column, text] of cells ?? []) {
        while (this.canGrow && this.rows.length <= row) this.rows.push(blank());
        if (this.rows[row]) this.rows[row][column] = text;
        pending.push([row, column]);
      }
      if (deleted) {
        this.rows = this.rows.filter((_, row) => !deleted.includes(row));
        pending = [];
      }
    }
    const shown = this.canGrow ? [...this.rows, blank()] : this.rows;
    const hadFocus = this.table.body.contains(document.activeElement);
    if (this.cursor[0] >= shown.length) this.close(); // its row is about to go
    this.table.show(
      shown.map((row) => row.map((text) => this.readable(text))),
      this.data.notes,
      this.openCell,
    );
    this.table.mark("data-unconfirmed", pending);
    if (!this.openCell) this.select(this.cursor, this.anchor, { focus: hadFocus, scroll: false });
  }

  /** @param {string} text */
  readable(text) {
    const rounded = this.data.rounded ?? {};
    return Object.hasOwn(rounded, text) ? rounded[text] : text;
  }

  // Selecting

  /** @returns {Place[][]} */
  selected() {
    const columns = between(this.cursor[1], this.anchor[1]);
    const rows = between(this.cursor[0], this.anchor[0]);
    return rows.map((row) => columns.map((column) => [row, column]));
  }

  /**
   * The cursor's text is selected unseen, so that any keyboard's typing replaces it.
   * @param {Place} cursor
   * @param {Place} anchor
   */
  select(cursor, anchor = cursor, { focus = true, scroll = true } = {}) {
    /** @type {(place: Place) => Place} */
    const inside = ([row, column]) => [
      clamp(row, 0, this.lastRow),
      clamp(column, 0, this.width - 1),
    ];
    this.cursor = inside(cursor);
    this.anchor = inside(anchor);
    this.table.mark("aria-selected", this.selected().flat());
    const cell = this.table.cell(this.cursor);
    this.table.body.querySelector('[tabindex="0"]')?.setAttribute("tabindex", "-1");
    cell.tabIndex = 0;
    if (!focus) return;
    cell.focus({ preventScroll: true });
    getSelection()?.selectAllChildren(cell);
    if (scroll) cell.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  selectRows(from, to) {
    this.select([to, 0], [from, this.width - 1]);
  }

  selectAll() {
    this.selectRows(this.rows.length - 1, 0);
  }

  /**
   * @param {Place} place
   * @param {Place} [anchor]
   */
  moveTo(place, anchor) {
    this.close();
    this.firstTabbed = null;
    this.select(place, anchor);
  }

  // Editing

  open() {
    if (this.openCell) return;
    this.openCell = this.table.cell(this.cursor);
    this.textBefore = this.rows[this.cursor[0]]?.[this.cursor[1]] ?? "";
    this.openCell.classList.add("editing");
    if (this.readable(this.textBefore) === this.textBefore) return;
    // Otherwise closing the cell would write the rounded number.
    this.openCell.textContent = this.textBefore;
    getSelection()?.selectAllChildren(this.openCell);
  }

  typedText() {
    // An emptied cell may be left with a line break.
    return this.openCell?.textContent.replace(/^\n+|\n+$/g, "") ?? "";
  }

  close(text = this.typedText()) {
    const cell = this.openCell;
    if (!cell) return;
    clearTimeout(this.pauseTimer);
    this.openCell = null;
    cell.classList.remove("editing");
    cell.scrollLeft = 0;
    if (this.readable(text) !== text) cell.textContent = this.readable(text);
    this.write([this.cursor], text);
  }

  /**
   * @param {Place[]} places
   * @param {string} text
   */
  write(places, text) {
    const changed = places.filter(([row, column]) => (this.rows[row]?.[column] ?? "") !== text);
    if (changed.length) this.submit({ cells: changed.map((place) => [...place, text]) });
  }

  /** Whole rows are deleted, where they can be; other cells are emptied. */
  clear() {
    const places = this.selected();
    if (!this.canGrow || places[0].length < this.width) return this.write(places.flat(), "");
    const deleted = places.map(([[row]]) => row);
    this.select([deleted[0], 0]);
    if (deleted[0] < this.rows.length) this.submit({ deleted });
  }

  /** @param {string} text */
  insert(text) {
    const cell = singleCell(text);
    const maySplit = this.data.isNumeric && !this.openCell && /\d[\s,;&]+[-−.\d]/.test(text);
    if (cell === null || maySplit) {
      const inEditor = Boolean(this.openCell);
      this.close();
      this.submit({ pasted: text.slice(0, LONGEST_PASTE), at: this.selected()[0][0], inEditor });
    } else if (this.openCell) {
      document.execCommand("insertText", false, cell);
    } else if (cell) {
      this.write(this.selected().flat(), cell);
    }
  }

  // The mouse

  /** @param {MouseEvent} event */
  mousedown(event) {
    const target = /** @type {HTMLElement} */ (event.target);
    if (target === this.openCell) return;
    // The browser's own menu then copies the selection, or pastes at it.
    if (event.button && target.hasAttribute("aria-selected")) return;
    event.preventDefault();
    const place = this.table.placeOf(target);
    this.close();
    this.firstTabbed = null;
    if (this.table.corner.contains(target)) this.selectAll();
    if (!place) return;
    const [row, column] = place;
    if (target.matches("th")) this.selectRows(event.shiftKey ? this.anchor[0] : row, row);
    else if (column >= 0)
      this.select(place, event.shiftKey ? this.anchor : place, { scroll: false });
    else return;
    this.isDragging = true;
    addEventListener("mouseup", () => (this.isDragging = false), { once: true });
  }

  /** @param {MouseEvent} event */
  mouseover(event) {
    const place = this.isDragging && event.buttons === 1 && this.table.placeOf(event.target);
    if (
      !place ||
      (place[1] < 0 && !(event.target instanceof Element && event.target.matches("th")))
    )
      return;
    this.select(place, this.anchor, { scroll: false });
  }

  /** @param {MouseEvent} event */
  click(event) {
    const place = event.target instanceof HTMLButtonElement && this.table.placeOf(event.target);
    // A double click would also delete the row that moved up.
    if (place && !isSecondClick(event)) this.submit({ deleted: [place[0]] });
  }

  /** @param {MouseEvent} event */
  dblclick(event) {
    if (event.target === this.table.cell(this.cursor)) this.open();
  }

  // The focus

  /** @param {FocusEvent} event */
  focusin(event) {
    const place = this.table.placeOf(event.target);
    if (this.openCell || !place || place[1] < 0) return;
    if (String(place) !== String(this.cursor)) this.select(place);
    else getSelection()?.selectAllChildren(this.table.cell(place));
  }

  /** @param {FocusEvent} event */
  focusout({ relatedTarget }) {
    // A cell stays the page's active element while another window is in front. A dialog that
    // opens by itself hands the focus back when it closes. In both cases the typing goes on.
    if (document.activeElement !== this.openCell && !isInDialog(relatedTarget)) this.close();
  }

  // The keyboard

  /** @param {InputEvent} event */
  beforeinput(event) {
    const text = event.data ?? "";
    // Rows that are being pasted will take the empty row's place.
    const isTaken =
      this.cursor[0] === this.rows.length && this.pendingEdits().some((edit) => edit.pasted);
    const isUnwanted = /^(format|insertFromDrop|deleteByDrag)/.test(event.inputType);
    if (event.inputType.startsWith("history") && !this.openCell) {
      event.preventDefault(); // from the browser's menu
      this.submit({ history: event.inputType === "historyUndo" ? "undo" : "redo" });
    } else if (/^insert(LineBreak|Paragraph)/.test(event.inputType)) {
      event.preventDefault(); // a phone's Enter
      this.enter(1);
    } else if (/[\t\r\n]/.test(text)) {
      event.preventDefault(); // a phone's keyboard pastes by typing
      this.insert(text.replace(/[\r\n]+$/, ""));
    } else if (isTaken || isUnwanted) {
      event.preventDefault();
    } else {
      this.open();
      clearTimeout(this.pauseTimer);
      const takeTyping = () => this.write([this.cursor], this.typedText());
      if (this.data.isNumeric) this.pauseTimer = setTimeout(takeTyping, PAUSE_MS);
    }
  }

  compositionstart() {
    this.open();
  }

  /** @param {KeyboardEvent} event */
  keydown(event) {
    const isComposing = event.isComposing || event.keyCode === 229;
    if (isComposing) return;
    const isHandled = this.keyInAnyCell(event) || (!this.openCell && this.keyInClosedCell(event));
    if (isHandled) event.preventDefault();
  }

  /** @param {KeyboardEvent} event */
  keyInAnyCell({ key, shiftKey, ctrlKey, metaKey }) {
    const [row, column] = this.cursor;
    const direction = shiftKey ? -1 : 1;
    if (key === "Tab") return this.tab(direction);
    if (key === "Escape" && this.openCell) {
      this.close(this.textBefore);
      this.draw();
    } else if (key === "Enter" && (this.openCell || this.firstTabbed !== null)) {
      this.enter(direction);
    } else if (key in ARROWS && (!this.openCell || ARROWS[key][0])) {
      const [down, right] = ARROWS[key].map(
        (step) => step * (ctrlKey || metaKey ? TO_THE_EDGE : 1),
      );
      this.moveTo([row + down, column + right], shiftKey ? this.anchor : undefined);
    } else {
      return false;
    }
    return true;
  }

  /** @param {KeyboardEvent} event */
  keyInClosedCell(event) {
    const { key, shiftKey } = event;
    const [row, column] = this.cursor;
    const letter = shortcutLetter(event);
    if (key === "Escape") {
      this.table.cell(this.cursor).blur();
    } else if (key === "Enter" || key === "F2") {
      this.open();
      if (key === "F2") getSelection()?.collapseToEnd();
    } else if (key === "Home" || key === "End") {
      this.moveTo([row, key === "Home" ? 0 : TO_THE_EDGE]);
    } else if (key === "PageUp" || key === "PageDown") {
      this.moveTo([row + (key === "PageUp" ? -PAGE_ROWS : PAGE_ROWS), column]);
    } else if (key === "Delete" || key === "Backspace") {
      this.clear();
    } else if (letter === "a") {
      this.selectAll();
    } else if (letter === "z" || letter === "y") {
      this.submit({ history: letter === "y" || shiftKey ? "redo" : "undo" });
    } else if (shiftKey && key === " ") {
      this.selectRows(this.anchor[0], row);
    } else {
      return false;
    }
    return true;
  }

  /**
   * Returns false at either end, where the focus leaves the grid.
   * @param {number} direction
   */
  tab(direction) {
    const [row, column] = this.cursor;
    const firstTabbed = this.firstTabbed ?? column;
    this.close();
    const next = row * this.width + column + direction;
    if (next < 0 || next >= (this.lastRow + 1) * this.width) return false;
    this.moveTo([Math.floor(next / this.width), next % this.width]);
    if (this.cursor[0] === row) this.firstTabbed = Math.min(firstTabbed, this.cursor[1]);
    return true;
  }

  /** @param {number} direction */
  enter(direction) {
    const [row, column] = this.cursor;
    this.moveTo([row + direction, this.firstTabbed ?? column]);
  }

  // The clipboard

  /** @param {ClipboardEvent} event */
  paste(event) {
    event.preventDefault();
    if (event.clipboardData) this.insert(pastedText(event.clipboardData));
  }

  /** @param {ClipboardEvent} event */
  copy(event) {
    if (this.openCell || !event.clipboardData) return;
    event.preventDefault();
    const texts = this.selected().map((row) =>
      row.map(([line, column]) => this.rows[line]?.[column] ?? ""),
    );
    copyCells(event.clipboardData, texts);
  }

  /** @param {ClipboardEvent} event */
  cut(event) {
    if (this.openCell) return;
    this.copy(event);
    this.clear();
  }
}

/** @type {WeakMap<object, {shape: string, box: HTMLElement, grid: Grid}>} */
const mounted = new WeakMap();

/**
 * @param {import("../../../views/browser/host").Root} root
 * @param {GridData} data
 * @param {Host} host
 */
export function mount(root, data, host) {
  const shape = JSON.stringify([data.title, data.headings, data.rowLabels]);
  const before = mounted.get(root);
  if (before?.shape === shape && before.box.isConnected) {
    before.grid.data = data;
    before.grid.draw();
    return;
  }
  // Other columns need another table, which takes over the cursor.
  const hadFocus = before?.box.contains(document.activeElement);
  before?.grid.close();
  before?.box.remove();
  const box = add(root, "div", { className: `grid ${data.kind}` });
  const grid = new Grid(box, data, host);
  mounted.set(root, { shape, box, grid });
  grid.draw();
  if (before) grid.select(before.grid.cursor, undefined, { focus: hadFocus, scroll: false });
}
