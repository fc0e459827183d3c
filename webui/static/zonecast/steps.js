// One step change is edited at a time, in its row, and what was typed is never dropped unasked.
(() => {
  let opener;

  function closeEditor() {
    const row = document.querySelector("tr.editor");
    if (row?.querySelector("[data-edited]") && !confirm("Discard the changes to this step change?")) return false;
    row?.remove();
    return true;
  }

  document.addEventListener("input", ({ target }) => target.closest("#step-form")?.setAttribute("data-edited", ""));

  document.addEventListener("htmx:confirm", (event) => {
    if (!event.target.matches("[data-opens-editor], form.filters")) return;
    if (closeEditor()) opener = event.target;
    else event.preventDefault();
  });

  document.addEventListener("click", (event) => {
    if (!event.target.matches("[data-closes-editor]")) return;
    event.preventDefault();
    event.target.closest("tr.editor").remove();
    opener?.focus();
  });

  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape" && target.closest("tr.editor") && closeEditor()) opener?.focus();
  });
})();
