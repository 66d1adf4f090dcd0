// What a browser module may ask of the page that it stands in. Every module exports
// `mount(root, data, host)`, which is called again whenever its data changes. Colours and
// fonts come from the host's CSS variables, which are named as Streamlit names them (`--st-…`).

/** A change that the visitor made. `to` names the Python function that applies it. */
export type Edit = { to: string; [field: string]: any };

/** Where a module draws. */
export type Root = HTMLElement | ShadowRoot;

export interface Host {
  /** The page's moment, such as a slider's position, as the address holds it. */
  address: {
    get(name: string): string | null;
    /** `null` removes the parameter. */
    set(name: string, value: string | number | null): void;
  };
  /** The element in which Plotly has drawn the chart of this key, if it has yet. */
  chart(key: string): Element | null;
  /** Hand an edit over. It arrives once and in order, however long that takes. */
  send(edit: Edit): void;
  /** The edits that came after the one numbered `applied`, and so are not in that data yet. */
  editsAfter(applied: number): Edit[];
  /** A module's own state, which lasts as long as the tab, through a reload too. */
  keep(name: string, value: unknown): void;
  recall(name: string): any;
}

declare global {
  /** The host has loaded it by the time that there is a chart. */
  const Plotly: any;
}
