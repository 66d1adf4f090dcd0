// An edit changes the address in place. Only another page, step or tab is somewhere to go Back from.
const PLACES = ["step", "tab"];
// Sliders that never tell the server write these themselves.
const OURS = ["tax", "queue", "blend", "slot"];

const push = history.pushState.bind(history);

function go(state, title, address) {
  const here = new URL(location), there = new URL(address ?? here, here);
  const differs = (name) => [here, there].every((url) => url.searchParams.has(name))
    && here.searchParams.get(name) !== there.searchParams.get(name);
  if (here.pathname !== there.pathname || PLACES.some(differs)) return push(state, title, there);
  for (const name of OURS) {
    if (here.searchParams.has(name)) there.searchParams.set(name, here.searchParams.get(name));
  }
  history.replaceState(state, title, there);
}

function markAsMoved() {
  const here = new URL(location);
  here.searchParams.set("moved", Date.now());
  history.replaceState(history.state, "", here);
}

if (!history.beamlib) {
  Object.assign(history, { beamlib: true, pushState: go });
  if (window.navigation) {
    // This comes before popstate, on which Streamlit sends the address.
    navigation.addEventListener("currententrychange", (event) => {
      if (event.navigationType === "traverse") markAsMoved();
    });
  } else {
    // Streamlit has already sent it, and is asked to send it again with the mark.
    addEventListener("popstate", (event) => {
      if (!event.isTrusted) return;
      markAsMoved();
      dispatchEvent(new PopStateEvent("popstate"));
    });
  }
}

export default function ({ data }) {
  if (data.query) go({}, "", `${location.pathname}?${new URLSearchParams(data.query)}`);
}
