// The map's colours. Its key, in styles/explorer.css, shows the same ones.

export const COLOURS = {
  white: "#fff",
  background: "#f8fafb",
  ink: "#1d2730",
  faintInk: "#5d6975",
  section: "#b4bfca",
  faintSection: "#d3dae1",
  yard: "#33475b",
  faintYard: "#9aa7b4",
  stationRim: "#7b8794",
  otherDestination: "#7fa6c4",
};

// By the `state` of a load, and in the order of drawing, so that a broken limit is on top.
export const STATE_COLOURS = { near: "#e69f00", broken: "#c62828" };
export const CHANGE_COLOURS = { form: "#00875f", drop: "#b0359b" };
// No red or amber: those mark limits.
export const ROUTE_COLOURS = ["#0072b2", "#009e73", "#b0359b", "#8a5a2b", "#56b4e9", "#5b46b5", "#7d9a12", "#e07fb0"];
