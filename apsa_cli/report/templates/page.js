const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
// Case and accents do not matter in a search.
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
