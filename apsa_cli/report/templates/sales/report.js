"use strict";
{% include "page.js" %}

{% include "search.js" %}

{% include "ticks.js" %}

function labelPrintButton() {
  const count = all(".shelf.changed").length;
  const some = `Print the ${count === 1 ? "shelf" : `${count} shelves`} with work`;
  byId("print-all").textContent = byId("only-changed")?.checked ? some : "Print all";
}

function choose(shelf) {
  all(".chosen").forEach((other) => other.classList.remove("chosen"));
  shelf?.classList.add("chosen");
  document.body.classList.toggle("one-shelf", Boolean(shelf));
}

byId("map").addEventListener("click", (event) => {
  if (!event.target.matches(".print")) return;
  choose(event.target.closest(".shelf"));
  print();
});
byId("only-changed")?.addEventListener("change", labelPrintButton);
addEventListener("pageshow", labelPrintButton);
addEventListener("beforeprint", () => byId("repairs")?.setAttribute("open", ""));
addEventListener("afterprint", () => choose(null));
