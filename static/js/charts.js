// Fits each chart to its place, and shows its values on hover, on touch and by the arrow keys.
// The server draws the chart, and marks its parts: see flowlab/charts/svg.py.
"use strict";

{
  const FULL_WIDTH = 640;
  const NARROW = 480;
  const ROW = 16;
  const numbers = (text) => text.match(/-?[\d.]+/g).map(Number);
  const charts = new WeakMap();

  // The function that gives each x its new place. Text and marks move, but keep their size.
  const stretching = (chart, width, shift) => {
    const [left, right] = chart.stretch;
    const factor = (right - left + width - chart.width + shift) / (right - left);
    return (x) => Math.min(x, left) - shift + (Math.min(Math.max(x, left), right) - left) * factor + Math.max(x - right, 0);
  };

  const move = (part, drawn, place) => {
    const set = (name, change) => drawn.hasAttribute(name) && part.setAttribute(name, change(drawn.getAttribute(name)));
    if (drawn.matches("[data-window]")) {
      // Another script moves what is inside, so the group is stretched as a whole.
      const [left, right] = numbers(drawn.ownerSVGElement.dataset.stretch);
      const factor = (place(right) - place(left)) / (right - left);
      part.setAttribute("transform", `matrix(${factor} 0 0 1 ${place(left) - factor * left} 0)`);
      part.style.setProperty("--stretch", factor);
      return;
    }
    if (drawn.matches("[transform], [data-legend]")) return;
    for (const name of ["x", "x1", "x2", "cx"]) set(name, (x) => place(Number(x)));
    set("width", (width) => place(Number(drawn.getAttribute("x")) + Number(width)) - part.getAttribute("x"));
    set("points", (points) => points.replace(/(-?[\d.]+),/g, (_all, x) => `${place(Number(x))},`));
    set("d", (path) => path.replace(/M(-?[\d.]+)/g, (_all, x) => `M${place(Number(x))}`));
    set("font-size", (size) => size);
    [...drawn.children].forEach((child, index) => move(part.children[index], child, place));
  };

  // In a narrow place each bar's label goes above it. Returns the height that this adds.
  const layOutBars = (bars, narrow) => {
    bars.forEach((bar, index) => {
      const label = bar.firstElementChild;
      bar.setAttribute("transform", `translate(0 ${narrow ? ROW * (index + 1) : 0})`);
      label.setAttribute("text-anchor", narrow ? "start" : "end");
      label.setAttribute("dy", narrow ? -ROW : 0);
      if (narrow) label.setAttribute("x", 4);
    });
    return narrow ? ROW * bars.length : 0;
  };

  // Returns the height that the new rows add.
  const layOutLegend = (legend, left, width) => {
    if (!legend) return 0;
    const [top, lastRow] = numbers(legend.dataset.legend);
    let [x, y] = [left, top];
    for (const entry of legend.children) {
      const label = entry.lastElementChild;
      label.setAttribute("font-size", 11);
      const size = 24 + label.getComputedTextLength();
      if (x + size > width && x > left) [x, y] = [left, y + ROW];
      if (x + size > width) label.setAttribute("font-size", (11 * (width - x - 24)) / (size - 24));
      entry.setAttribute("transform", `translate(${x} ${y})`);
      x += size + 16;
    }
    return y - lastRow;
  };

  const keepTextInside = (svg, width) => {
    for (const text of svg.querySelectorAll(":scope > text[text-anchor=middle]")) {
      const length = text.getComputedTextLength();
      if (length > width) text.setAttribute("font-size", (text.getAttribute("font-size") * width) / length);
      const half = Math.min(length, width) / 2;
      text.setAttribute("x", Math.min(Math.max(text.getAttribute("x"), half), width - half));
    }
  };

  const thinOutTicks = (ticks) => {
    const boxes = ticks.map((tick) => tick.getBBox());
    const overlap = (step) => boxes.some((box, n) => n % step === 0 && box.x + box.width + 6 > boxes[n + step]?.x);
    let step = 1;
    while (overlap(step)) step++;
    ticks.forEach((tick, n) => tick.setAttribute("visibility", n % step ? "hidden" : "visible"));
  };

  const fit = (svg) => {
    const chart = charts.get(svg);
    const room = svg.getBoundingClientRect().width;
    if (room < 160) return;
    const width = room / (chart.width < FULL_WIDTH ? 1 : 12 / 11);
    const bars = [...svg.querySelectorAll("[data-bar]")];
    const narrow = width < NARROW;
    const place = stretching(chart, width, bars.length && narrow ? chart.stretch[0] - 1 : 0);
    [...chart.drawn.children].forEach((drawn, index) => move(svg.children[index], drawn, place));
    const legend = svg.querySelector("[data-legend]");
    const added = layOutBars(bars, narrow) + layOutLegend(legend, narrow ? 4 : chart.stretch[0], width);
    if (bars.length) svg.firstElementChild.setAttribute("visibility", narrow ? "hidden" : "visible");
    svg.setAttribute("viewBox", `0 0 ${width} ${chart.height + added}`);
    keepTextInside(svg, width);
    thinOutTicks([...svg.querySelectorAll("[data-tick]")]);
    chart.placeOf = ([x, y], index) => new DOMPoint(place(x), y + (bars.length && narrow ? ROW * (index + 1) : 0));
    chart.hasBars = bars.length > 0;
  };

  const showValues = (svg, chart) => {
    const series = [...svg.querySelectorAll("[data-readings]")].map((each) => JSON.parse(each.dataset.readings));
    if (!series.length) return;
    const tip = Object.assign(document.createElement("div"), { className: "chart-tip", role: "status" });
    const ring = document.createElementNS(svg.namespaceURI, "circle");
    for (const [name, value] of Object.entries({ r: 6, fill: "none", stroke: "currentColor", "stroke-width": 2 })) {
      ring.setAttribute(name, value);
    }
    svg.after(tip);
    svg.tabIndex = 0;
    let [line, index] = [0, 0];

    const hide = () => {
      tip.textContent = "";
      ring.remove();
    };
    const show = () => {
      if (!chart.placeOf) return;
      const { label, names, points } = series[line];
      const values = points[index].slice(2).map((value, n) => (names[n] ? `${names[n]}: ${value}` : value));
      tip.textContent = [label, ...values].filter(Boolean).join("\n");
      const at = chart.placeOf(points[index], index);
      ring.setAttribute("cx", at.x);
      ring.setAttribute("cy", at.y);
      svg.append(ring);
      const [{ x, y }, box] = [at.matrixTransform(svg.getScreenCTM()), svg.parentNode.getBoundingClientRect()];
      const above = y - box.top - tip.offsetHeight - 12;
      tip.style.left = `${Math.max(Math.min(x - box.left - tip.offsetWidth / 2, box.width - tip.offsetWidth), 0)}px`;
      tip.style.top = `${above < 0 ? y - box.top + 12 : above}px`;
    };
    const showNearest = (event) => {
      if (!chart.placeOf || event.target.closest("[data-edge]")) return hide();
      const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      let least = Infinity;
      series.forEach(({ points }, lineNumber) =>
        points.forEach((point, pointNumber) => {
          const { x, y } = chart.placeOf(point, pointNumber);
          const distance = Math.hypot(chart.hasBars ? 0 : x - pointer.x, y - pointer.y);
          // Of two points in one place, the one that is drawn on top is shown.
          if (distance <= least) [least, line, index] = [distance, lineNumber, pointNumber];
        }),
      );
      show();
    };
    const step = (event) => {
      if (event.key === "Escape") return hide();
      const across = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
      const down = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if ((!across && !down) || event.altKey) return;
      event.preventDefault();
      if (down && series.length > 1) line = (line + down + series.length) % series.length;
      else index += (across ?? down) * (event.shiftKey ? 10 : 1);
      index = Math.min(Math.max(index, 0), series[line].points.length - 1);
      show();
    };

    svg.addEventListener("pointermove", showNearest);
    svg.addEventListener("pointerdown", showNearest);
    // A finger leaves the chart as it is lifted, which is when its value can be read.
    svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
    svg.addEventListener("pointercancel", hide);
    svg.addEventListener("focus", () => svg.matches(":focus-visible") && show());
    svg.addEventListener("blur", hide);
    svg.addEventListener("keydown", step);
  };

  // Fitting changes the chart's height, which the observer must not see in the same frame.
  const resized = new ResizeObserver((entries) => {
    for (const { target } of entries) requestAnimationFrame(() => fit(target));
  });
  const takeNewCharts = () => {
    for (const svg of document.querySelectorAll(".chart svg[data-stretch]")) {
      if (charts.has(svg)) continue;
      const [, , width, height] = numbers(svg.getAttribute("viewBox"));
      const chart = { width, height, stretch: numbers(svg.dataset.stretch), drawn: svg.cloneNode(true) };
      charts.set(svg, chart);
      fit(svg);
      showValues(svg, chart);
      resized.observe(svg);
      document.fonts.ready.then(() => fit(svg));
    }
  };
  takeNewCharts();
  document.addEventListener("htmx:afterSettle", takeNewCharts);
}
