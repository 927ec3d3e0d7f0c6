// What Python put into the page: the plan, from data.py, and the translated words, from words.py.

export const data = JSON.parse(document.getElementById("plan-data").textContent);
export const words = data.words;
