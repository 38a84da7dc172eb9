// The bench by keyboard alone: Enter walks through the readings, and saves after the last.
"use strict";

const bench = document.querySelector("form.bench");
const all = (selector) => [...bench.querySelectorAll(selector)];
const isShown = (element) => element.offsetParent !== null;
const carried = bench?.querySelector(".bench-carried");
const confirmation = bench?.querySelector("[data-confirm]");

// A start that the page offered, and that nobody has typed over.
const offerOf = (start) => start.closest("td").querySelector("[name$=-carried]");
const isOffered = (start) => offerOf(start).value !== "" && offerOf(start).value === start.value;
const starts = () => all("[data-start] input[type=text]");
const isSkipped = (input) => input.closest("tr")?.querySelector("[name$=-skip]")?.checked;

// As left, a meter in series is read only if it was adjusted.
function isNotAdjusted(input) {
  const row = input.closest("tr");
  const question = row?.querySelector("[data-question] input");
  return question && isShown(question) && !question.value && row.querySelector("[name$=-skip]");
}

// The fields in the order of work. Each column is read down the line of meters.
function steps() {
  const readings = [
    ...all("[data-reference] input[type=text]"),
    ...starts(),
    ...all("[data-end] input[type=text]"),
    ...all("input[data-step]"),
  ];
  return [...all("[data-question] input"), ...readings.filter((input) => !isNotAdjusted(input))].filter(
    (input) => isShown(input) && !isSkipped(input),
  );
}

// Where the flow stopped with the last run and has not changed, Enter passes over offered starts.
function isSettled(input) {
  const isSure = carried?.hasAttribute("data-stands-still") && confirmation.hidden;
  return isSure && input.closest("[data-start]") && isOffered(input);
}

function showOffers() {
  for (const start of starts()) start.classList.toggle("offered", isOffered(start));
  if (!carried) return;
  const isSamePoint = bench.elements.planned_m3_s.value === carried.dataset.carriedPoint;
  confirmation.hidden = isSamePoint && !confirmation.hasAttribute("data-asked");
  carried.hidden = !starts().some(isOffered);
}

// The heading must never name another flow or stage than the one that will be saved.
function showChoice() {
  const lists = [bench.elements.planned_m3_s, bench.elements.stage];
  const isPlanned = lists.map((list) => list.value).join() === bench.dataset.offered;
  const [flow, stage] = lists.map((list) => list.selectedOptions[0]?.text ?? "");
  bench.querySelector("#chosen span").textContent = `${flow}, ${stage.toLowerCase()}`;
  bench.querySelector("#chosen").hidden = isPlanned;
  bench.querySelector("[data-planned]").hidden = !isPlanned;
}

function finish() {
  const log = bench.querySelector("input[type=file]");
  const box = confirmation?.querySelector("input");
  if (log && isShown(log) && !log.value) log.focus();
  else if (box && isShown(box) && !box.checked && document.activeElement !== box) box.focus();
  else bench.requestSubmit(bench.querySelector("[data-save]"));
}

bench?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  const fields = steps();
  const place = fields.indexOf(event.target);
  if (place < 0) return;
  event.preventDefault();
  const next = event.shiftKey
    ? fields[Math.max(place - 1, 0)]
    : fields.slice(place + 1).find((input) => !isSettled(input));
  if (!next) return finish();
  next.focus();
  next.select();
});

bench?.addEventListener("input", (event) => {
  // A start that was typed or captured is a reading, even if it equals the offer.
  if (event.target.closest("[data-start]")) offerOf(event.target).value = "";
  showOffers();
});

bench?.addEventListener("change", (event) => {
  if (event.target.type === "file") bench.querySelector("[data-save]").focus();
  if (event.target.name === "stage") {
    // An adjustment lets liquid pass, and may reset the register.
    for (const start of starts().filter(isOffered)) start.value = offerOf(start).value = "";
  }
  showOffers();
  showChoice();
});

// The curve brings out the meter whose row is in use.
function showCurveOf(element) {
  const meter = element.closest("[data-meter]")?.dataset.meter;
  for (const line of document.querySelectorAll("#curve [data-series]")) {
    line.classList.toggle("faint", Boolean(meter) && line.dataset.series !== meter);
  }
}

bench?.addEventListener("focusin", (event) => showCurveOf(event.target));
bench?.addEventListener("pointerover", (event) => showCurveOf(event.target));
bench?.addEventListener("pointerleave", () => showCurveOf(document.activeElement));

document.addEventListener("keydown", (event) => {
  const target = { KeyP: "#id_planned_m3_s", KeyX: "#exclude-reason" }[event.code];
  if (!event.altKey || event.ctrlKey || !target) return;
  event.preventDefault();
  document.querySelector(target)?.focus();
});

if (bench) {
  showOffers();
  showChoice();
  if (!document.querySelector("[data-focus]")) steps()[0]?.focus({ preventScroll: true });
}
