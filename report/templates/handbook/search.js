// Searches the handbook. The pages themselves are the index, so the file does not carry a second copy.
"use strict";

/**
 * A page, an attribute or a section.
 * @typedef {{ anchor: string, title: string, summary: string, name: string, text: string }} Place
 */

{
  const MOST_RESULTS = 40;
  const form = /** @type {HTMLFormElement} */ (document.querySelector("form"));
  const field = /** @type {HTMLInputElement} */ (form.querySelector("input"));
  const results = /** @type {HTMLElement} */ (form.querySelector(".results"));
  /** @type {Place[] | undefined} */
  let places;

  /** @param {string} text */
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  /** @param {Node | null} node */
  const words = (node) => node?.textContent?.trim() ?? "";
  /** @param {Element} holder @param {string} selector */
  const all = (holder, selector) => [...holder.querySelectorAll(selector)];

  /** @param {string} anchor @param {string} title @param {string} name @param {string} summary @param {Node[]} parts */
  const place = (anchor, title, name, summary, parts) => ({
    anchor,
    title,
    summary,
    name: folded(name).replace(/^[<@]|>$/g, ""),
    text: folded([title, ...parts.map(words)].join(" ")),
  });

  const readPlaces = () => {
    const found = [];
    for (const page of all(document.body, ".entry")) {
      const name = words(page.querySelector("h2 code"));
      const parts = all(page, ":scope > .summary, :scope > dl > dd > :is(.text, .rule, .values)");
      found.push(place(page.id, name, name, words(parts[0]), parts));
      for (const attribute of all(page, ".attribute[id]")) {
        const own = words(attribute.querySelector("h3 code"));
        const texts = all(attribute, ".summary, .values, .text");
        found.push(place(attribute.id, `${name} ${own}`, own, words(texts[0]), texts));
      }
    }
    for (const section of all(document.body, ".guide, .guide section")) {
      const heading = section.querySelector(":scope > :is(h2, h3, h4, h5, h6)");
      const parts = [...section.childNodes].filter((node) => node !== heading && node.nodeName !== "SECTION");
      const title = words(heading ?? document.querySelector("h1"));
      const anchor = heading?.id || section.id || "part:start";
      found.push(place(anchor, title, title, parts.map(words).join(" ").slice(0, 200), parts));
    }
    return found;
  };

  /** The lower, the earlier. @param {Place} found @param {string} query @param {string[]} terms */
  const rank = (found, query, terms) => {
    const [wanted, summary] = [terms.join(" "), folded(`${found.title} ${found.summary}`)];
    const isOtherKind = /^[<@]/.test(query) && query.startsWith("@") !== found.title.includes("@");
    const tests = [
      found.name === wanted,
      found.name.startsWith(wanted),
      found.name.includes(wanted),
      terms.every((term) => summary.includes(term)),
      true,
    ];
    const isAttribute = found.anchor.includes("/");
    // Words at the beginning of a description tell more about it than later ones.
    const lateness = Math.max(...terms.map((term) => summary.indexOf(term))) / 1000;
    return (isOtherKind ? 10 : 0) + tests.indexOf(true) + (isAttribute ? 0.5 : 0) + Math.min(lateness, 0.4);
  };

  const search = () => {
    const query = folded(field.value).trim();
    const terms = query.split(/[\s<>@"]+/).filter(Boolean);
    results.hidden = terms.length === 0;
    if (results.hidden) return;
    // What is typed while the file loads can find only a part of it.
    const known = places ?? readPlaces();
    if (document.readyState !== "loading") places = known;
    const ranked = known
      .filter((found) => terms.every((term) => found.text.includes(term)))
      .map((found) => ({ found, rank: rank(found, query, terms) }))
      .sort((one, other) => one.rank - other.rank);
    const items = ranked.slice(0, MOST_RESULTS).map(({ found }) => {
      const [item, link, summary] = ["li", "a", "span"].map((name) => document.createElement(name));
      link.setAttribute("href", `#${found.anchor}`);
      summary.append(found.summary);
      link.append(found.title, summary);
      item.append(link);
      return item;
    });
    results.replaceChildren(...items);
  };

  form.hidden = false;
  field.addEventListener("input", search);
  field.addEventListener("focus", search);
  document.addEventListener("DOMContentLoaded", search);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    search();
    if (!results.hidden) results.querySelector("a")?.click();
  });
  document.addEventListener("click", (event) => {
    if (event.target === field) return;
    results.hidden = true;
    field.blur();
  });
  document.addEventListener("keydown", (event) => {
    const stops = [field, ...results.querySelectorAll("a")];
    const position = stops.findIndex((stop) => stop === document.activeElement);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") {
      results.hidden = true;
    } else if (event.key === "/" && position < 0) {
      event.preventDefault();
      field.select();
    } else if (step && position >= 0 && !results.hidden) {
      event.preventDefault();
      stops[position + step]?.focus();
    }
  });
}
