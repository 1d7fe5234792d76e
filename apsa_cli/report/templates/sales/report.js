"use strict";
{% include "page.js" %}

// What the page has one sheet for.
const { part = "shelf", parts = "shelves" } = byId("map").dataset;

{% include "search.js" %}

{% include "ticks.js" %}
{% if store.planograms %}

{% include "planogram/fixtures.js" %}

{% include "planogram/deferred.js" %}
{% endif %}

function labelPrintButton() {
  const count = all(".shelf.changed").length;
  const some = `Print the ${count === 1 ? part : `${count} ${parts}`} with work`;
  byId("print-all").textContent = byId("only-changed")?.checked ? some : "Print all";
}

function choose(shelf) {
  all(".chosen").forEach((other) => other.classList.remove("chosen"));
  shelf?.classList.add("chosen");
  document.body.classList.toggle("one-shelf", Boolean(shelf));
}

byId("map").addEventListener("click", (event) => {
  if (!event.target.matches(".print")) return;
  choose(event.target.closest(".shelf, .fixture"));
  print();
});
byId("only-changed")?.addEventListener("change", labelPrintButton);
addEventListener("pageshow", labelPrintButton);
addEventListener("beforeprint", () => byId("repairs")?.setAttribute("open", ""));
addEventListener("afterprint", () => choose(null));
