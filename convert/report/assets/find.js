// Searches the names in index.js, and the texts in its volumes, as the user types. Both go into the page only as text.
const mostShown = 100;
const input = document.querySelector("input[name=q]");

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function fold(text) {
  return text.normalize().toLowerCase();
}

// matches returns first the entries that have just that name, then those that start so, and then the others.
function matches(entries, wanted, nameOf) {
  const ranks = [[], [], []];
  for (const entry of entries) {
    entry.key ??= fold(entry.name);
    if (entry.key.includes(wanted)) {
      const name = nameOf(entry.key);
      ranks[name === wanted ? 0 : name.startsWith(wanted) ? 1 : 2].push(entry);
    }
  }
  return ranks.flat();
}

function section(heading, entries) {
  if (entries.length === 0) {
    return [];
  }
  const rows = entries.slice(0, mostShown).map((entry) => {
    const link = element("a", "", entry.name);
    link.href = entry.href;
    return element("li", "", element("div", "name", link), element("div", "about", entry.about ?? ""));
  });
  const rest = entries.length > mostShown ? ` (the first ${mostShown})` : "";
  return [element("h2", "", heading + rest), element("ul", "rows", ...rows)];
}

function count(n, noun) {
  return `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
}

// mayHave reports whether a volume has every three ASCII letters or digits that follow one another in the query.
function mayHave(volume, wanted) {
  volume.bits ??= atob(volume.triples);
  return [...wanted.matchAll(/(?=([a-z0-9]{3}))/g)].every(([, triple]) => {
    const n = parseInt(triple, 36);
    return volume.bits.charCodeAt(n >> 3) & (1 << (n & 7));
  });
}

function load(volume) {
  volume.texts ??= new Promise((resolve) => {
    const script = document.createElement("script");
    script.src = volume.script;
    script.onload = script.onerror = () => resolve(script.texts ?? []);
    document.head.append(script);
  });
  return volume.texts;
}

// hits yields a row for each place that has the query.
async function* hits(wanted) {
  const around = 60;
  const pattern = new RegExp(wanted.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"), "iu");
  for (const volume of index.volumes.filter((volume) => mayHave(volume, wanted))) {
    for (const file of await load(volume)) {
      for (const [href, place, text] of file.items) {
        const found = pattern.exec(text);
        if (found) {
          const end = found.index + found[0].length;
          const link = element("a", "", `${file.name}, ${place}`);
          link.href = href;
          const excerpt = [text.slice(Math.max(found.index - around, 0), found.index), element("mark", "", found[0]), text.slice(end, end + around)];
          yield element("li", "", element("div", "name", link), element("div", "about", ...excerpt));
        }
      }
    }
  }
}

const texts = document.getElementById("texts");
const more = document.getElementById("more");
let current = null; // the search that the page shows

// showMore adds the next places of a search, unless another has begun.
async function showMore(search) {
  const rows = [];
  let next;
  more.hidden = true;
  while (rows.length < mostShown && search === current && !(next = await search.hits.next()).done) {
    rows.push(next.value);
  }
  if (search === current) {
    const list = texts.querySelector("ul");
    list.append(...rows);
    texts.hidden = list.children.length === 0;
    more.hidden = next.done;
    document.getElementById("status").textContent = `${search.names} and ${next.done ? "" : "at least "}${count(list.children.length, "place")} in the texts match.`;
  }
}

function search() {
  const wanted = fold(input.value.trim()).replace(/\s+/g, " ");
  const words = wanted ? matches(index.words, wanted, (name) => name) : [];
  const files = wanted ? matches(index.files, wanted, (path) => path.slice(path.lastIndexOf("/") + 1)) : [];
  document.getElementById("found").replaceChildren(...section("Words", words), ...section("Files", files));
  document.getElementById("status").textContent = wanted ? "Searching…" : "Type a part of a name or of a text above.";
  texts.querySelector("ul").replaceChildren();
  texts.hidden = true;
  current = wanted ? { hits: hits(wanted), names: `${count(words.length, "word")}, ${count(files.length, "file")}` } : null;
  if (current) {
    showMore(current);
  }
}

// The address has the query, so that it is still there when the reader comes back.
input.value = new URLSearchParams(location.search).get("q") ?? "";
input.addEventListener("input", () => {
  history.replaceState(null, "", "?" + new URLSearchParams({ q: input.value }));
  search();
});
more.addEventListener("click", () => showMore(current));
input.focus();
search();
