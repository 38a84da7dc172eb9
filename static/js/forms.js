// What every form does: show the parts that apply, lead to errors, and submit once.
"use strict";

function showWhatApplies() {
  for (const part of document.querySelectorAll("[data-when]")) {
    const [name, values] = part.dataset.when.split("=");
    const control = part.closest("form")?.elements[name];
    if (control) part.hidden = !values.split(",").includes(control.value);
  }
}

showWhatApplies();
document.addEventListener("change", showWhatApplies);
document.addEventListener("htmx:afterSwap", showWhatApplies);
document.querySelector("[data-focus]")?.focus();

// A double click would log a run twice. The pause ends, as a download leaves the page in place.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (form.ariaBusy === "true") return event.preventDefault();
  form.ariaBusy = "true";
  setTimeout(() => (form.ariaBusy = null), 8000);
});
window.addEventListener("pageshow", () => {
  for (const form of document.forms) form.ariaBusy = null;
});

document.addEventListener("login-expired", () => {
  const notice = document.getElementById("login-expired");
  notice.hidden = false;
  notice.scrollIntoView({ block: "nearest" });
});
