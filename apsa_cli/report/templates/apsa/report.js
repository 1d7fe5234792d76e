"use strict";
{% include "page.js" %}

function search() {
  const query = byId("search").value.trim(), textOf = (item) => `${item.dataset.name}\n${item.dataset.group}`;
  const isMatch = matcherFor(query, all("[data-name]").map(textOf));
  byId("map").classList.toggle("searching", query !== "");
  for (const item of all("[data-name]")) {
    const matches = isMatch(textOf(item));
    item.classList.toggle("match", matches);
    if (item.tagName === "TR") item.classList.toggle("not-found", query !== "" && !matches);
  }
  for (const shelf of all(".shelf")) shelf.classList.toggle("not-found", query !== "" && !shelf.querySelector(".match"));
  const stocked = all(".plan .match"), leftOut = all("#left-out .match");
  byId("found").textContent = query ? `${stocked.length} on the shelves, ${leftOut.length} left out` : "";
  if (query) byId(stocked.length || !leftOut.length ? "map" : "left-out").scrollIntoView();
}

function showDetails(event) {
  const block = event.target.closest?.(".block"), details = byId("details");
  details.hidden = !block;
  if (!block) return;
  details.textContent = `${block.dataset.name}\n${block.dataset.details}`;
  const box = block.getBoundingClientRect();
  const fitsBelow = box.bottom + details.offsetHeight + 8 < innerHeight;
  details.style.left = `${Math.max(4, Math.min(box.left, innerWidth - details.offsetWidth - 20))}px`;
  details.style.top = `${fitsBelow ? box.bottom + 4 : box.top - details.offsetHeight - 4}px`;
}

byId("search").addEventListener("input", search);
byId("zoom").addEventListener("input", (event) => byId("shelves").style.setProperty("--zoom", event.target.value));
for (const kind of ["mouseover", "focusin"]) document.addEventListener(kind, showDetails);
addEventListener("beforeprint", () => all("details").forEach((section) => (section.open = true)));
