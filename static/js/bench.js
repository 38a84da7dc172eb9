// The bench by keyboard alone: Enter walks through the readings, and saves after the last.
"use strict";

const bench = document.querySelector("form.bench");

function steps() {
  const skipped = (input) => input.closest("fieldset")?.querySelector("[type=checkbox]")?.checked;
  const inputs = bench.querySelectorAll("[data-steps] input[type=text], input[data-step]");
  return [...inputs].filter((input) => !skipped(input));
}

bench?.addEventListener("keydown", (event) => {
  const all = steps();
  const place = all.indexOf(event.target);
  if (event.key !== "Enter" || event.isComposing || place < 0) return;
  event.preventDefault();
  const next = event.shiftKey ? all[Math.max(place - 1, 0)] : all[place + 1];
  const log = bench.querySelector("input[type=file]");
  if (next) next.select(), next.focus();
  else if (log?.offsetParent && !log.value) log.focus();
  else bench.requestSubmit(bench.querySelector("[data-save]"));
});

bench?.addEventListener("change", (event) => {
  if (event.target.type === "file") bench.querySelector("[data-save]").focus();
});

document.addEventListener("keydown", (event) => {
  const target = { KeyP: "#id_planned_m3_s", KeyX: "#exclude-reason" }[event.code];
  if (!event.altKey || event.ctrlKey || !target) return;
  event.preventDefault();
  document.querySelector(target)?.focus();
});

// The last run's result stays in view.
if (bench && !document.querySelector("[data-focus]")) steps()[0]?.focus({ preventScroll: true });
