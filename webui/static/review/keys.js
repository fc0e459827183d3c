// Keyboard shortcuts, declared in the page:
//   data-key        the key presses the element
//   data-focus-key  the key moves to it, for fields and for steps that deserve a second key
//   data-needs      the id of a text box that must be filled in first
//   data-checks     the id of a radio button that typing here selects
//   data-row        J and K move among these
(() => {
  let armed; // the button that Ctrl+Enter presses

  const find = (attribute, key) => document.querySelector(`[${attribute}="${CSS.escape(key)}"]`);
  const isTyping = (element) => element.matches("textarea, select, input:not([type=radio], [type=checkbox])");

  function arm(button = document.querySelector("#decision button")) {
    armed = button;
    const hint = document.getElementById("armed");
    if (hint && button) hint.textContent = button.firstChild.textContent.trim().toLowerCase();
  }

  function moveAmongRows(step) {
    const rows = [...document.querySelectorAll("[data-row]")];
    const at = rows.indexOf(document.activeElement);
    const row = rows[at < 0 ? 0 : at + step];
    row?.focus();
    return row;
  }

  function act(key) {
    const focused = find("data-focus-key", key);
    const pressed = find("data-key", key);
    focused?.focus();
    if (focused?.type === "number") focused.select();
    pressed?.click();
    return focused ?? pressed ?? (key in { j: 0, k: 0 } && moveAmongRows(key === "j" ? 1 : -1));
  }

  document.addEventListener("keydown", (event) => {
    const { target } = event;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (isTyping(target)) {
      if (key === "Escape") {
        target.blur();
        arm();
      }
      if (key === "Enter" && (event.ctrlKey || event.metaKey) && target.form?.id === "decision") {
        event.preventDefault();
        armed?.click();
      }
      return;
    }
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    // Enter belongs to whatever link or button has the focus, and held down it must not decide a queue.
    if (key === "Enter" && target.matches("a, button, summary")) return;
    if (key === "Enter" && event.repeat) return event.preventDefault();
    if (act(key)) event.preventDefault();
  });

  document.addEventListener("click", (event) => {
    const button = event.target.closest("#decision button");
    if (!button) return;
    const ownRate = button.value === "decide" && document.getElementById("own")?.checked;
    const needed = ownRate ? ["own-rate", "text"] : [button.dataset.needs];
    const empty = needed.map((id) => document.getElementById(id)).find((box) => box && !box.value.trim());
    if (empty) {
      event.preventDefault();
      arm(button);
      empty.focus();
    }
  });

  document.addEventListener("input", ({ target }) => {
    if (target.dataset.checks) document.getElementById(target.dataset.checks).checked = true;
  });

  arm();
})();
