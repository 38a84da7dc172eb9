// Keeps each window in the chart and its two fields in step, whichever of them is moved.
"use strict";

for (const group of document.querySelectorAll("[data-window]")) {
  const [first, last, left, right] = group.dataset.scale.split(" ").map(Number);
  const step = 10 ** Math.floor(Math.log10((last - first) / 100));
  const decimals = Math.max(0, -Math.round(Math.log10(step)));
  const shade = group.querySelector("rect");
  const ends = ["start", "end"].map((name) => ({
    grip: group.querySelector(`[data-edge=${name}]`),
    field: document.querySelector(`[name=${group.dataset.window}-${name}_s]`),
  }));

  const timeOf = (end) => {
    const time = Number((end.field.value || end.field.placeholder || "none").replace(",", "."));
    return Number.isFinite(time) ? time : end === ends[0] ? first : last;
  };
  const within = (time) => Math.min(Math.max(time, first), last);

  const draw = () => {
    const at = ends.map((end) => left + ((within(timeOf(end)) - first) / (last - first)) * (right - left));
    ends.forEach((end, index) => end.grip.setAttribute("transform", `translate(${at[index]})`));
    shade.setAttribute("x", at[0]);
    shade.setAttribute("width", Math.max(at[1] - at[0], 0));
    if (ends.some((end) => end.field.value)) shade.setAttribute("fill-opacity", "0.12");
  };

  const move = (end, time) => {
    const other = ends.find((each) => each !== end);
    const apart = end === ends[0] ? Math.min(time, timeOf(other) - step) : Math.max(time, timeOf(other) + step);
    // Three decimals could be read as a group of thousands.
    const write = (each, value) => (each.field.value = value.toFixed(decimals === 3 ? 4 : decimals));
    if (!other.field.value && !other.field.placeholder) write(other, timeOf(other));
    write(end, within(apart));
    draw();
  };

  for (const end of ends) {
    end.field.addEventListener("input", draw);
    end.field.addEventListener("keydown", (event) => {
      const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!sign) return;
      event.preventDefault();
      move(end, timeOf(end) + sign * step * (event.shiftKey ? 10 : 1));
    });
    end.grip.addEventListener("pointerdown", (event) => end.grip.setPointerCapture(event.pointerId));
    end.grip.addEventListener("pointermove", (event) => {
      if (!end.grip.hasPointerCapture(event.pointerId)) return;
      const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(group.getScreenCTM().inverse());
      move(end, first + ((x - left) / (right - left)) * (last - first));
    });
  }
  draw();
}
