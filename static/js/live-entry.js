// Puts captured readings into a form. The server decides what goes where, and checks it again at the save.

// With this header, an expired login is told to the script, and its request is not kept as a form.
export const HEADERS = { "HX-Request": "true" };

const KEPT = "hands-free";
const KEPT_MS = 120_000;
const WAIT_FOR_NEWER_MS = 2000;
const REST_S = { expected: 0.5, unknown: 3 };

export function joinForm(root) {
  const form = root.closest("form");
  const part = (name) => root.querySelector(`[data-${name}]`);
  const inputs = (name) => form.querySelectorAll(`[name="${CSS.escape(name)}"]`);
  const notes = form.elements.captured;
  const ticket = form.elements.capture_ticket;
  const reason = form.querySelector("[data-reason]");

  let page = { keys: [], record: [] }; // The server's last answer.
  let live = null; // The last values, with the time at which they came.
  let seen = ""; // What the server last looked at.
  let pressed = null; // A key that waits for a value newer than itself.
  let scale = {}; // How the scale has moved since hands-free began to wait for it.
  let queue = Promise.resolve();
  let waiting = 0;
  let waitsForKeys = false; // The key was pressed before the server had said what it can take.
  let leaving = false;
  const takenTexts = new WeakMap();

  function body(action, more) {
    const fields = [...new FormData(form)].filter(([, value]) => typeof value === "string");
    const older = root.querySelector("[data-fold=fillings][open]") && "yes";
    const own = Object.entries({ action, older, ...more }).map(([name, value]) => [`capture_${name}`, value ?? ""]);
    return new URLSearchParams([...fields, ...own]);
  }

  // One request at a time, so that each sees the form as the one before it left it.
  function ask(action, more = {}) {
    waiting += 1;
    queue = queue.then(async () => {
      try {
        if (leaving) return;
        const options = { method: "POST", headers: HEADERS, body: body(action, more), signal: AbortSignal.timeout(20_000) };
        const response = await fetch(location.href, options);
        if (!response.ok) throw new Error(response.statusText);
        apply(await response.json(), action);
      } catch {
        seen = "";
        if (!["look", "resume"].includes(action)) say(root.dataset.noAction, true);
      } finally {
        waiting -= 1;
        if (waitsForKeys && !waiting) {
          waitsForKeys = false;
          pressKey();
        }
      }
    });
  }

  function say(text, failed, links = []) {
    part("message").textContent = text;
    for (const { label, url } of links) {
      const link = Object.assign(document.createElement("a"), { href: url, target: "_blank", textContent: label });
      part("message").append(" ", link);
    }
    part("message").classList.toggle("failed", Boolean(failed));
  }

  function apply(answer, action) {
    if (leaving) return;
    if (answer.message || action !== "look") say(answer.message, answer.failed, answer.links);
    if (!answer.keys) return;
    page = answer;
    notes.value = answer.captured;
    ticket.value = answer.ticket;
    answer.fill.forEach(fill);
    mark();
    showMore(answer.more);
    scale = {};
    part("hands-free")?.setAttribute("aria-pressed", Boolean(answer.ticket));
    if (answer.taken) focusAfter(answer.taken);
    if (answer.focus) inputs(answer.focus)[0]?.focus();
    labelKey();
    if (answer.save) form.requestSubmit(form.querySelector("[data-save], .submit button"));
    else if (answer.again || (action === "take" && answer.ticket)) seen = "";
  }

  function fill({ input, row, texts }) {
    const cells = [...inputs(input)];
    texts.forEach((text, offset) => {
      const index = (row ?? 0) + offset;
      // The grid adds a row each time that its last one is written in.
      while (row !== null && cells.length && !cells[index]) {
        cells.at(-1).dispatchEvent(new Event("input", { bubbles: true }));
        cells.push(cells.at(-1).closest("tr").nextElementSibling.querySelector(`[name="${CSS.escape(input)}"]`));
      }
      const cell = cells[index];
      if (!cell || cell.type === "radio") return;
      cell.value = text;
      takenTexts.set(cell, text);
      cell.closest("details")?.setAttribute("open", "");
      cell.dispatchEvent(new Event(cell.tagName === "SELECT" ? "change" : "input", { bubbles: true }));
    });
  }

  function mark() {
    for (const cell of form.querySelectorAll(".captured")) cell.classList.remove("captured", "changed");
    for (const note of JSON.parse(notes.value || "[]")) {
      const first = note.row ?? 0;
      for (const cell of [...inputs(note.input)].slice(first, first + note.count)) {
        if (!takenTexts.has(cell)) takenTexts.set(cell, cell.value);
        cell.classList.add("captured");
        cell.classList.toggle("changed", cell.value !== takenTexts.get(cell));
      }
    }
    if (form.querySelector(".captured.changed")) reason.hidden = false;
  }

  function showMore(html) {
    const more = part("more");
    if (html === null || html === more.shown) return;
    const wasOpen = more.querySelector("[data-fold=channels][open]");
    more.innerHTML = more.shown = html;
    if (wasOpen && !ticket.value) more.querySelector("[data-fold=channels]")?.setAttribute("open", "");
  }

  // The field with the cursor if the key can take it, and else the first empty one: the reference's first.
  function target() {
    const usable = page.keys.filter((key) => inputs(key.input)[0]?.closest("[hidden]") === null);
    const place = (key, cell) => ({ ...key, row: key.in_table ? [...inputs(key.input)].indexOf(cell) : null });
    const focused = usable.find((key) => key.input === document.activeElement.name);
    const lacking = (key) => [...inputs(key.input)].find((cell) => !cell.value.trim());
    const ofReference = usable.find((key) => key.is_reference && lacking(key));
    // The cursor may wait in a meter's field while the tare and the gross are taken.
    if (focused && (focused.is_reference || !ofReference)) return place(focused, document.activeElement);
    const key = ofReference ?? usable.find(lacking);
    return key && place(key, lacking(key));
  }

  function labelKey() {
    part("take").hidden = !page.keys.length;
    part("key-label").textContent = target()?.label ?? part("key-label").dataset.idle;
  }

  // The cursor leaves the reading, so that the next key does not take it again.
  function focusAfter({ input, row }) {
    if (row !== null) return inputs(input)[row + 1]?.focus();
    const lacking = page.needed.map((name) => inputs(name)[0]).find((each) => each?.offsetParent && !each.value);
    (lacking ?? form.querySelector("[data-save], .submit button")).focus();
  }

  function pressKey() {
    // The answer that is on its way may bring the keys, as just after the page has loaded.
    if (waiting && !page.keys.length) return void (waitsForKeys = true);
    if (pressed || waiting > 1) return;
    const key = target();
    if (!key) return say(root.dataset.nothing, true);
    if (!live) return say(root.dataset.noAction, true);
    // The server's time at this moment. What the scale said before it may be out of date.
    pressed = { ...key, after: live.now + (performance.now() - live.came) / 1000 };
    pressed.timer = setTimeout(sendKey, WAIT_FOR_NEWER_MS);
    if (!["at-rest", "moving"].includes(channel(key.channel)?.state)) sendKey();
  }

  function sendKey() {
    const { input, row, after, timer, channel: name } = pressed;
    clearTimeout(timer);
    pressed = null;
    // A thermometer may answer only every few seconds, and its value changes slowly.
    ask("take", { input, row, after: channel(name)?.state === "live" ? 0 : after });
  }

  const channel = (name) => live?.channels.find((each) => each.name === name);

  function watchScale(rest) {
    const { state, value, at } = channel(rest.channel) ?? {};
    if (state === "moving") scale.moved = true;
    const near = rest.expected === null || Math.abs(value - rest.expected) <= rest.within;
    if (state !== "at-rest" || !near || (rest.must_move && !scale.moved)) return (scale.since = null);
    scale.since ??= at;
    if (at - scale.since < (rest.expected === null && rest.must_move ? REST_S.unknown : REST_S.expected)) return;
    ask("take", { input: rest.input, row: rest.row, after: scale.since });
  }

  function hear(values) {
    live = { ...values, came: performance.now() };
    if (pressed && channel(pressed.channel)?.at >= pressed.after) sendKey();
    if (waiting) return;
    const names = values.channels.map((each) => `${each.name} ${each.state === "refused"}`);
    const now = [values.last_filling, values.right_since, ...names].join();
    if (now !== seen) {
      seen = now;
      ask("look");
    } else if (page.rest && ticket.value) watchScale(page.rest);
  }

  document.addEventListener("keydown", (event) => {
    if (event.key !== "F2") return;
    event.preventDefault();
    if (!event.repeat) pressKey();
  });
  // A tap must leave the cursor where it is, as the cursor says what to take.
  part("take").addEventListener("mousedown", (event) => event.preventDefault());
  part("take").addEventListener("click", pressKey);
  part("hands-free")?.addEventListener("click", () => ask(ticket.value ? "stop" : "start"));
  root.addEventListener("click", (event) => {
    const { action, filling } = event.target.closest("[data-action]")?.dataset ?? {};
    if (action) ask(action, { filling });
  });
  root.addEventListener("toggle", ({ target }) => {
    if (target.open && !target.querySelector(".live-offer")) seen = "";
  }, true);
  form.addEventListener("focusin", labelKey);
  form.addEventListener("input", (event) => event.isTrusted && (mark(), labelKey()));
  form.addEventListener("change", (event) => {
    const { device } = event.target.dataset;
    if (device) ask("connect", { device, channel: event.target.value });
    else if (event.isTrusted && (event.target.type !== "text" || page.rest)) seen = "";
  });

  // Hands-free lives through a save, and ends when the page is left in any other way.
  document.addEventListener("submit", (event) => {
    if (event.defaultPrevented) return;
    leaving = true;
    setTimeout(() => (leaving = false), 30_000);
    if (ticket.value) sessionStorage.setItem(KEPT, JSON.stringify([ticket.value, Date.now()]));
  });
  window.addEventListener("pagehide", () => {
    if (!ticket.value || leaving) return;
    const own = { csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value, capture_ticket: ticket.value };
    const stop = new URLSearchParams({ ...own, capture_action: "stop" });
    fetch(location.href, { method: "POST", headers: HEADERS, body: stop, keepalive: true }).catch(() => {});
  });
  window.addEventListener("pageshow", (event) => event.persisted && location.reload());

  const [kept, keptAt] = JSON.parse(sessionStorage.getItem(KEPT) ?? "[]");
  sessionStorage.removeItem(KEPT);
  ticket.value = Date.now() - keptAt < KEPT_MS ? kept : "";
  if (ticket.value) ask("refused" in root.dataset ? "stop" : "resume");
  mark();

  return {
    hear,
    lose: () => ((live = null), (scale = {})),
    isHandsFree: () => Boolean(ticket.value),
    query: () => new URLSearchParams([["ticket", ticket.value], ...page.record.map((name) => ["record", name])]),
  };
}
