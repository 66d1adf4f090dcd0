// The edits that Python has yet to confirm, and the snapshot of all that it has.
// channel.py describes the protocol. Nothing here knows of Streamlit or of the page.

/** @typedef {import("../../views/browser/host").Edit} Edit */
/** @typedef {{visit: string, receipts: number, applied: number, snapshot: unknown}} Saved */
/** @typedef {{saved: Saved, isRehearsal: boolean, isLast: boolean}} Receipt */

export class Outbox {
  /** Kept until the page is drawn with them; a download, until its file has come. @type {Edit[]} */
  edits = [];
  /** From the newest receipt. @type {Saved | null} */
  saved = null;
  lastNumber = 0;
  /** Whether the server's session is known to hold this visit's work. */
  isKnown = false;

  /** @param {Edit} edit */
  add(edit) {
    this.edits.push({ ...edit, number: ++this.lastNumber });
  }

  /**
   * Whether it was still there.
   * @param {number} number
   */
  remove(number) {
    const before = this.edits.length;
    this.edits = this.edits.filter((edit) => edit.number !== number);
    return this.edits.length < before;
  }

  /** The edits that the server has not applied. */
  unconfirmed() {
    return this.edits.filter((edit) => edit.number > (this.saved?.applied ?? 0));
  }

  downloads() {
    return this.edits.filter((edit) => edit.to === "download");
  }

  /** Until the first receipt names the visit, there is nobody to write to. */
  message() {
    if (!this.saved) return null;
    const { visit, applied } = this.saved;
    const edits = this.edits.filter((edit) => edit.number > applied || edit.to === "download");
    return { visit, edits, saved: this.isKnown ? null : this.saved };
  }

  /** The connection broke, so the next session may be a new one. */
  doubt() {
    this.isKnown = false;
  }

  /**
   * A receipt is "foreign" if its session lacks this visit's work.
   * @param {Receipt} receipt
   */
  confirm(receipt) {
    if (this.saved && receipt.saved.visit !== this.saved.visit) {
      this.doubt();
      return "foreign";
    }
    // Streamlit hands an old receipt over again when it redraws, as for a change of theme.
    if (receipt.saved.receipts <= (this.saved?.receipts ?? 0)) return "old";
    this.saved = receipt.saved;
    this.isKnown = !receipt.isRehearsal;
    if (receipt.isLast) {
      const { applied } = receipt.saved;
      this.edits = this.edits.filter((edit) => edit.number > applied || edit.to === "download");
    }
    return "new";
  }
}
