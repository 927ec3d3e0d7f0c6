// A row of tabs, worked by clicks and arrow keys.

import { byId } from "#scripts/common/elements.js";

const STEPS_BY_KEY = { ArrowRight: 1, ArrowLeft: -1 };

/** Opens the first tab. `onOpen` is given each panel that is opened. */
export function startTabs(tabList, onOpen) {
  const tabs = [...tabList.querySelectorAll("[role=tab]")];

  function open(openedTab) {
    for (const tab of tabs) {
      const isOpen = tab === openedTab;
      tab.setAttribute("aria-selected", isOpen);
      tab.tabIndex = isOpen ? 0 : -1;
      panelOf(tab).hidden = !isOpen;
    }
    onOpen(panelOf(openedTab));
  }

  tabs.forEach((tab, place) => {
    tab.addEventListener("click", () => open(tab));
    tab.addEventListener("keydown", (event) => {
      const step = STEPS_BY_KEY[event.key];
      if (!step) return;
      const neighbour = tabs.at((place + step) % tabs.length);
      neighbour.focus();
      open(neighbour);
    });
  });
  open(tabs[0]);
}

function panelOf(tab) {
  return byId(tab.getAttribute("aria-controls"));
}
