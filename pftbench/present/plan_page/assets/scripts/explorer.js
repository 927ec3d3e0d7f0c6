// The map and the panel beside it, which both show the chosen item.
//
// The page's address names that item, so links to it and the browser's Back button work.

import { byId } from "#scripts/common/elements.js";
import { highlightOf, highlightedStations } from "#scripts/map/highlight.js";
import { NetworkMap } from "#scripts/map/network_map.js";
import { panelOf } from "#scripts/panel/panel.js";
import { addressOf, itemAtAddress } from "#scripts/plan/addresses.js";

const panel = byId("details");
// A click on the map chooses an item but leaves the map where it is.
export const networkMap = new NetworkMap((item) => choose(item, { moveMap: false }));

// Null for the whole plan, and undefined until the page has first read its address.
let chosenItem;

export function followAddress() {
  const item = itemAtAddress(window.location.hash);
  if (item !== chosenItem) choose(item, { moveMap: true });
}

/** Chooses the item, and takes the window and the keyboard's focus to it. */
export function goTo(item) {
  choose(item, { moveMap: true });
  const title = panel.querySelector("h2") ?? panel;
  title.focus({ preventScroll: true });
  byId("explorer").scrollIntoView({ block: "nearest" });
}

export function leaveChosenItem() {
  if (chosenItem) goTo(null);
}

function choose(item, { moveMap }) {
  writeAddress(item);
  chosenItem = item;
  const highlight = highlightOf(item);
  networkMap.setHighlight(highlight);
  if (moveMap) networkMap.fit(item ? highlightedStations(highlight) : []);
  panel.replaceChildren(...panelOf(item, highlight));
  panel.scrollTop = 0;
}

function writeAddress(item) {
  const current = window.location.hash;
  // No address means the whole plan too. Writing one would add a needless step to the browser's history.
  if (!item && !current) return;
  if (current !== addressOf(item)) window.location.hash = addressOf(item);
}
