// Shows how a file or a paste will be read, as soon as it is given and whenever its mapping changes.
"use strict";

for (const part of document.querySelectorAll("[data-table]:not([data-previews])")) {
  part.dataset.previews = "";
  const form = part.closest("form");
  const target = part.querySelector("[data-preview]");
  const upload = part.querySelector("input[type=file]");
  let latest, pause;

  async function refresh() {
    latest?.abort();
    const request = (latest = new AbortController());
    const body = new FormData(form);
    body.set("table_preview", "1");
    // The server holds a file that it has seen, and other files are not its concern now.
    for (const input of form.querySelectorAll("input[type=file]")) {
      if (input !== upload || target.querySelector("[data-held]")) body.delete(input.name);
    }
    target.ariaBusy = "true";
    try {
      const address = form.getAttribute("action") ?? location.href;
      const answer = await fetch(address, { method: "POST", body, signal: request.signal });
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      show(page.querySelector(`[data-table="${part.dataset.table}"] [data-preview]`));
    } catch (error) {
      if (error.name === "AbortError") return;
      const notice = Object.assign(document.createElement("p"), { className: "notice notice-warning" });
      notice.textContent = part.dataset.failed;
      target.prepend(notice);
    }
    target.ariaBusy = null;
  }

  function show(fresh) {
    const active = target.contains(document.activeElement) ? document.activeElement : null;
    if (target.querySelector("details[open]")) fresh.querySelector("details")?.setAttribute("open", "");
    for (const each of fresh.querySelectorAll("[data-only-live]")) each.hidden = false;
    target.replaceChildren(...fresh.childNodes);
    const again = active && document.getElementById(active.id);
    // What was typed while the answer was on its way must not be lost.
    if (again && active.matches("input")) again.value = active.value;
    again?.focus();
  }

  part.addEventListener("change", (event) => {
    if (event.target.closest(".grid") || event.target.matches("textarea")) return;
    if (event.target === upload) target.querySelector("[data-held]")?.remove();
    if (form.elements[part.dataset.way].value !== "grid") refresh();
  });
  part.querySelector("textarea").addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(refresh, 400);
  });
  // Enter in the mapping asks for a new look, not for saving.
  target.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    refresh();
  });
}
