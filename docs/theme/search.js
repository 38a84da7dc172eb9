// Searches the index that MkDocs wrote, with the copy of Lunr that comes with MkDocs.
"use strict";

const MOST_RESULTS = 20;

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

// MkDocs lists each page whole, and again by section. The sections give the more exact links.
function sectionsOf(entries) {
  const titles = new Map(entries.map((entry) => [entry.location, entry.title]));
  return entries
    .filter((entry) => entry.location.includes("#"))
    .map((entry) => ({ ...entry, page: titles.get(entry.location.split("#")[0]) }));
}

function find(sections, words) {
  const index = lunr(function () {
    this.field("title", { boost: 6 });
    this.field("page", { boost: 2 });
    this.field("text");
    // A guide is more often what a reader wants than a table that uses the same words.
    sections.forEach((section, id) => {
      this.add({ ...section, id }, { boost: section.location.startsWith("how-to/") ? 1.5 : 1 });
    });
  });
  // Single terms, because Lunr's own syntax would refuse a text such as "error: 5".
  const hits = index.query((query) => {
    for (const word of words) {
      query.term(word);
      if (word.length > 3) query.term(`${word}*`, { usePipeline: false, boost: 0.1 });
    }
  });
  return hits.slice(0, MOST_RESULTS).map((hit) => sections[hit.ref]);
}

function listItem(section, words) {
  // The index holds characters such as < in their escaped form.
  const plain = (html) => new DOMParser().parseFromString(html, "text/html").body.textContent;
  const text = plain(section.text).replace(/ ([.,:])(?= |$)/g, "$1");
  const places = words.map((word) => text.toLowerCase().indexOf(word)).filter((at) => at >= 0);
  const start = places.length ? text.lastIndexOf(" ", Math.min(...places) - 60) + 1 : 0;
  const title = section.page === section.title ? section.page : `${section.page} › ${section.title}`;
  const link = Object.assign(element("a", plain(title)), { href: section.location });
  const item = element("li", "");
  const extract = text.slice(start, start + 220);
  const [before, after] = [start ? "… " : "", text.endsWith(extract) ? "" : " …"];
  item.append(link, element("p", before + extract + after));
  return item;
}

async function search() {
  const typed = new URLSearchParams(location.search).get("q")?.trim();
  if (!typed) return;
  const outcome = document.getElementById("outcome");
  document.querySelector("[name=q]").value = typed;
  outcome.textContent = "Searching …";
  const words = lunr.tokenizer(typed).map((token) => String(lunr.trimmer(token))).filter(Boolean);
  const index = await (await fetch("search/search_index.json")).json();
  const found = words.length ? find(sectionsOf(index.docs), words) : [];
  document.getElementById("results").append(...found.map((section) => listItem(section, words)));
  outcome.textContent = found.length
    ? `The best matches for “${typed}”:`
    : `Nothing was found for “${typed}”. Try another word, or look in the glossary.`;
}

search();
