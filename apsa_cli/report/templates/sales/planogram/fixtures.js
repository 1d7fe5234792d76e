function showColours() {
  byId("map").dataset.colour = document.querySelector(".modes :checked").value;
}

// A phone shows no tooltips, so a tap on a pack shows its text, and finds the product in the other drawings.
function showTapped(pack) {
  all(".tapped").forEach((other) => other.classList.remove("tapped"));
  byId("tapped").hidden = !pack;
  if (!pack) return;
  byId("tapped").textContent = linesOf(pack).filter(Boolean).join("\n");
  for (const other of all(".pack", pack.closest(".planogram"))) other.classList.toggle("tapped", other.dataset.name === pack.dataset.name);
}

document.querySelector(".modes").addEventListener("change", showColours);
addEventListener("pageshow", showColours);
document.addEventListener("click", (event) => event.target.closest("nav") || showTapped(event.target.closest(".pack")));
