// The ticks are kept under this work list's own key, so that another plan starts without any.
const KEY = `apsa-${byId("map").dataset.work}`, boxes = all(".work input");

function savedTicks() {
  try {
    return JSON.parse(localStorage.getItem(KEY)) ?? [];
  } catch {
    return history.state?.[KEY] ?? []; // A browser may refuse storage to a file, and still keeps this over a reload.
  }
}

function showTicks() {
  const ticked = new Set(savedTicks());
  for (const box of boxes) box.checked = ticked.has(box.value);
  for (const counter of all(".done")) {
    const own = all(".work input", counter.closest(".shelf") ?? document);
    counter.textContent = own.length ? `${own.filter((box) => box.checked).length} of ${own.length} done` : "";
  }
}

function saveTicks(ticked) {
  try {
    localStorage.setItem(KEY, JSON.stringify(ticked));
  } catch {
    history.replaceState({ [KEY]: ticked }, "");
  }
  showTicks();
}

byId("map").addEventListener("change", (event) => {
  if (event.target.matches(".work input")) saveTicks(boxes.filter((box) => box.checked).map((box) => box.value));
});
byId("clear-ticks")?.addEventListener("click", () => confirm("Clear all ticks?") && saveTicks([]));
addEventListener("pageshow", showTicks);
addEventListener("storage", showTicks);
