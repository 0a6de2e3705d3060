"use strict";
// Filters the table of all tests. Only the first matches become rows, so that the page stays quick at any size.
const tests = JSON.parse(document.getElementById("tests").textContent);
const [text, choice, body, count] = ["text", "status", "found", "count"].map((id) => document.getElementById(id));
const lower = tests.map((test) => test[0].toLowerCase());

function show() {
  const words = text.value.toLowerCase().split(" ");
  const matches = tests.filter((test, place) => (choice.value === "" || test[1] === choice.value) && words.every((word) => lower[place].includes(word)));
  const shown = matches.slice(0, text.value === "" ? 8 : 200);
  body.replaceChildren();
  for (const test of shown) {
    const row = body.insertRow();
    test.forEach((value, column) => Object.assign(row.insertCell(), { textContent: value, className: ["id", "", "number", "number"][column] }));
  }

  count.textContent = matches.length > shown.length ? `The first ${shown.length} of ${matches.length.toLocaleString("en")}. Type to narrow them.` : matches.length === 0 ? "No test matches." : "";
}

text.addEventListener("input", show);
choice.addEventListener("change", show);
show();
