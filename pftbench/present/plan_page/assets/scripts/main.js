// Starts the page, and ties the events of the whole window to its parts.

import { byId } from "#scripts/common/elements.js";
import { followAddress, goTo, leaveChosenItem, networkMap } from "#scripts/explorer.js";
import { itemAtAddress } from "#scripts/plan/addresses.js";
import { StationSearch } from "#scripts/search.js";
import { allTables } from "#scripts/tables/paged_table.js";
import { fillTableSlots } from "#scripts/tables/slots.js";
import { startTabs } from "#scripts/tabs.js";

const search = new StationSearch(goTo);

function followLink(event) {
  const link = event.target.closest("a[href^='#']");
  const opensNewTab = event.ctrlKey || event.metaKey;
  if (!link || opensNewTab) return;
  event.preventDefault();
  goTo(itemAtAddress(link.getAttribute("href")));
}

function handleShortcut(event) {
  if (event.target.matches("input")) return;
  if (event.key === "Escape") {
    leaveChosenItem();
  } else if (event.key === "/") {
    event.preventDefault();
    search.focus();
  }
}

function prepareForPrint() {
  fillTableSlots(document);
  allTables().forEach((table) => table.showForPrint());
  networkMap.drawForPrint();
}

function restoreAfterPrint() {
  allTables().forEach((table) => table.showPage());
}

document.addEventListener("click", followLink);
document.addEventListener("keydown", handleShortcut);
window.addEventListener("hashchange", followAddress);
window.addEventListener("beforeprint", prepareForPrint);
window.addEventListener("afterprint", restoreAfterPrint);
byId("print").addEventListener("click", () => window.print());

for (const tabList of document.querySelectorAll("[role=tablist]")) {
  startTabs(tabList, fillTableSlots);
}
const revisionOrder = byId("order");
if (revisionOrder) fillTableSlots(revisionOrder);
followAddress();
