// Polls the API once a second and keeps one card for each stream.
import { get, sleep, urlOf, useToken } from "./api.js";
import { Card } from "./card.js";

const byId = id => document.getElementById(id);
const cards = new Map();
const view = { isSignedOut: false };
let lastSample = 0;
let hasAnswered = false;

// The view lives in the address, so that a wall display can be given a bookmark. "#gate" is short for "#stream=gate".
function readAddress() {
  const saved = new URLSearchParams(location.hash.slice(1));
  Object.assign(view, {
    marks: saved.has("marks"),
    span: [60, 300, 900].find(seconds => seconds === Number(saved.get("span"))) ?? 60,
    filter: saved.get("filter") ?? "",
    enlarged: saved.get("stream") ?? [...saved].find(([key, value]) => key !== "marks" && !value)?.[0] ?? null,
  });
  render();
}

function changeView(change) {
  const isNewPage = "enlarged" in change && change.enlarged !== view.enlarged;
  Object.assign(view, change);
  const entries = { marks: view.marks && "1", span: view.span !== 60 && view.span, filter: view.filter, stream: view.enlarged };
  const address = `#${new URLSearchParams(Object.entries(entries).filter(([, value]) => value))}`;
  history[isNewPage ? "pushState" : "replaceState"](null, "", address);
  render();
}

function render() {
  byId("marks").checked = view.marks;
  byId("span").value = view.span;
  byId("filter").value = view.filter;
  const before = document.querySelector(".enlarged");
  cards.forEach(card => card.render());
  renderHint();
  const after = document.querySelector(".enlarged");
  if (after !== before) {
    (after ?? before).scrollIntoView({ block: "start" });
  }
}

function renderHint() {
  const isKnown = [...cards.keys()].some(name => name.toLowerCase() === view.enlarged?.toLowerCase());
  const hint = cards.size === 0 ? "No streams here. Add one under “Streams” in the configuration file, and it appears by itself."
    : [...cards.values()].every(card => card.element.hidden) ? `No stream's name contains “${view.filter}”.`
    : view.enlarged && !isKnown ? `There is no stream named “${view.enlarged}”.`
    : null;
  show("empty", hasAnswered && hint);
}

function show(id, text) {
  byId(id).textContent = text || "";
  byId(id).hidden = !text;
}

function update(service) {
  const streams = new Map(service.streams.map(stream => [stream.name, stream]));
  for (const [name, card] of cards) {
    if (!streams.has(name) || !card.isFor(streams.get(name))) {
      card.remove();
      cards.delete(name);
    }
  }

  const list = byId("streams");
  service.streams.forEach((stream, index) => {
    if (!cards.has(stream.name)) {
      const toggle = () => changeView({ enlarged: view.enlarged?.toLowerCase() === stream.name.toLowerCase() ? null : stream.name });
      cards.set(stream.name, new Card(stream, view, toggle));
      list.insertBefore(cards.get(stream.name).element, list.children[index] ?? null);
    }

    cards.get(stream.name).update(stream, { isAlone: streams.size === 1 });
  });
  lastSample = Math.max(0, ...[...cards.values()].map(card => card.lastSample));
  hasAnswered = true;

  const running = service.streams.filter(stream => stream.state === "running").length;
  const troubled = [...cards.values()].filter(card => card.needsAttention).length;
  const attention = troubled ? ` · ${troubled} ${troubled === 1 ? "needs" : "need"} attention` : "";
  byId("summary").textContent = `${running} of ${streams.size} running${attention}`;
  document.title = troubled ? `(${troubled}) StreamConceal` : "StreamConceal";
  byId("about").textContent = `Version ${service.programVersion} · ${service.vectorPath} · shard ${service.shard}`;
  renderHint();
  show("notice", service.configurationErrors.length
    && ["The changed configuration was refused, and the earlier one still runs:", ...service.configurationErrors].join("\n"));
}

// Nothing is requested until the form is sent.
async function signIn() {
  const [form, field] = [byId("sign-in"), byId("token")];
  document.title = "(signed out) StreamConceal";
  byId("summary").textContent = "Signed out";
  show("notice", field.value && "That is not the token.");
  form.hidden = false;
  changeView({ isSignedOut: true });
  field.select();
  await new Promise(resolve => form.addEventListener("submit", resolve, { once: true }));
  useToken(field.value.trim());
}

document.querySelectorAll("form").forEach(form => form.addEventListener("submit", event => event.preventDefault()));
byId("controls").addEventListener("input", () =>
  changeView({ marks: byId("marks").checked, span: Number(byId("span").value), filter: byId("filter").value }));
addEventListener("hashchange", readAddress);
addEventListener("resize", render);
document.addEventListener("visibilitychange", render);
addEventListener("keydown", event => {
  if (event.key === "Escape") {
    changeView({ enlarged: null });
  } else if (event.key === "m" && !event.target.matches("#filter, #token") && !event.ctrlKey && !event.metaKey) {
    changeView({ marks: !view.marks });
  }
});
readAddress();

for (let lostAt = null; ;) {
  const service = await get(urlOf(`api/streams?since=${lastSample}`)).then(response => response.json()).catch(error => error);
  document.body.classList.toggle("offline", service instanceof Error);
  if (service.status === 401) {
    await signIn();
    continue;
  }

  if (service instanceof Error) {
    lostAt ??= new Date();
    document.title = "(offline) StreamConceal";
    byId("summary").textContent = "Offline";
    show("notice", `No answer from the service since ${lostAt.toLocaleTimeString()} (${service.message}). Still trying.`);
  } else {
    [lostAt, view.isSignedOut, byId("sign-in").hidden, byId("token").value] = [null, false, true, ""];
    update(service);
  }

  await sleep(1000);
}
