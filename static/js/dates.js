// Gives each date field a calendar. The field itself is text, in the page's own form of dates.
"use strict";

document.addEventListener("click", (event) => {
  const group = event.target.closest(".date-button")?.parentNode;
  if (!group) return;
  const [field, pattern, calendar] = group.querySelectorAll("input");
  const order = pattern.value.match(/DD|MM|YYYY/g);
  const typed = field.value.match(/\d+/g) ?? [];
  const part = (name) => (typed[order.indexOf(name)] ?? "").padStart(2, "0");
  const time = typed.length > 4 ? typed.slice(3, 6).map((each) => each.padStart(2, "0")).join(":") : "00:00";
  const day = `${part("YYYY")}-${part("MM")}-${part("DD")}`;
  calendar.value = typed.length < 3 ? "" : calendar.type === "date" ? day : `${day}T${time}`;
  calendar.onchange = () => {
    const [year, month, date, clock = ""] = calendar.value.split(/[-T]/);
    const written = pattern.value.replace("YYYY", year).replace("MM", month).replace("DD", date);
    field.value = calendar.value && `${written} ${clock}`.trim();
    for (const name of ["input", "change"]) field.dispatchEvent(new Event(name, { bubbles: true }));
  };
  calendar.showPicker();
});
