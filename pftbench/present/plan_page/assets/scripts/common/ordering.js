// Orders of lists. Each gives a new list, in which equal items keep their order.

export function largestFirst(items, measure) {
  return [...items].sort((a, b) => measure(b) - measure(a));
}

export function heaviestFirst(items) {
  return largestFirst(items, (item) => item.cars);
}

export function matchingFirst(items, matches) {
  return [...items.filter(matches), ...items.filter((item) => !matches(item))];
}
