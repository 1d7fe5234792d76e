"use strict";
{% include "page.js" %}

function search() {
  const query = plain(byId("search").value.trim());
  const matches = (text) => query !== "" && plain(text).includes(query);
  byId("map").classList.toggle("searching", query !== "");
  for (const item of all("[data-name]")) {
    const isMatch = matches(`${item.dataset.name}\n${item.dataset.words}`);
    item.classList.toggle("match", isMatch);
    if (item.tagName === "TR") item.hidden = query !== "" && !isMatch;
  }
  for (const shelf of all(".shelf")) {
    const isNamed = matches(shelf.dataset.shelf);
    shelf.classList.toggle("match", isNamed);
    shelf.hidden = query !== "" && !isNamed && !shelf.querySelector(".match");
  }
  const shelves = all(".shelf:not([hidden])").length, leftOut = all("#left-out .match").length;
  byId("found").textContent = query ? `${shelves} ${shelves === 1 ? "shelf" : "shelves"}, ${leftOut} left out` : "";
  if (query) byId(shelves || !leftOut ? "map" : "left-out").scrollIntoView();
}

function choose(shelf) {
  all(".chosen").forEach((other) => other.classList.remove("chosen"));
  shelf?.classList.add("chosen");
  document.body.classList.toggle("one-shelf", Boolean(shelf));
}

byId("search").addEventListener("input", search);
byId("map").addEventListener("click", (event) => {
  if (!event.target.matches(".print")) return;
  choose(event.target.closest(".shelf"));
  print();
});
addEventListener("afterprint", () => choose(null));
