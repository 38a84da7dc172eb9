// On a phone, a table that is wider than its place shows each row as a block. theme.css lays it out.
"use strict";

{
  const phone = matchMedia("(max-width: 40rem)");
  const CONTROLS = "a, button, input, select, textarea";
  const [LONG_TEXT, VERY_LONG_TEXT] = [14, 30];

  const wordsOf = (cell) => {
    const copy = cell.cloneNode(true);
    for (const list of copy.querySelectorAll("select")) {
      const chosen = cell.querySelector("select").selectedOptions[0];
      list.replaceWith(chosen ? ` (${chosen.text})` : "");
    }
    return copy.textContent.replace(/\s+/g, " ").trim();
  };

  // Returns the first column of each cell that is shown, allowing for cells that span rows or columns.
  const placesOf = (rows) => {
    const [places, takenUntil] = [new Map(), []];
    rows.forEach((row, rowNumber) => {
      let column = 0;
      for (const cell of row.cells) {
        if (cell.hidden) continue;
        while (takenUntil[column] > rowNumber) column++;
        places.set(cell, column);
        for (let n = 0; n < cell.colSpan; n++) takenUntil[column++] = rowNumber + cell.rowSpan;
      }
    });
    return places;
  };

  const stack = (table) => {
    const headings = [];
    for (const [cell, column] of placesOf([...table.rows])) {
      const words = wordsOf(cell);
      if (cell.parentNode.parentNode === table.tHead) {
        for (let n = column; n < column + cell.colSpan; n++) headings[n] = `${headings[n] ?? ""} ${words}`.trim();
        // A heading stays only if it does something, such as sorting or choosing a unit.
        cell.classList.toggle("block-empty", !cell.querySelector(CONTROLS));
        continue;
      }
      if (headings[column] && cell.colSpan === 1) cell.dataset.heading = headings[column];
      else delete cell.dataset.heading;
      cell.classList.toggle("block-empty", !words && !cell.children.length);
      const wide = words.length > VERY_LONG_TEXT || cell.colSpan > 1;
      cell.classList.toggle("block-wide", wide);
      cell.classList.toggle("block-double", !wide && words.length > LONG_TEXT);
    }
    table.classList.add("in-blocks");
  };

  const isTooWide = (table) => {
    const right = Math.min(table.parentNode.getBoundingClientRect().right, document.documentElement.clientWidth);
    if (table.getBoundingClientRect().right + table.parentNode.scrollLeft > right + 1) return true;
    // Columns of a fixed width cut their text off, and leave the table as narrow as it was.
    return [...table.querySelectorAll("th, td")].some((cell) => cell.scrollWidth > cell.clientWidth + 2);
  };

  const tables = () => [...document.querySelectorAll("main table")];
  const fit = () => {
    if (phone.matches) tables().filter((table) => table.matches(".in-blocks") || isTooWide(table)).forEach(stack);
  };

  // A table that stays stacked while rows are added keeps the focus and the scroll position.
  let width = innerWidth;
  addEventListener("resize", () => {
    if (innerWidth === width) return;
    width = innerWidth;
    for (const table of tables()) table.classList.remove("in-blocks");
    fit();
  });
  new MutationObserver(fit).observe(document.querySelector("main"), {
    childList: true,
    subtree: true,
    attributeFilter: ["hidden"],
  });
  document.addEventListener("toggle", fit, true);
  document.addEventListener("change", fit);
  document.fonts.ready.then(fit);
  fit();
}
