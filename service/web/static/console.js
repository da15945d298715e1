// Keeps a page up to date, and guards its forms. Every page also works without this script.
"use strict";

const PAUSE = 1500;
const FOCUSABLE = "a[href], button, input, select, summary, [tabindex]";

const byId = (id) => document.getElementById(id);
const stampIn = (root) => root.querySelector("[data-stamp]")?.dataset.stamp;

let shownStamp = stampIn(document);
let leaving = false;

async function load(address) {
  const reply = await fetch(address, { signal: AbortSignal.timeout(30000) });
  if (reply.redirected && !leaving) location.reload(); // The session has ended.
  if (!reply.ok || reply.redirected) throw new Error(`${address}: ${reply.status}`);
  return new DOMParser().parseFromString(await reply.text(), "text/html");
}

// Replaces an element with its newer self, and leaves the reader where they were.
function swap(old, fresh) {
  if (!fresh || old.isEqualNode(fresh)) return;
  const focus = [old, ...old.querySelectorAll(FOCUSABLE)].indexOf(document.activeElement);
  const scrolls = [old, ...old.querySelectorAll(".scroll")].map((box) => [box.scrollLeft, box.scrollTop]);
  old.replaceWith(fresh);
  [fresh, ...fresh.querySelectorAll(".scroll")].forEach((box, n) => box.scrollTo(...(scrolls[n] ?? [0, 0])));
  [fresh, ...fresh.querySelectorAll(FOCUSABLE)][focus]?.focus({ preventScroll: true });
}

// Whether the reader has entered something that a swap would lose.
function editing() {
  return [...byId("main").querySelectorAll("input:not([type=hidden]), select")].some((control) => {
    if (control.type === "checkbox") return control.checked !== control.defaultChecked;
    const drawn = control.options
      ? (control.querySelector("[selected]") ?? control.options[0]).value
      : control.defaultValue;
    return control === document.activeElement || control.value !== drawn;
  });
}

async function refresh() {
  const badge = byId("status-badge");
  if (badge) swap(badge.firstElementChild, (await load(badge.dataset.from)).body.firstElementChild);
  const { live, busy } = byId("main").dataset;
  if (busy === undefined && (live === undefined || stampIn(document) === shownStamp)) return;
  const page = await load(location.href);
  if (leaving || editing()) return;
  shownStamp = stampIn(page);
  for (const id of ["main", "menu"]) swap(byId(id), page.getElementById(id));
}

async function keepUp() {
  if (!document.hidden && !leaving) {
    byId("offline").hidden = await refresh().then(() => true, () => leaving);
  }
  setTimeout(keepUp, PAUSE);
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (event.submitter?.ariaBusy || (form.dataset.confirm && !confirm(form.dataset.confirm))) {
    event.preventDefault();
    return;
  }
  leaving = true;
  event.submitter?.setAttribute("aria-busy", "true");
});

// A page that comes back from the browser's history is as it was left.
window.addEventListener("pageshow", () => {
  leaving = false;
  for (const button of document.querySelectorAll("[aria-busy]")) button.removeAttribute("aria-busy");
});

// On a narrow screen, menus scroll sideways. Bring the open page's entry into view.
for (const current of document.querySelectorAll("nav [aria-current=page]")) {
  current.parentElement.scrollLeft = current.offsetLeft - current.parentElement.clientWidth / 3;
}

// On a wide one, a long menu scrolls down.
const entry = document.querySelector("aside [aria-current=page]");
entry?.closest("aside").scrollBy(0, Math.max(entry.getBoundingClientRect().bottom + 60 - innerHeight, 0));

// The records of an item's sites scroll together, so that their periods stay in line.
document.addEventListener("scroll", ({ target }) => {
  if (!target.matches?.(".scroll:has(> .record)")) return;
  for (const record of document.querySelectorAll(".record")) {
    if (Math.abs(record.parentElement.scrollLeft - target.scrollLeft) >= 1) record.parentElement.scrollLeft = target.scrollLeft;
  }
}, true);

document.querySelector("[aria-invalid]")?.focus();
if (byId("offline")) setTimeout(keepUp, PAUSE);

// The list of actions: one box ticks a group's lines, and a changed quantity ticks its own.
const LINES = "[name=line]";

function showTicks() {
  for (const box of document.querySelectorAll("[data-ticks]")) {
    const lines = [...box.closest(box.dataset.ticks).querySelectorAll(LINES)];
    const ticked = lines.filter((line) => line.checked).length;
    Object.assign(box, { checked: ticked === lines.length, indeterminate: ticked > 0 && ticked < lines.length });
    box.hidden = false;
  }
  const count = document.querySelector("[data-ticked]");
  const ticked = document.querySelectorAll(`${LINES}:checked`).length;
  if (count) count.value = ticked && !count.form.elements.all.checked ? `${count.dataset.ticked} ${ticked}` : "";
}

document.addEventListener("input", ({ target }) => {
  if (!target.closest(".todo")) return;
  const group = target.dataset.ticks && target.closest(target.dataset.ticks);
  for (const line of group ? group.querySelectorAll(LINES) : []) line.checked = target.checked;
  if (target.type === "number") target.closest("tr").querySelector(LINES).checked = true;
  showTicks();
});

new MutationObserver(showTicks).observe(byId("main")?.parentElement ?? document.head, { childList: true });
window.addEventListener("pageshow", showTicks);
