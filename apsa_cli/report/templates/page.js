const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
// Case and accents do not matter in a search.
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const wordsOf = (text) => plain(text).match(/\p{L}+|\p{N}+/gu) ?? [];

// Returns a test for texts. Each word of the query must start a word of the text, in any order and however either is
// spaced or hyphenated: "sugarfree 500g" finds "Cola, sugar-free, 500 g". If none of `texts` passes, any part will do.
function matcherFor(query, texts) {
  const whole = plain(query).trim();
  const terms = whole.replace(/(\d) (?=\p{L}{1,2}(\s|$))/gu, "$1").split(/\s+/).map((term) => wordsOf(term).join(""));
  const anyOf = (holds) => (text) => whole !== "" && terms.every((term) => holds(text, term));
  const startsAWord = anyOf((text, term) => wordsOf(text).some((_, at, words) => words.slice(at).join("").startsWith(term)));
  if (terms.includes("") || /^[^\p{L}\p{N}]/u.test(whole)) return anyOf((text) => plain(text).includes(whole));
  return texts.some(startsAWord) ? startsAWord : anyOf((text, term) => wordsOf(text).join("").includes(term));
}
