// After an input or a source is added or removed, the keyboard goes on from there.
"use strict";

document.addEventListener("rearranged", () => {
  const source = document.querySelector("[data-added]");
  const card = source?.closest("fieldset");
  const alone = card?.querySelectorAll(".source").length === 1;
  const next = alone
    ? [...card.querySelectorAll("input[type=text]")].find((input) => !input.value)
    : source?.querySelector("select");
  (next ?? document.getElementById("fill-inputs")).focus({ preventScroll: !next });
});
