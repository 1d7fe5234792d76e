{% include "apsa/report.js" %}

for (const slider of all(".floor-zoom")) {
  slider.addEventListener("input", () => slider.closest("section").style.setProperty("--floor-zoom", slider.value));
}
