// Fills the list of documents on a static site, as the page's address asks.
//
// `corpus site` has run the daemon's filters and orders in advance, and has made each row from the
// daemon's template (see analysis/src/dashboard/index.rs). This script only combines the results.
"use strict";

/**
 * The numbers of some documents, each as its distance from the one before.
 * @typedef {number[]} Members
 */

/**
 * The findings that have one code and one severity.
 * @typedef {object} Code
 * @property {string} code
 * @property {string} severity
 * @property {Members} members
 * @property {[string, string | null, Members][]} causes Each as its id, its message and its documents.
 */

/**
 * @typedef {object} Index
 * @property {{parameters: string[], results: [(string | null)[], Members][]}[]} filters
 * @property {Code[]} codes
 * @property {[string, string[]][]} states Each track with the values that `state` can have in it.
 * @property {[[string, string], Members][]} people Each pointer to a person, as its place and name.
 * @property {(number | null)[]} idle_days The highest `stale` that each document passes.
 * @property {string[]} texts What a search looks in, folded.
 * @property {[string, string][]} folding What becomes of a character in a search.
 * @property {[string, number[]][]} orders
 * @property {[string, number[]][]} queues The order `waiting` when a track is chosen.
 * @property {string[]} conditions
 * @property {string[]} severities
 * @property {number} most_words
 * @property {number} usual_per_page
 * @property {number} most_per_page
 * @property {string[]} rows HTML in which all text from documents is escaped.
 * @property {string[]} columns The tracks that a row has cells for, after its title.
 */

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T}
 */
function element(selector, kind) {
  const found = document.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page has no ${selector}`);
  return found;
}

/**
 * Shows or hides an element, and gives it.
 * @param {string} selector
 * @param {boolean} isShown
 */
function reveal(selector, isShown) {
  const found = element(selector, HTMLElement);
  found.hidden = !isShown;
  return found;
}

/**
 * @param {number} count
 * @param {string} noun
 */
function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string | null} text */
function wholeNumber(text) {
  return text !== null && /^\d+$/.test(text) ? Number(text) : null;
}

/** @param {Members} members */
function numbersOf(members) {
  let number = 0;
  return members.map((distance) => (number += distance));
}

/**
 * `query` with `changes`. An empty value asks for nothing, and is left out.
 * @param {URLSearchParams} query
 * @param {Record<string, string>} changes
 */
function changed(query, changes) {
  const pairs = Object.entries({ ...Object.fromEntries(query), ...changes });
  return new URLSearchParams(pairs.filter(([, value]) => value !== ""));
}

/**
 * What the page's address asks for, and the parts of it that are not valid. Mail programs add
 * parameters of their own to a link, so an unknown name needs no word.
 * @param {Index} index
 */
function readAddress(index) {
  const [query, orders] = [new URLSearchParams(), new Map(index.orders)];
  const free = ["search", "collection", "workflow", "track", "state", "who", "code", "cause"];
  /** @param {string} value */
  const isNumber = (value) => wholeNumber(value) !== null;
  /** @type {Map<string, (value: string) => boolean>} */
  const checks = new Map([
    ["show", (value) => index.conditions.includes(value)],
    ["severity", (value) => index.severities.includes(value)],
    ["sort", (value) => orders.has(value.replace(/^-/, ""))],
    ["stale", isNumber],
    ["page", isNumber],
    ["per_page", isNumber],
  ]);
  const ignored = [];
  for (const [name, value] of changed(new URLSearchParams(location.search), {})) {
    if (free.includes(name) || checks.get(name)?.(value)) query.set(name, value);
    else if (checks.has(name)) ignored.push(`${name}=${value}`);
  }
  return { query, ignored };
}

/**
 * A person who asks for the review queue sees the longest wait first.
 * @param {URLSearchParams} query
 */
function orderOf(query) {
  return query.get("sort") ?? (query.get("show") === "waiting" ? "waiting" : "path");
}

/**
 * The codes that `query` allows. With a cause, the severity is that of the cause.
 * @param {Index} index
 * @param {URLSearchParams} query
 */
function codesOf(index, query) {
  return index.codes.filter(
    ({ code, severity }) =>
      code === (query.get("code") ?? code) &&
      severity === (query.get("severity") ?? (query.has("cause") ? severity : "error")),
  );
}

/**
 * The cause that `query` names.
 * @param {Index} index
 * @param {URLSearchParams} query
 */
function causeOf(index, query) {
  const wanted = query.get("cause");
  if (wanted === null) return null;
  for (const { code, severity, causes } of codesOf(index, query)) {
    const found = causes.find(([id]) => id === wanted);
    if (found) return { code, severity, message: found[1], members: found[2] };
  }
  return null;
}

/**
 * The documents that pass each filter that `query` uses.
 * @param {Index} index
 * @param {URLSearchParams} query
 */
function lookUp(index, query) {
  /** @type {Set<number>[]} */
  const sets = [];
  for (const { parameters, results } of index.filters) {
    const wanted = parameters.map((name) => query.get(name));
    if (wanted.every((value) => value === null)) continue;
    const found = results.find(([values]) => values.every((value, at) => value === wanted[at]));
    sets.push(new Set(numbersOf(found?.[1] ?? [])));
  }
  if (query.has("cause")) {
    sets.push(new Set(numbersOf(causeOf(index, query)?.members ?? [])));
  } else if (query.has("code") || query.has("severity")) {
    sets.push(new Set(codesOf(index, query).flatMap(({ members }) => numbersOf(members))));
  }
  const who = query.get("who")?.replace(/^\p{White_Space}+|\p{White_Space}+$/gu, "");
  if (who !== undefined) {
    // A bare name matches the end of any pointer. Two full pointers must be the same.
    const [, place = "", name] = /^(?:(.*)[#/:])?(.*)$/s.exec(who.replace(/\/+$/, "")) ?? [];
    const people = index.people.filter(
      ([person]) => person[1] === name && (!place || !person[0] || person[0] === place),
    );
    sets.push(new Set(people.flatMap(([, members]) => numbersOf(members))));
  }
  return sets;
}

/**
 * The numbers of the documents that `query` asks for, in its order.
 * @param {Index} index
 * @param {URLSearchParams} query
 */
function search(index, query) {
  const [sets, folding] = [lookUp(index, query), new Map(index.folding)];
  const words = (query.get("search")?.match(/\P{White_Space}+/gu) ?? [])
    .slice(0, index.most_words)
    .map((word) => Array.from(word, (letter) => folding.get(letter) ?? letter).join(""));
  const stale = wholeNumber(query.get("stale"));
  const sort = orderOf(query);
  const key = sort.replace(/^-/, "");
  const queue = key === "waiting" ? new Map(index.queues).get(query.get("track") ?? "") : undefined;
  const isWithoutQueue = key === "waiting" && query.has("track") && !queue;
  const order = queue ?? new Map(index.orders).get(isWithoutQueue ? "path" : key) ?? [];
  const found = order.filter(
    (number) =>
      sets.every((set) => set.has(number)) &&
      (stale === null || (index.idle_days[number] ?? -1) >= stale) &&
      words.every((word) => index.texts[number].includes(word)),
  );
  return sort.startsWith("-") ? found.reverse() : found;
}

/**
 * Names the findings that the list is about.
 * @param {Index} index
 * @param {URLSearchParams} query
 * @param {number} total
 */
function drawFinding(index, query, total) {
  const cause = causeOf(index, query);
  const code = cause?.code ?? query.get("code");
  const severity = cause?.severity ?? query.get("severity") ?? "error";
  const isShown = query.has("cause") ? cause !== null : query.has("code") || query.has("severity");
  const box = reveal("#only-finding", isShown);
  box.className = `finding ${severity}`;
  element("#only-finding .badge", HTMLElement).textContent = severity;
  element("#only-finding code", HTMLElement).textContent = code;
  reveal("#message", Boolean(cause?.message)).textContent = cause?.message ?? "";
  reveal("#singles", cause?.message === null);
  for (const advice of box.querySelectorAll("details")) {
    advice.hidden = total === 0 || advice.dataset.code !== code;
  }
  reveal("#no-cause", query.has("cause") && cause === null);
}

/**
 * @param {Index} index
 * @param {URLSearchParams} query
 * @param {string[]} ignored
 */
function drawNotes(index, query, ignored) {
  const [track, state, stale] = [query.get("track"), query.get("state"), wholeNumber(query.get("stale"))];
  reveal("#clear", query.toString() !== "");
  reveal("#only-stale", stale !== null);
  element("#only-stale span", HTMLElement).textContent = counted(stale ?? 0, "day");
  reveal("#ignored", ignored.length > 0);
  element("#ignored code", HTMLElement).textContent = ignored.join(", ");

  const states = new Map(index.states).get(track ?? "");
  reveal("#mistake", state !== null && states?.includes(state) === false);
  element("#mistake span", HTMLElement).textContent = `The track “${track}” has no step “${state}”.`;
  element("#mistake a", HTMLAnchorElement).href = `?${changed(query, { track: "", page: "" })}`;
}

/**
 * @param {Index} index
 * @param {URLSearchParams} query
 * @param {number[]} shown
 */
function drawTable(index, query, shown) {
  reveal("#table", shown.length > 0);
  reveal("#no-match", shown.length === 0);
  const table = element("#table table", HTMLTableElement);
  table.tBodies[0].innerHTML = shown.map((number) => index.rows[number]).join("");
  index.columns.forEach((track, at) => {
    const [having] = lookUp(index, new URLSearchParams({ track }));
    const isUsed = shown.some((number) => having.has(number));
    for (const row of table.rows) row.cells[at + 1].hidden = !isUsed;
  });
  const hasWaits = table.querySelector(".wait > *") !== null;
  for (const row of table.rows) row.cells[index.columns.length + 1].hidden = !hasWaits;
  const order = orderOf(query);
  for (const heading of table.rows[0].cells) {
    const key = heading.dataset.sort ?? "";
    if (order === key) heading.setAttribute("aria-sort", "ascending");
    else if (order === `-${key}`) heading.setAttribute("aria-sort", "descending");
    else heading.removeAttribute("aria-sort");
    const sorted = changed(query, { sort: order === key ? `-${key}` : key, page: "" });
    heading.querySelector("a")?.setAttribute("href", `?${sorted}`);
  }
}

/**
 * @param {URLSearchParams} query
 * @param {number} page
 * @param {number} pages
 */
function drawPager(query, page, pages) {
  /** @param {number} number */
  const address = (number) => `?${changed(query, { page: String(number) })}`;
  reveal(".pager", pages > 1);
  element(".pager .faint", HTMLElement).textContent = `Page ${page} of ${pages}`;
  reveal(".pager [rel=prev]", page > 1).setAttribute("href", address(page - 1));
  reveal(".pager [rel=next]", page < pages).setAttribute("href", address(page + 1));
  const field = element(".jump [name=page]", HTMLInputElement);
  [field.max, field.value] = [String(pages), ""];

  const links = element(".pager .pages", HTMLElement);
  links.replaceChildren();
  let last = 0;
  for (const number of [1, page - 1, page, page + 1, pages]) {
    if (number <= last || number > pages) continue;
    if (number > last + 1) links.appendChild(document.createElement("span")).textContent = "…";
    const link = links.appendChild(document.createElement("a"));
    [link.href, link.textContent] = [address(number), String(number)];
    if (number === page) link.setAttribute("aria-current", "page");
    last = number;
  }
}

/**
 * @param {Index} index
 * @param {URLSearchParams} query
 * @param {string[]} ignored
 */
function draw(index, query, ignored = []) {
  const found = search(index, query);
  const size = wholeNumber(query.get("per_page")) ?? index.usual_per_page;
  const perPage = Math.min(Math.max(size, 1), index.most_per_page);
  const pages = Math.max(Math.ceil(found.length / perPage), 1);
  const wanted = Math.max(wholeNumber(query.get("page")) ?? 1, 1);
  const page = Math.min(wanted, pages);
  element("#list h1", HTMLElement).textContent = counted(found.length, "document");
  reveal("#past-end", wanted > pages && found.length > 0);
  drawFinding(index, query, found.length);
  drawNotes(index, query, ignored);
  drawTable(index, query, found.slice((page - 1) * perPage, page * perPage));
  drawPager(query, page, pages);
}

/** @param {HTMLFormElement} form */
function fieldsOf(form) {
  return [...form.querySelectorAll("input"), ...form.querySelectorAll("select")];
}

/**
 * @param {HTMLFormElement} form
 * @param {URLSearchParams} query
 */
function fillForm(form, query) {
  for (const field of fieldsOf(form)) {
    const value = query.get(field.name) ?? "";
    field.value = value;
    // A menu must show why the list is as it is, even for a value that it does not offer.
    if (field instanceof HTMLSelectElement && field.value !== value) {
      field.add(new Option(value, value, false, true));
    }
    const label = field.closest("[data-optional]");
    if (label instanceof HTMLElement) label.hidden = value === "";
  }
}

/** @param {Index} index */
function start(index) {
  const form = element("#list form", HTMLFormElement);
  const currentQuery = () => readAddress(index).query;
  const showAddress = () => {
    const { query, ignored } = readAddress(index);
    fillForm(form, query);
    draw(index, query, ignored);
  };
  /** @param {string} parameters */
  const go = (parameters) => {
    history.pushState(null, "", location.pathname + parameters);
    showAddress();
  };
  /** @param {Event} event */
  const showForm = (event) => {
    event.preventDefault();
    const values = Object.fromEntries(fieldsOf(form).map((field) => [field.name, field.value]));
    const query = changed(currentQuery(), { ...values, page: "" });
    draw(index, query);
    history.replaceState(null, "", `?${query}`);
  };
  form.addEventListener("input", showForm);
  form.addEventListener("submit", showForm);
  element(".jump", HTMLFormElement).addEventListener("submit", (event) => {
    event.preventDefault();
    const page = String(element(".jump [name=page]", HTMLInputElement).valueAsNumber);
    go(`?${changed(currentQuery(), { page })}`);
    window.scrollTo(0, 0);
  });
  window.addEventListener("popstate", showAddress);
  // Another view of the list needs no new page, and so no second reading of the data.
  element("#list", HTMLElement).addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!link?.closest("thead, .pager, form, #mistake") || wantsNewTab) return;
    event.preventDefault();
    if (link.closest(".pager")) window.scrollTo(0, 0);
    go(link.search);
  });
  showAddress();
  reveal("#list", true);
}

reveal("#loading", true);
document.addEventListener("DOMContentLoaded", () => {
  reveal("#loading", false);
  // list-data.js has set this.
  const { listData } = /** @type {{listData?: Index}} */ (window);
  if (listData) start(listData);
  else reveal("#not-loaded", true);
});
