// Polls the API once a second and keeps one card for each stream.
import { get, sleep, urlOf } from "./api.js";
import { Card } from "./card.js";

const byId = id => document.getElementById(id);
const cards = new Map();
let lastSample = 0;

// The view lives in the address, so that a wall display can be given a bookmark.
const saved = new URLSearchParams(location.hash.slice(1));
const view = {
  marks: saved.has("marks"),
  span: [60, 300, 900].find(seconds => seconds === Number(saved.get("span"))) ?? 60,
  filter: saved.get("filter") ?? "",
  enlarged: saved.get("stream"),
};

function changeView(change) {
  Object.assign(view, change);
  const entries = { marks: view.marks && "1", span: view.span !== 60 && view.span, filter: view.filter, stream: view.enlarged };
  history.replaceState(null, "", `#${new URLSearchParams(Object.entries(entries).filter(([, value]) => value))}`);
  byId("marks").checked = view.marks;
  byId("span").value = view.span;
  byId("filter").value = view.filter;
  cards.forEach(card => card.render());
}

function showNotice(text) {
  byId("notice").textContent = text ?? "";
  byId("notice").hidden = !text;
}

function update(service) {
  const names = new Set(service.streams.map(stream => stream.name));
  for (const [name, card] of cards) {
    if (!names.has(name)) {
      card.remove();
      cards.delete(name);
    }
  }

  const list = byId("streams");
  service.streams.forEach((stream, index) => {
    if (!cards.has(stream.name)) {
      const card = new Card(stream.name, view, () => {
        changeView({ enlarged: view.enlarged === stream.name ? null : stream.name });
        card.element.scrollIntoView({ block: "nearest" });
      });
      cards.set(stream.name, card);
      list.insertBefore(card.element, list.children[index] ?? null);
    }

    cards.get(stream.name).update(stream, { isAlone: names.size === 1 });
  });
  lastSample = Math.max(0, ...[...cards.values()].map(card => card.lastSample));

  const running = service.streams.filter(stream => stream.state === "running").length;
  const troubled = [...cards.values()].filter(card => card.needsAttention).length;
  const attention = troubled ? ` · ${troubled} ${troubled === 1 ? "needs" : "need"} attention` : "";
  byId("summary").textContent = `${running} of ${names.size} running${attention}`;
  document.title = troubled ? `(${troubled}) StreamConceal` : "StreamConceal";
  byId("about").textContent = `Version ${service.programVersion} · ${service.vectorPath} · shard ${service.shard}`;
  byId("empty").textContent = "No streams here. Add one under “Streams” in the configuration file, and it appears by itself.";
  byId("empty").hidden = names.size > 0;
  showNotice(service.configurationErrors.length
    ? ["The changed configuration was refused, and the earlier one still runs:", ...service.configurationErrors].join("\n")
    : null);
}

byId("controls").addEventListener("submit", event => event.preventDefault());
byId("controls").addEventListener("input", () =>
  changeView({ marks: byId("marks").checked, span: Number(byId("span").value), filter: byId("filter").value }));
addEventListener("resize", () => cards.forEach(card => card.render()));
addEventListener("keydown", event => {
  if (event.key === "Escape") {
    changeView({ enlarged: null });
  } else if (event.key === "m" && event.target !== byId("filter") && !event.ctrlKey && !event.metaKey) {
    changeView({ marks: !view.marks });
  }
});
changeView({});

for (let lostAt = null; ; await sleep(1000)) {
  let service;
  try {
    const response = await get(urlOf(`api/streams?since=${lastSample}`));
    if (!response.ok) {
      throw new Error(`HTTP ${response.status}`);
    }

    service = await response.json();
    lostAt = null;
  } catch (error) {
    lostAt ??= new Date();
    document.title = "(offline) StreamConceal";
    byId("summary").textContent = "Offline";
    showNotice(`No answer from the service since ${lostAt.toLocaleTimeString()} (${error.message}). Still trying.`);
  }

  document.body.classList.toggle("offline", !service);
  if (service) {
    update(service);
  }
}
