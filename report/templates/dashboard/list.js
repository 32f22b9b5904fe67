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
 * @typedef {object} Index
 * @property {{parameters: string[], results: [(string | null)[], Members][]}[]} filters
 * @property {[[string, string], Members][]} people Each pointer to a person, as its place and name.
 * @property {(number | null)[]} idle_days The highest `stale` that each document passes.
 * @property {string[]} texts What a search looks in, folded.
 * @property {[string, string][]} folding What becomes of a character in a search.
 * @property {[string, number[]][]} orders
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
  const sort = query.get("sort") ?? "";
  const order = new Map(index.orders).get(sort.replace(/^-/, "")) ?? [...index.rows.keys()];
  const found = order.filter(
    (number) =>
      sets.every((set) => set.has(number)) &&
      (stale === null || (index.idle_days[number] ?? -1) >= stale) &&
      words.every((word) => index.texts[number].includes(word)),
  );
  return sort.startsWith("-") ? found.reverse() : found;
}

/**
 * @param {Index} index
 * @param {URLSearchParams} query
 * @param {number} total
 */
function drawNotes(index, query, total) {
  element("#list h1", HTMLElement).textContent = counted(total, "document");
  const [code, sort, stale] = [query.get("code"), query.get("sort"), wholeNumber(query.get("stale"))];
  reveal("#clear", query.toString() !== "");
  reveal("#only-code", code !== null);
  element("#only-code code", HTMLElement).textContent = code;
  reveal("#only-cause", query.has("cause") && code === null);
  reveal("#only-stale", stale !== null);
  element("#only-stale span", HTMLElement).textContent = counted(stale ?? 0, "day");
  reveal("#rare-cause", query.has("cause") && total === 0);

  const ignored = ["stale", "page", "per_page"].filter(
    (name) => query.has(name) && wholeNumber(query.get(name)) === null,
  );
  if (sort !== null && !new Map(index.orders).has(sort.replace(/^-/, ""))) ignored.push("sort");
  reveal("#ignored", ignored.length > 0);
  element("#ignored code", HTMLElement).textContent = ignored
    .map((name) => `${name}=${query.get(name)}`)
    .join(", ");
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
  const order = query.get("sort") ?? "path";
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
  reveal(".pager", pages > 1 || page > 1);
  element(".pager .faint", HTMLElement).textContent = `Page ${page} of ${pages}`;
  reveal(".pager [rel=prev]", page > 1).setAttribute("href", address(Math.min(page - 1, pages)));
  reveal(".pager [rel=next]", page < pages).setAttribute("href", address(page + 1));
}

/**
 * @param {Index} index
 * @param {URLSearchParams} query
 */
function draw(index, query) {
  const found = search(index, query);
  const wanted = wholeNumber(query.get("per_page")) ?? index.usual_per_page;
  const perPage = Math.min(Math.max(wanted, 1), index.most_per_page);
  const page = Math.max(wholeNumber(query.get("page")) ?? 1, 1);
  drawNotes(index, query, found.length);
  drawTable(index, query, found.slice((page - 1) * perPage, page * perPage));
  drawPager(query, page, Math.max(Math.ceil(found.length / perPage), 1));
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
  }
}

/** @param {Index} index */
function start(index) {
  const form = element("#list form", HTMLFormElement);
  const currentQuery = () => changed(new URLSearchParams(location.search), {});
  const showAddress = () => {
    fillForm(form, currentQuery());
    draw(index, currentQuery());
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
  window.addEventListener("popstate", showAddress);
  // Another view of the list needs no new page, and so no second reading of the data.
  element("#list", HTMLElement).addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!link?.closest("thead, .pager, form") || wantsNewTab) return;
    event.preventDefault();
    history.pushState(null, "", location.pathname + link.search);
    showAddress();
    if (link.closest(".pager")) window.scrollTo(0, 0);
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
