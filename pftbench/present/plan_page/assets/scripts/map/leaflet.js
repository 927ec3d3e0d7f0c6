// Leaflet is a classic script, which the page runs before the modules. They reach it only through this one.

export const leaflet = window.L;
