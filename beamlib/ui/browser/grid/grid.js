// Shows the server's rows with the edits that it has not yet applied on top. Each message repeats
// those edits, so an abandoned run loses none.
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const LONGEST_PASTE = 1000001; // one more than the server takes, so that it says so
const grids = new WeakMap();

const clamp = (value, most) => Math.max(0, Math.min(value, most));
const span = (a, b) => Array.from({ length: Math.abs(a - b) + 1 }, (_, n) => Math.min(a, b) + n);
const add = (parent, tag, properties) =>
  parent.appendChild(Object.assign(document.createElement(tag), properties));
const mayBeRows = (text) => /[\t\n\r]/.test(text) || /([,;|][^,;|]*\d.*){2}/.test(text.slice(0, 300));

class Grid {
  edits = [];
  lastNumber = 0;
  cursor = [0, 0];
  anchor = [0, 0]; // the selection's other corner
  editing = null; // the open cell

  constructor(table, headings) {
    this.body = table.tBodies[0];
    this.width = headings.length;
    const top = table.tHead.rows[0];
    add(top, "th", { textContent: "Row", title: "Select every row." });
    for (const { label, help } of headings) add(top, "th", { textContent: label, title: help });
    add(top, "th", { ariaLabel: "Delete" });
    for (const name of ["mousedown", "mouseover", "click", "dblclick", "keydown", "beforeinput",
      "compositionstart", "focusin", "focusout", "paste", "copy", "cut"]) {
      table.addEventListener(name, (event) => this[name](event));
    }
  }

  update(data, send) {
    Object.assign(this, { data, send, lastNumber: Math.max(this.lastNumber, data.applied) });
    this.edits = this.edits.filter((edit) => edit.number > data.applied);
    this.draw();
  }

  submit(edit) {
    this.edits.push({ ...edit, number: ++this.lastNumber });
    this.send("edits", this.edits);
    this.body.dispatchEvent(new Event("input", { bubbles: true })); // for the courier
    this.draw();
  }

  // Drawing

  draw() {
    const blank = () => Array(this.width).fill("");
    this.rows = this.data.rows.map((row) => [...row]);
    for (const { cells, deleted } of this.edits) {
      for (const [row, column, text] of cells ?? []) (this.rows[row] ??= blank())[column] = text;
      if (deleted) this.rows = this.rows.filter((_, row) => !deleted.includes(row));
    }
    const shown = Array.from([...this.rows, blank()], (row) => row ?? blank());
    const focused = this.body.contains(document.activeElement);
    while (this.body.rows.length < shown.length) this.addRow();
    while (this.body.rows.length > shown.length) this.body.lastChild.remove();
    [...this.body.rows].forEach((line, row) => {
      const number = row < this.rows.length ? String(row + 1) : "+";
      [number, ...shown[row]].forEach((text, at) => {
        const cell = line.cells[at];
        if (cell !== this.editing && cell.textContent !== text) cell.textContent = text;
      });
    });
    if (!this.editing) this.select(this.cursor, this.anchor, focused, false);
  }

  addRow() {
    const line = add(this.body, "tr");
    add(line, "th", { scope: "row" });
    for (let column = 0; column < this.width; column++) {
      add(line, "td", { role: "gridcell", contentEditable: "plaintext-only", tabIndex: -1 });
    }
    const about = `Delete row ${this.body.rows.length}`;
    add(add(line, "td"), "button", { textContent: "×", title: about, ariaLabel: about, tabIndex: -1 });
  }

  cell([row, column]) {
    return this.body.rows[row].cells[column + 1];
  }

  placeOf(target) {
    const cell = target.closest("td, th");
    return cell && [cell.parentNode.rowIndex - 1, cell.cellIndex - 1];
  }

  selected() {
    const rows = span(this.cursor[0], this.anchor[0]);
    return rows.map((row) => span(this.cursor[1], this.anchor[1]).map((column) => [row, column]));
  }

  // The cursor's text is selected unseen, so that any keyboard's typing replaces it.
  select(cursor, anchor = cursor, focus = true, scroll = true) {
    const inside = ([row, column]) => [clamp(row, this.rows.length), clamp(column, this.width - 1)];
    [this.cursor, this.anchor] = [inside(cursor), inside(anchor)];
    for (const cell of this.body.querySelectorAll("[aria-selected]")) {
      Object.assign(cell, { ariaSelected: null, tabIndex: -1 });
    }
    for (const place of this.selected().flat()) this.cell(place).ariaSelected = "true";
    const cell = this.cell(this.cursor);
    cell.tabIndex = 0;
    if (!focus) return;
    cell.focus({ preventScroll: true });
    getSelection().selectAllChildren(cell);
    if (scroll) cell.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  selectRows(from, to) {
    this.select([to, 0], [from, this.width - 1]);
  }

  // Editing

  open() {
    this.editing = this.cell(this.cursor);
    this.editing.classList.add("editing");
  }

  close(keep = true) {
    const cell = this.editing;
    if (!cell) return;
    this.editing = null;
    cell.classList.remove("editing");
    cell.scrollLeft = 0;
    if (keep && cell.isConnected) this.write([this.placeOf(cell)], cell.textContent.replace(/\n/g, ""));
  }

  write(places, text) {
    const changed = places.filter(([row, column]) => (this.rows[row]?.[column] ?? "") !== text);
    if (changed.length) this.submit({ cells: changed.map((place) => [...place, text]) });
  }

  clear() {
    const places = this.selected();
    if (places[0].length < this.width) return this.write(places.flat(), "");
    const deleted = places.map(([[row]]) => row);
    this.select([deleted[0], 0]);
    if (deleted[0] < this.rows.length) this.submit({ deleted });
  }

  // Events

  mousedown(event) {
    const place = this.placeOf(event.target);
    if (!place || event.target === this.editing) return;
    const [row, column] = place;
    // The browser's own menu then copies the selection, or pastes at it.
    if (event.button && event.target.ariaSelected) return;
    event.preventDefault();
    this.close();
    if (row < 0 && column < 0) this.selectRows(this.rows.length - 1, 0);
    if (row < 0 || column === this.width) return;
    if (column < 0) this.selectRows(event.shiftKey ? this.anchor[0] : row, row);
    else this.select(place, event.shiftKey ? this.anchor : place, true, false);
    this.dragging = true;
    addEventListener("mouseup", () => (this.dragging = false), { once: true });
  }

  mouseover(event) {
    const place = this.dragging && event.buttons === 1 && this.placeOf(event.target);
    if (place) this.select(place, this.anchor, true, false);
  }

  click(event) {
    // A double click would also delete the row that moved up.
    if (event.target.matches("button") && event.detail < 2) {
      this.submit({ deleted: [this.placeOf(event.target)[0]] });
    }
  }

  dblclick(event) {
    if (event.target.isContentEditable) this.open();
  }

  focusin(event) {
    if (this.editing || !event.target.isContentEditable) return;
    const place = this.placeOf(event.target);
    if (String(place) !== String(this.cursor)) this.select(place);
    else getSelection().selectAllChildren(event.target);
  }

  focusout() {
    // Not at once: this may be inside a redraw.
    const cell = this.editing;
    queueMicrotask(() => this.editing === cell && this.close());
  }

  beforeinput(event) {
    // Rows that are being pasted will take the empty row's place.
    const taken = this.cursor[0] === this.rows.length && this.edits.some((edit) => edit.pasted);
    if (taken || /^(history|insertFromDrop|deleteByDrag)/.test(event.inputType) && !this.editing) {
      event.preventDefault();
    } else {
      this.open();
    }
  }

  compositionstart() {
    this.open();
  }

  keydown(event) {
    if (event.isComposing || event.keyCode === 229) return;
    const { key, shiftKey } = event;
    const command = event.ctrlKey || event.metaKey;
    const [row, column] = this.cursor;
    const back = shiftKey ? -1 : 1;
    const go = (place, anchor) => (this.close(), this.select(place, anchor));
    if (key === "Tab") {
      const next = row * this.width + column + back;
      this.close();
      if (next < 0 || next >= (this.rows.length + 1) * this.width) return; // out of the table
      go([Math.floor(next / this.width), next % this.width]);
    } else if (key === "Escape") {
      if (!this.editing) return event.target.blur();
      this.close(false);
      this.draw();
    } else if (key === "Enter" && this.editing) {
      go([row + back, column]);
    } else if (key === "Enter" || key === "F2") {
      this.open();
      if (key === "F2") getSelection().collapseToEnd();
    } else if (key in MOVES && (!this.editing || MOVES[key][0])) {
      const [down, right] = MOVES[key].map((step) => step * (command ? 1e6 : 1));
      go([row + down, column + right], shiftKey ? this.anchor : undefined);
    } else if (this.editing) {
      return;
    } else if (key === "Home" || key === "End") {
      go([row, key === "Home" ? 0 : this.width]);
    } else if (key === "PageUp" || key === "PageDown") {
      go([row + (key === "PageUp" ? -10 : 10), column]);
    } else if (key === "Delete" || key === "Backspace") {
      this.clear();
    } else if (command && key === "a") {
      this.selectRows(this.rows.length - 1, 0);
    } else if (command && key === "z" && !shiftKey) {
      this.submit({ undo: true });
    } else if (shiftKey && key === " ") {
      this.selectRows(this.anchor[0], row);
    } else {
      return;
    }
    event.preventDefault();
  }

  paste(event) {
    event.preventDefault();
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    const inEditor = Boolean(this.editing);
    if (mayBeRows(text)) {
      this.close();
      const at = this.selected()[0][0];
      this.submit({ pasted: text.slice(0, LONGEST_PASTE).toWellFormed(), at, inEditor });
    } else if (inEditor) {
      document.execCommand("insertText", false, text);
    } else if (text) {
      this.write(this.selected().flat(), text);
    }
  }

  copy(event) {
    if (this.editing) return;
    event.preventDefault();
    const line = (places) => places.map((place) => this.cell(place).textContent).join("\t");
    event.clipboardData.setData("text/plain", this.selected().map(line).join("\n"));
  }

  cut(event) {
    if (this.editing) return;
    this.copy(event);
    this.clear();
  }
}

export default function ({ parentElement, data, setStateValue }) {
  let table = parentElement.querySelector("table");
  if (!table) return;
  if (grids.has(table) && grids.get(table).width !== data.headings.length) {
    const fresh = table.cloneNode();
    fresh.createTHead().insertRow();
    fresh.createTBody();
    table.replaceWith(fresh);
    table = fresh;
  }
  table.classList.toggle("wide", data.headings.length > 8);
  if (!grids.has(table)) grids.set(table, new Grid(table, data.headings));
  grids.get(table).update(data, setStateValue);
}
