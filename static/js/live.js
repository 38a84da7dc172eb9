// Shows a capture station's live values. It asks again and again, so that no request holds a thread.
import { HEADERS, joinForm } from "./live-entry.js";

const PAUSE_MS = 150;
const SLOW_PAUSE_MS = 1000;
const PATIENCE_MS = 2500;
const LOGIN_EXPIRED = 286;

const root = document.querySelector("[data-live]");
const tiles = root.querySelector("[data-tiles]");
const entry = root.closest("form") && joinForm(root);

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function show(values) {
  while (tiles.children.length > values.channels.length) tiles.lastElementChild.remove();
  values.channels.forEach((channel, index) => {
    if (!tiles.children[index]) tiles.append(root.querySelector("[data-tile]").content.cloneNode(true));
    const tile = tiles.children[index];
    Object.assign(tile.dataset, { channel: channel.name, state: channel.state });
    tile.title = channel.instrument ?? "";
    for (const part of tile.querySelectorAll("[data-part]")) write(part, channel[part.dataset.part]);
  });
  write(root.querySelector("[data-status]"), values.status);
  const faults = values.connected ? values.channels.map((channel) => channel.fault) : [];
  write(root.querySelector("[data-faults]"), faults.filter(Boolean).join("\n"));
  const isRefused = values.connected && values.channels.some((channel) => channel.state === "refused");
  root.querySelector("[data-mend]").hidden = !isRefused;
}

// A number that stayed on the page would look like a present one.
function showNothing(reason) {
  entry?.lose();
  for (const tile of tiles.children) {
    tile.dataset.state = "stale";
    for (const part of tile.querySelectorAll("[data-part]:not([data-part=name])")) write(part, "–");
  }
  write(root.querySelector("[data-status]"), reason);
}

async function poll() {
  try {
    const address = `${root.dataset.live}?${entry?.query() ?? ""}`;
    const response = await fetch(address, { headers: HEADERS, signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.status === LOGIN_EXPIRED && document.getElementById("login-expired").hidden) {
      document.dispatchEvent(new Event("login-expired"));
    }
    const values = await response.json();
    if (!response.ok) return showNothing(values.detail);
    show(values);
    entry?.hear(values);
    return values.connected;
  } catch {
    showNothing(root.dataset.noServer);
  }
}

document.addEventListener("visibilitychange", () => showNothing(""));

for (;;) {
  const wanted = !document.hidden || entry?.isHandsFree();
  const connected = wanted && (await poll());
  await new Promise((done) => setTimeout(done, connected || !wanted ? PAUSE_MS : SLOW_PAUSE_MS));
}
