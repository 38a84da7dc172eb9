// Counts the serial numbers, so that the operator can compare them with the meters on the table.
"use strict";

{
  const serials = document.querySelector("textarea[name=serials]");
  const count = document.getElementById("serial-count");

  const showCount = () => {
    const lines = serials.value.split("\n").filter((line) => line.trim());
    count.textContent = `${count.dataset.text} ${lines.length}`;
  };
  serials.addEventListener("input", showCount);
  showCount();
}
