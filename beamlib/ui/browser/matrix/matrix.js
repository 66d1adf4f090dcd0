// An arm's two tables. The browser keeps what is typed until the server replaces the whole arm.

const add = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));

export default function ({ parentElement, data, setStateValue }) {
  const root = parentElement.querySelector(".matrices"), { names, actions, cells, version } = data;
  root.send = () => {
    clearTimeout(root.timer);
    const typed = [...root.querySelectorAll("input")].map((input) => [...input.place, input.value]);
    setStateValue("typed", { version, cells: typed });
  };
  if (root.shows !== `${version} ${names.length}`) {
    root.shows = `${version} ${names.length}`;
    clearTimeout(root.timer);
    root.replaceChildren();
    actions.forEach((action, a) => {
      const table = add(root, "table");
      add(table, "caption", { textContent: `${action}: chance of moving` });
      const top = table.insertRow();
      for (const textContent of ["from", ...names, "Sum", "Cost"]) add(top, "th", { textContent, scope: "col" });
      names.forEach((name, state) => {
        const row = table.insertRow();
        const box = (column, ariaLabel) => add(row.insertCell(), "input", {
          value: cells[a][state].at(column), place: [a, state, column], ariaLabel, maxLength: 30, autocomplete: "off",
          onfocus: (event) => event.target.select(),
          onchange: () => root.send(),
          oninput: () => (clearTimeout(root.timer), (root.timer = setTimeout(() => root.send(), 400))),
        });
        add(row, "th", { textContent: name, scope: "row" });
        names.forEach((to, column) => box(column, `${action} from ${name} to ${to}`));
        row.insertCell().className = "sum";
        box(-1, `${action} cost of ${name}`);
      });
    });
  }
  root.querySelectorAll(".sum").forEach((cell, at) => {
    cell.textContent = data.sums[at];
    cell.parentElement.classList.toggle("uneven", data.uneven[at]);
  });
}
