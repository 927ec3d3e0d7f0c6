// Ties the parts together. The address names what is chosen, so links and the browser's Back button work.

let chosen;
const networkMap = new NetworkMap((item) => choose(item, { moveMap: false }));

function choose(item, { moveMap = true } = {}) {
  const address = item?.address ?? "#whole-plan";
  if (location.hash !== address && (item || location.hash)) location.hash = address;
  chosen = item;
  const lit = highlightOf(item);
  networkMap.light(lit);
  if (moveMap) {
    const shown = [...lit.lines.map((line) => line.destination), ...lit.rest];
    networkMap.fit(item ? [...lit.chosen, ...shown.flatMap((destination) => destination.route)] : []);
  }
  byId("details").replaceChildren(...panelOf(item, lit));
  byId("details").scrollTop = 0;
}

function chooseAndFocus(item) {
  choose(item);
  (byId("details").querySelector("h2") ?? byId("details")).focus({ preventScroll: true });
  byId("explorer").scrollIntoView({ block: "nearest" });
}

function followAddress() {
  const item = byAddress.get(location.hash) ?? null;
  if (item !== chosen) choose(item);
}

function showTables(printing) {
  for (const node of document.querySelectorAll(".paged")) node.pagedTable.show(printing);
}

document.addEventListener("click", (event) => {
  const address = event.target.closest("a[href^='#']")?.getAttribute("href");
  if (!address || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  chooseAndFocus(byAddress.get(address) ?? null);
});
document.addEventListener("keydown", (event) => {
  if (event.target.matches("input")) return;
  if (event.key === "Escape" && chosen) chooseAndFocus(null);
  if (event.key === "/") {
    event.preventDefault();
    byId("search").focus();
  }
});
window.addEventListener("hashchange", followAddress);
window.addEventListener("beforeprint", () => {
  fillTables(document);
  showTables(true);
  networkMap.drawForPrint();
});
window.addEventListener("afterprint", () => showTables(false));
byId("print").addEventListener("click", () => window.print());

startSearch(chooseAndFocus);
document.querySelectorAll("[role=tablist]").forEach(startTabs);
if (byId("order")) fillTables(byId("order"));
followAddress();
