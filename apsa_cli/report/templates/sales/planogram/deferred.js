// A store of many planograms would take minutes to open. So the later ones are drawn only when they come into sight.
function drawDeferred(root) {
  for (const floor of all(".deferred", root)) {
    const found = new Set(all(".match", floor).map((pack) => pack.dataset.name));
    floor.innerHTML = floor.querySelector("noscript").textContent;
    floor.classList.remove("deferred");
    for (const pack of all(".pack", floor)) pack.classList.toggle("match", found.has(pack.dataset.name));
  }
}

// A search reads the packs' names and titles, so a bay that is not yet drawn gets its packs without their shapes.
function addEmptyPacks() {
  for (const blank of all(".shelf .deferred > svg:empty")) {
    const packs = blank.nextElementSibling.textContent.match(/<g class="pack [^>]*><title>[^<]*<\/title>/g) ?? [];
    blank.innerHTML = packs.map((pack) => `${pack}</g>`).join("");
  }
}

const watcher = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && drawDeferred(entry.target)),
  { rootMargin: "100% 0px" },
);
for (const floor of all(".deferred")) watcher.observe(floor.closest("article"));
document.addEventListener("input", (event) => event.target.id === "search" && addEmptyPacks(), { capture: true });
addEventListener("beforeprint", () => drawDeferred(document.querySelector(".chosen") ?? document));
