// Steps the text box above it, in the browser, so that no quick click is lost on a slow server.
const setValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;

export default function ({ parentElement, data }) {
  const box = parentElement.closest('[class*="st-key-box-"]');
  const steppers = parentElement.querySelector(".steppers");
  if (!box || !steppers) return;

  function step(direction) {
    const input = box.querySelector("input");
    // Only the server reads other spellings.
    const from = /^\d+(\.\d{1,2})?$/.test(input.value) ? Number(input.value) : (data.value ?? 0);
    const exact = from + direction * data.step;
    const to = data.whole ? Math.round(exact) : Number(exact.toPrecision(12));
    setValue.call(input, String(Math.min(data.high, Math.max(data.low, to))));
    input.dispatchEvent(new Event("input", { bubbles: true }));
    input.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", keyCode: 13, bubbles: true }));
  }

  steppers.classList.toggle("wrong", data.wrong);
  steppers.onmousedown = (event) => event.preventDefault();
  [...steppers.children].forEach((button, up) => {
    button.ariaLabel = `${up ? "Increase" : "Decrease"} ${data.label}`;
    button.onclick = () => step(up ? 1 : -1);
  });
  box.onkeydown = (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!direction || event.isComposing || !event.target.matches("input")) return;
    event.preventDefault();
    step(direction);
  };
}
