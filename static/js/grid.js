// A grid of readings that behaves like a spreadsheet.
"use strict";

(() => {
  const inputsOf = (row) => [...row.querySelectorAll("input")];

  function rowAt(body, index) {
    while (body.rows.length <= index) {
      const row = body.rows[0].cloneNode(true);
      row.cells[0].textContent = body.rows.length + 1;
      for (const input of inputsOf(row)) input.value = "";
      body.append(row);
    }
    return body.rows[index];
  }

  function place(input) {
    const row = input.closest("tr");
    return { body: row.parentElement, row: row.sectionRowIndex, column: inputsOf(row).indexOf(input) };
  }

  function move(event) {
    const { body, row, column } = place(event.target);
    // Enter passes over optional choices at the end of a row, as few need them. Tab reaches them.
    const rest = inputsOf(body.rows[row]).slice(column + 1);
    const last = rest.every((input) => "optionalChoice" in input.dataset);
    const target = {
      ArrowUp: [Math.max(row - 1, 0), column],
      ArrowDown: [row + 1, column],
      Enter: last ? [row + 1, 0] : [row, column + 1],
    }[event.key];
    if (!target) return;
    event.preventDefault();
    inputsOf(rowAt(body, target[0]))[target[1]].select();
  }

  function paste(event) {
    const text = event.clipboardData.getData("text");
    if (!/[\t\r\n]/.test(text.trim())) return;
    event.preventDefault();
    const { body, row, column } = place(event.target);
    const lines = text.replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t"));
    const room = inputsOf(body.rows[0]).length - column;
    const headed = lines[0].some((cell) => /^\s*\p{L}/u.test(cell)) && !lines[0].some((cell) => /^\s*[-+]?\d/.test(cell));
    // A header names its own columns and units, and a block too wide would lose cells here.
    if (headed || lines.some((cells) => cells.length > room)) {
      const part = event.target.closest("[data-table]");
      part.querySelector("textarea").value = text;
      part.querySelector("[type=radio][value=pasted]").click();
      part.querySelector("textarea").focus();
      return;
    }
    lines.forEach((cells, down) => {
      const inputs = inputsOf(rowAt(body, row + down));
      cells.forEach((cell, right) => (inputs[column + right].value = cell.trim()));
    });
    rowAt(body, row + lines.length);
  }

  function keepSpareRow(event) {
    const { body, row } = place(event.target);
    rowAt(body, row + 1);
  }

  for (const body of document.querySelectorAll("[data-grid] tbody:not([data-ready])")) {
    body.dataset.ready = "";
    body.addEventListener("keydown", move);
    body.addEventListener("paste", paste);
    body.addEventListener("input", keepSpareRow);
  }
})();
