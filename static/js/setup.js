// The first page offers the browser's time zone, if the list has it.
"use strict";

for (const list of document.querySelectorAll("[data-time-zone]")) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (!list.value && [...list.options].some((option) => option.value === zone)) list.value = zone;
}
