// Links, badges and meters, for the cells of tables and the lists of the panel.

import { words } from "#scripts/common/data.js";
import { element, joined } from "#scripts/common/elements.js";
import { addressOf } from "#scripts/plan/addresses.js";

export function link(item, text = item.name) {
  return element("a", { href: addressOf(item) }, text);
}

export function links(items, separator) {
  const nodes = items.map((item) => link(item));
  return joined(nodes, separator);
}

/** A link to the limit's station or section. The whole polygon is only named. */
export function placeOf(limit) {
  return limit.at ? link(limit.at, limit.name) : element("span", {}, limit.name);
}

/** Says that a revision forms or drops this destination. */
export function changeBadge(destination) {
  return badge(destination.change);
}

/** Says that this load is near its limit or over it. */
export function stateBadge(load) {
  return badge(load.state);
}

/** `word` is both a key of `words` and a class in page.css. */
function badge(word) {
  return word ? element("span", { class: `badge ${word}` }, words[word]) : null;
}

/** A bar that is filled to this share, and coloured by a load's state. */
export function meter(share, state = null) {
  const percent = Math.min(100, 100 * share);
  const bar = element("span", { class: state ?? "", style: `width: ${percent}%` });
  return element("span", { class: "meter" }, bar);
}
