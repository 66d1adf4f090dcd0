// The grid's HTML table: headings, a label for each row, and the cells that can be edited.
import { add } from "../../../views/browser/dom.js";

/** @typedef {[row: number, column: number]} Place */
/**
 * A column that Python works out, such as a row's sum.
 * @typedef {{heading: string, before: number, texts: string[], wrong: boolean[]}} Notes
 */
/**
 * @typedef {object} Layout
 * @property {string} title
 * @property {string} corner the heading above the rows' labels
 * @property {{label: string, help?: string}[]} headings
 * @property {string[]} [rowLabels] without them, rows are numbered, and can be added and deleted
 * @property {string[][]} [cellLabels] what a screen reader calls each cell
 * @property {Notes} [notes]
 */

export class Table {
  /** @type {HTMLTableCellElement[][]} */
  cells = [];

  /**
   * @param {HTMLElement} box
   * @param {Layout} layout
   */
  constructor(box, layout) {
    this.layout = layout;
    this.width = layout.headings.length;
    this.element = add(box, "table", { spellcheck: false, autocapitalize: "off" });
    this.element.setAttribute("role", "grid");
    this.element.setAttribute("aria-label", layout.title);
    if (layout.rowLabels) add(this.element, "caption", { textContent: layout.title });
    const top = this.element.createTHead().insertRow();
    this.corner = add(top, "th", { textContent: layout.corner, title: "Select every row." });
    layout.headings.forEach(({ label, help }, column) => {
      if (column === layout.notes?.before) add(top, "th", { textContent: layout.notes.heading });
      add(top, "th", { textContent: label, title: help ?? "" });
    });
    if (!layout.rowLabels) add(top, "th").setAttribute("aria-label", "Delete");
    this.body = this.element.createTBody();
    // The cells are read back when they are edited or copied, so a translation would become data.
    this.body.translate = false;
  }

  /** @param {Place} place */
  cell([row, column]) {
    return this.cells[row][column];
  }

  /**
   * The column is −1 outside the cells that can be edited.
   * @param {EventTarget | null} target
   * @returns {Place | null}
   */
  placeOf(target) {
    const cell = target instanceof Element && target.closest("td, th");
    const line = cell && cell.closest("tbody tr");
    if (!(line instanceof HTMLTableRowElement)) return null;
    const row = line.sectionRowIndex;
    return [row, this.cells[row].findIndex((each) => each === cell)];
  }

  /**
   * @param {string[][]} rows
   * @param {Notes | undefined} notes
   * @param {HTMLElement | null} openCell is left as it is
   */
  show(rows, notes, openCell) {
    while (this.cells.length < rows.length) this.addRow();
    while (this.cells.length > rows.length) {
      this.body.deleteRow(-1);
      this.cells.pop();
    }
    rows.forEach((texts, row) => {
      const line = this.body.rows[row];
      const number = row < rows.length - 1 ? String(row + 1) : "+";
      setText(line.cells[0], this.layout.rowLabels?.[row] ?? number);
      this.cells[row].forEach((cell, column) => cell === openCell || setText(cell, texts[column]));
      if (!notes) return;
      setText(line.cells[notes.before + 1], notes.texts[row]);
      line.classList.toggle("wrong", notes.wrong[row]);
    });
  }

  addRow() {
    const { notes, cellLabels, rowLabels } = this.layout;
    const row = this.cells.length;
    const line = this.body.insertRow();
    add(line, "th", { scope: "row" });
    const cells = this.layout.headings.map((_, column) => {
      if (column === notes?.before) add(line, "td", { className: "note" });
      const cell = add(line, "td", { tabIndex: -1 });
      cell.setAttribute("role", "gridcell");
      cell.setAttribute("contenteditable", "plaintext-only");
      if (!cell.isContentEditable && cell.isConnected) cell.contentEditable = "true"; // older Firefox
      if (cellLabels) cell.setAttribute("aria-label", cellLabels[row][column]);
      return cell;
    });
    this.cells.push(cells);
    if (rowLabels) return;
    const title = `Delete row ${row + 1}`;
    const button = add(add(line, "td"), "button", { textContent: "×", title, tabIndex: -1 });
    button.setAttribute("aria-label", title);
  }

  /**
   * Set an attribute on these cells, and take it off the others.
   * @param {string} attribute
   * @param {Place[]} places
   */
  mark(attribute, places) {
    for (const cell of this.body.querySelectorAll(`[${attribute}]`))
      cell.removeAttribute(attribute);
    for (const [row, column] of places) this.cells[row]?.[column]?.setAttribute(attribute, "true");
  }
}

/**
 * Only if it differs: the same text set again would lose its selection.
 * @param {HTMLElement} element
 * @param {string} text
 */
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
