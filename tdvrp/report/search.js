// @ts-check
// A box that finds a stop by its name, or by anything in the user's own columns.

const MOST_HITS = 8;

function plainText(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

/** The nodes that have all the words, those whose names begin with them first. */
function findStops(query) {
  const words = plainText(query).split(/\s+/).filter(Boolean);
  const textOf = (node) => plainText([report.names[node], ...report.particulars[node].map(([, text]) => text)].join(" "));
  const hits = words.length ? [...report.names.keys()].filter((node) => words.every((word) => textOf(node).includes(word))) : [];
  const leads = (node) => Number(plainText(report.names[node]).startsWith(words.join(" ")));
  return hits.sort((a, b) => leads(b) - leads(a));
}

/** `describe` gives a few words on a node, and `onChoose` gets the one that is chosen. */
function stopSearch(describe, onChoose) {
  const input = element("input", [], { type: "search", id: "search", placeholder: "Find a stop", ariaLabel: "Find a stop", role: "combobox", autocomplete: "off" });
  const list = element("ul", [], { id: "search-hits", role: "listbox", hidden: true });
  let [hits, active] = [[], 0];
  const choose = (node) => {
    input.value = "";
    draw([]);
    onChoose(node);
  };
  const option = (node, k) => {
    const item = element("li", [report.names[node], element("small", [describe(node)])], { id: `hit-${k}`, role: "option", ariaSelected: String(k === active) });
    item.onpointerdown = (event) => {
      event.preventDefault();
      choose(node);
    };
    return item;
  };
  const draw = (found) => {
    hits = found;
    const rest = hits.length - MOST_HITS;
    const remark = hits.length ? rest > 0 && `and ${rest} more` : input.value.trim() && "No stop has that.";
    refill(list, [...hits.slice(0, MOST_HITS).map(option), remark && element("li", [remark], { className: "remark" })]);
    list.hidden = !list.children.length;
    input.ariaExpanded = String(!list.hidden);
    input.setAttribute("aria-activedescendant", `hit-${active}`);
  };
  input.setAttribute("aria-controls", list.id);
  input.oninput = input.onfocus = () => {
    active = 0;
    draw(findStops(input.value));
  };
  input.onblur = () => (list.hidden = true);
  input.onkeydown = (event) => {
    const [step, count] = [{ ArrowDown: 1, ArrowUp: -1 }[event.key], Math.min(hits.length, MOST_HITS)];
    if (event.key === "Enter" && count) choose(hits[active]);
    else if (step && count) {
      event.preventDefault();
      active = (active + step + count) % count;
      draw(hits);
    }
  };
  return element("div", [input, list], { className: "search" });
}
