const MOST_ANSWERS = 12;
// A drawn pack has its name, its blocks and its place in the lines of its title.
const linesOf = (pack) => pack.querySelector("title").textContent.split("\n");
const textOf = (item) => `${item.dataset.name}\n${item.dataset.words ?? linesOf(item).slice(0, 2).join("\n")}`;

function search() {
  const query = byId("search").value.trim(), items = all(".shelf [data-name], tr[data-name]"), shelves = all(".shelf");
  const matches = matcherFor(query, [...items.map(textOf), ...shelves.map((shelf) => shelf.dataset.shelf)]);
  document.body.classList.toggle("searching", query !== "");
  for (const item of items) item.classList.toggle("match", matches(textOf(item)));
  for (const shelf of shelves) {
    shelf.classList.toggle("match", matches(shelf.dataset.shelf));
    shelf.classList.toggle("found", shelf.matches(".match") || Boolean(shelf.querySelector(".match")));
  }
  const count = all(".shelf.found").length, leftOut = all("#left-out .match").length;
  byId("found").textContent = query ? `${count} ${count === 1 ? part : parts}, ${leftOut} left out` : "";
  answer(all(".stand.match, .pack.match, #left-out .match"));
  if (query) byId("map").scrollIntoView();
}

// Says where each product that was found stands today, and where in the plan.
function answer(items) {
  const products = new Map();
  for (const item of items) products.set(item.dataset.name, [...(products.get(item.dataset.name) ?? []), item]);
  const lines = [...products.values()].slice(0, MOST_ANSWERS).map((own) => {
    const line = element("li", element("b", own[0].dataset.title ?? linesOf(own[0])[0]));
    const reason = own.find((item) => item.dataset.reason)?.dataset.reason;
    if (byId("show-today")) line.append(places("Today", own, ".today", "not on the shelves"));
    line.append(places("Plan", own, ".plan", reason ? `left out. ${reason}` : "taken off"));
    return line;
  });
  if (products.size > MOST_ANSWERS) lines.push(element("li", `and ${products.size - MOST_ANSWERS} more`));
  byId("answers").replaceChildren(...lines);
}

function places(title, items, picture, otherwise) {
  const links = items.filter((item) => item.closest(picture)).map((stand) => {
    const shelf = stand.closest(".shelf"), link = element("a", `${shelf.dataset.shelf}, ${stand.dataset.place ?? linesOf(stand)[2]}`);
    link.href = `#${shelf.id}`;
    return link;
  });
  return element("span", `${title}: `, ...(links.length ? links.flatMap((link) => ["; ", link]).slice(1) : [otherwise]));
}

function element(tag, ...content) {
  const made = document.createElement(tag);
  made.append(...content);
  return made;
}

byId("search").addEventListener("input", search);
