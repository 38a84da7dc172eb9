// The box at the head of a list ticks or unticks all of its rows, and shows how they stand.
"use strict";

for (const head of document.querySelectorAll("[data-tick-all]")) {
  const table = head.closest("table");
  const boxes = [...table.querySelectorAll("tbody input[type=checkbox]:enabled")];

  table.addEventListener("change", (event) => {
    if (event.target === head) for (const box of boxes) box.checked = head.checked;
    showState();
  });

  function showState() {
    head.checked = boxes.every((box) => box.checked);
    head.indeterminate = !head.checked && boxes.some((box) => box.checked);
  }

  showState();
  head.hidden = boxes.length < 2;
}
