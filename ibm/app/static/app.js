// The page's part: send what is typed and pressed, and show what the server says of each field.
// The server holds the form, so nothing here needs to outlive the page.
"use strict";

const PAUSE_MS = 250; // in typing, before a field is sent
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);

// Sending

const unsent = new Map();
let pause;
let sent = 0;

function send(action = {}) {
  clearTimeout(pause);
  if (!unsent.size && !action.name) return;
  const event = { number: ++sent, edits: [...unsent], ...action };
  unsent.clear();
  document.body.dataset.state = "working";
  if (action.name !== "look") tell("");
  Shiny.setInputValue("event", event, { priority: "event" });
}

document.addEventListener("input", ({ target }) => {
  if (!target.dataset.field) return;
  const ticked = target.checked ? "yes" : "no";
  unsent.set(target.dataset.field, target.type === "checkbox" ? ticked : target.value);
  document.body.dataset.state = "working";
  clearTimeout(pause);
  pause = setTimeout(send, target.type === "text" ? PAUSE_MS : 0);
});
document.addEventListener("focusout", () => send());
window.addEventListener("pagehide", () => send());

document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-action], [data-show], [data-go], [data-pick], [data-download]");
  if (!target || target.getAttribute("aria-disabled") === "true") return;
  const { action, value, show, go, pick, download } = target.dataset;
  event.preventDefault();
  if (action) send({ name: action, value: value ?? byId(target.dataset.valueOf)?.value ?? "" });
  show?.split(" ").forEach((name) => showTab(name, target.role !== "tab"));
  if (go) goTo(go);
  if (pick) byId("upload").click();
  if (download) save(target, download);
});

// Tabs, which the arrow keys move along

function showTab(name, focus = false) {
  const tab = byId(`tab-${name}`);
  for (const other of all("[role=tab]", tab.parentElement)) {
    other.setAttribute("aria-selected", other === tab);
    other.tabIndex = other === tab ? 0 : -1;
    byId(other.getAttribute("aria-controls")).hidden = other !== tab;
  }
  sessionStorage.setItem(tab.parentElement.id, name);
  if (focus) tab.focus();
}

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.dataset.field) send();
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step || event.target.role !== "tab") return;
  const tabs = all("[role=tab]:not([hidden])", event.target.parentElement);
  showTab(tabs.at((tabs.indexOf(event.target) + step) % tabs.length).dataset.show, true);
});

function goTo(id) {
  const element = byId(id);
  if (!element) return;
  const panel = element.closest("[role=tabpanel]");
  if (panel) showTab(panel.id.replace("panel-", ""));
  element.closest("details")?.setAttribute("open", "");
  element.focus();
}

// Files in and out

function tell(text) {
  byId("notice").textContent = text;
}

async function upload(file) {
  const most = Number(byId("upload").dataset.maxBytes);
  if (file.size > most) return tell(`${file.name} is larger than the ${most / 1e6} MB that a file may be.`);
  tell("");
  document.body.dataset.state = "working";
  try {
    const response = await fetch(`upload?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file });
    if (!response.ok) tell(await response.text());
  } catch {
    tell(`${file.name} could not be read. If it is open in Excel, close it and try again.`);
  }
  send({ name: "look" });
}

document.addEventListener("change", async ({ target }) => {
  if (target.id !== "upload" || !target.files.length) return;
  await upload(target.files[0]);
  target.value = ""; // so that the same file can be chosen again, once it is mended
});

for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type !== "drop") return;
    if (status?.screen === "work" && !confirm("Start again from this file?")) return;
    if (event.dataTransfer.files.length > 1) return tell("Drop one file at a time.");
    upload(event.dataTransfer.files[0]);
  });
}

async function save(button, name) {
  button.setAttribute("aria-busy", "true");
  tell("");
  send();
  while (status.number !== sent && byId("stopped").hidden) await new Promise((go) => setTimeout(go, 50));
  try {
    const response = await fetch(`download/${encodeURIComponent(name)}`);
    const file = response.headers.get("Content-Disposition");
    if (!file) return tell(await response.text());
    const link = document.createElement("a");
    link.href = URL.createObjectURL(await response.blob());
    link.download = decodeURIComponent(file.split("''")[1]);
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  } catch {
    tell("The file could not be fetched. Is the app still running?");
  } finally {
    button.removeAttribute("aria-busy");
  }
}

// What the server says

let status = null;

function showStatus() {
  if (!status) return;
  const caughtUp = status.number === sent && !unsent.size;
  document.body.dataset.state = caughtUp ? status.state : "working";
  document.body.dataset.screen = status.screen;
  document.body.dataset.simulation = status.simulation;
  for (const note of all("[data-note]")) {
    const [tone, text] = status.notes[note.dataset.note] ?? ["", ""];
    if (note.textContent !== text) note.textContent = text;
    note.dataset.tone = tone;
    byId(note.dataset.note)?.setAttribute("aria-invalid", tone === "fault");
  }
  for (const mark of all("[data-mark]")) mark.hidden = !status.marks.includes(mark.dataset.mark);
  for (const [id, text] of Object.entries(status.placeholders)) byId(id)?.setAttribute("placeholder", text);
  for (const [id, text] of Object.entries(status.values)) {
    const input = byId(id);
    if (caughtUp && input && input !== document.activeElement) input.value = text;
  }
  for (const radio of all("[data-field=units]")) radio.checked = caughtUp ? radio.value === status.units : radio.checked;
  byId("tab-sample").hidden = !status.has_sample;
  if (!status.has_sample && !byId("panel-sample").hidden) showTab("answer");
  if (status.progress) {
    const [share, words] = status.progress;
    if (share === null) byId("progress")?.removeAttribute("value");
    else byId("progress")?.setAttribute("value", share);
    if (byId("progress-words")) byId("progress-words").textContent = words;
  }
}

// A redrawn part keeps its open folds, the focus, and whatever is being typed in it.
let wanted = null;

function keepPlace({ target }) {
  const focused = target.contains(document.activeElement) ? document.activeElement : null;
  const folds = all("details[id]", target).map((fold) => [fold.id, fold.open]);
  new MutationObserver((_, observer) => {
    observer.disconnect();
    for (const [id, open] of folds) byId(id)?.toggleAttribute("open", open);
    showStatus();
    const again = focused && byId(focused.id);
    again?.focus({ preventScroll: true });
    if (again?.type === "text") {
      again.value = focused.value;
      again.setSelectionRange(focused.selectionStart, focused.selectionEnd);
    }
    focusWanted();
  }).observe(target, { childList: true });
}

function focusWanted() {
  if (!byId(wanted)) return;
  goTo(wanted);
  if (document.activeElement.id === wanted) wanted = null;
}

document.addEventListener("DOMContentLoaded", () => {
  history.replaceState(null, "", location.pathname); // the token is in a cookie by now
  for (const list of all("[role=tablist]")) {
    showTab(sessionStorage.getItem(list.id) ?? all("[role=tab]:not([hidden])", list)[0].dataset.show);
  }
  Shiny.addCustomMessageHandler("status", (message) => {
    status = message;
    showStatus();
    focusWanted();
  });
  Shiny.addCustomMessageHandler("notice", ({ text }) => tell(text));
  Shiny.addCustomMessageHandler("show", ({ tabs, focus }) => {
    tabs.forEach((name) => showTab(name));
    wanted = focus;
    focusWanted();
  });
  $(document).on("shiny:value", keepPlace);
  $(document).on("shiny:disconnected", () => (byId("stopped").hidden = false));
});
