// Suggests names under each field that has `data-suggest`. Without this script it is a plain text field.
import Combobox from "./combobox-nav.js";

const ready = new WeakSet();

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function option({ name, description, kind, href }, id) {
  const row = Object.assign(element("li", ""), { id, role: "option" });
  Object.assign(row.dataset, href ? { href } : { name });
  row.append(element("strong", name), element("span", description), element("small", kind ?? ""));
  return row;
}

function attach(input) {
  const list = Object.assign(element("ul", "", "suggestions"), { role: "listbox", hidden: true, tabIndex: -1 });
  list.ariaLabel = input.ariaLabel ?? input.labels[0].textContent.trim();
  input.after(list);
  const keys = new Combobox(input, list, { tabInsertsSuggestions: input.type !== "search" });
  let asking;

  function close() {
    asking?.abort();
    keys.stop();
    list.hidden = true;
  }

  async function suggest() {
    asking?.abort();
    if (input.type === "search" && !input.value.trim()) return close();
    asking = new AbortController();
    const address = new URL(input.dataset.suggest, location.href);
    address.searchParams.set("q", input.value);
    const found = await fetch(address, { signal: asking.signal }).then((reply) => reply.json()).catch(() => null);
    if (!found || document.activeElement !== input) return;
    list.replaceChildren(...found.options.map((each, n) => option(each, `${list.id}-${n}`)));
    if (found.note) list.append(Object.assign(element("li", found.note, "rest"), { role: "presentation" }));
    list.hidden = false;
    keys.start();
  }

  input.addEventListener("input", suggest);
  input.addEventListener("click", suggest);
  input.addEventListener("blur", close);
  input.addEventListener("keydown", (event) => {
    if (event.key === "ArrowDown" && list.hidden) suggest();
    if (event.key === "Escape" && !list.hidden) {
      event.preventDefault(); // It would clear a search field.
      close();
    }
  });
  list.addEventListener("mousedown", (event) => event.preventDefault()); // The field keeps the focus.
  list.addEventListener("click", (event) => event.preventDefault()); // A label around it would click the field.
  list.addEventListener("combobox-commit", ({ target }) => {
    close();
    if (target.dataset.href) return location.assign(target.dataset.href);
    input.value = target.dataset.name;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
}

// A page is redrawn when the plan changes, so fields are set up as they are entered.
function enter(input) {
  if (!input?.matches("[data-suggest]") || ready.has(input)) return;
  ready.add(input);
  attach(input);
}

document.addEventListener("focusin", (event) => enter(event.target));
enter(document.activeElement);

document.addEventListener("keydown", (event) => {
  const search = document.getElementById("search");
  const typing = event.target.matches("input:not([type=checkbox]), select, textarea");
  const held = event.ctrlKey || event.metaKey;
  if (search && (held ? event.key === "k" : event.key === "/" && !typing)) {
    event.preventDefault();
    search.focus();
    search.select();
  }
});
