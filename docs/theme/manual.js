// Fits the contents list and the tables to the screen.
"use strict";

const wide = matchMedia("(min-width: 56rem)");

// A table that is wider than the page is shown as one block for each row.
function fit(table) {
  table.classList.remove("stacked");
  if (table.scrollWidth <= table.parentElement.clientWidth + 1) return;
  const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  for (const row of table.tBodies[0].rows) {
    for (const cell of row.cells) cell.dataset.heading = headings[cell.cellIndex];
  }
  table.classList.add("stacked");
}

function fitTables() {
  document.querySelectorAll("main table").forEach(fit);
}

function fitContents() {
  document.getElementById("contents").open = wide.matches;
}

fitContents();
fitTables();
wide.addEventListener("change", fitContents);
addEventListener("resize", fitTables);
document.fonts.ready.then(fitTables);
