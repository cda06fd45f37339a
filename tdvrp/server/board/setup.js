// @ts-check
// The page "Orders and vehicles": the files, how their columns were read, the roads, and the addresses.

const TABLE_ENDINGS = ".csv,.tsv,.txt,.xlsx,.xlsm,.ods";
const FILES = [
  { kind: "orders", title: "Orders", hint: "A table with a row for each order: its customer, and an address or coordinates.", accept: TABLE_ENDINGS },
  { kind: "vehicles", title: "Vehicles", hint: "A table of vehicles with their capacities and shifts. Or say below how many there are.", accept: TABLE_ENDINGS },
  { kind: "places", title: "Address book", hint: "Optional. A table with the columns Address, Lat and Lon.", accept: TABLE_ENDINGS },
  { kind: "roads", title: "Road map", hint: "Optional. An extract of OpenStreetMap, such as town.osm.pbf.", accept: ".pbf,.osm,.gz,.bz2" },
];
const LEARNED_FILES = [
  { kind: "traffic", title: "Your traffic", hint: "traffic.csv has speeds or factors by time of day.", accept: TABLE_ENDINGS },
  { kind: "service_times", title: "Service times", hint: "service-times.csv is for the orders that have no time of their own.", accept: TABLE_ENDINGS },
  { kind: "variation", title: "Variation", hint: "variation.csv says how much days, legs and services vary.", accept: TABLE_ENDINGS },
];
const SHARES_ON_TIME = [["", "No target"], ...[90, 95, 98, 99].map((share) => [String(share / 100), `At least ${share}%`])];
const TABLE_TITLES = { stops: "orders", vehicles: "vehicles", depots: "depots" };

async function upload(files, kind = "") {
  for (const file of files) {
    const send = (more) => ask("PUT", `board/files?${new URLSearchParams({ name: file.name, ...(kind ? { kind } : {}), ...more })}`, file);
    let view = await send({});
    if (view?.asksDay) {
      const answer = await askWhichDay(file.name);
      view = answer && (await send(answer));
    }
    if (view) turnTo("setup");
    const told = (names, what) => names.length > 0 && `${what}: ${names.slice(0, 8).join(", ")}${names.length > 8 ? ` and ${names.length - 8} more` : ""}.`;
    if (view?.added) tell(["The plan is kept.", told(view.added, "New, and not yet planned"), told(view.gone, "No longer listed")]);
  }
}

/** Resolves to what the upload must say, or to null. */
function askWhichDay(name) {
  return new Promise((resolve) => {
    const answer = (text, value, className = "") => button(text, () => (resolve(value), dialog.close()), { className });
    const dialog = element("dialog", [
      element("h2", [`What is ${name}?`]),
      element("p", ["The board has a plan. A newer table of today's orders keeps it, with all that has happened. Another day begins afresh."], { className: "faint" }),
      element("div", [answer("A newer table for today", { is_same_day: true }, "primary"), answer("Another day", { is_same_day: false }), answer("An address book", { kind: "places" }), answer("Cancel", null)], { className: "buttons" }),
    ]);
    dialog.onclose = () => (resolve(null), dialog.remove());
    document.body.appendChild(dialog).showModal();
  });
}

/** `change` gives the choices to replace, from those that hold when its turn comes. */
function choose(change) {
  return ask("PUT", "board/choices", () => ({ ...board.day.setup.choices, ...change(board.day.setup.choices) }));
}

function showSetup() {
  const { setup } = board.day;
  const hasOrders = Boolean(setup.files.orders);
  const tables = [...new Set(setup.columns.map(({ table }) => table))];
  const files = element("div", FILES.filter(({ kind }) => kind !== "roads" || setup.takesExtracts).map(fileCard), { className: "files" });
  const parts = hasOrders ? [verdictCard(setup), files, placesCard(setup), choicesCard(setup), learnedCard(setup), ...tables.map(columnsCard), notesCard(setup)] : [welcome(), files, learnedCard(setup)];
  const scrolled = byId("setup").scrollTop;
  refill(byId("setup"), parts);
  byId("setup").scrollTop = scrolled;
  for (const control of byId("setup").querySelectorAll("button, input, select")) control.disabled ||= !isEditable();
}

function welcome() {
  const choose = () => byId("file-orders").click();
  const example = () => ask("POST", "board/days/example");
  return element("div", [
    element("h2", ["Plan today's deliveries"]),
    element("p", ["Drop your orders and your vehicles anywhere on this page, as CSV or Excel files. They go only to the computer that runs this board."], { className: "faint" }),
    element("div", [button("Choose the orders", choose, { className: "primary" }), button("Open the example", example)], { className: "buttons" }),
  ], { className: "welcome" });
}

function fileCard({ kind, title, hint, accept }) {
  const name = board.day.setup.files[kind];
  const input = element("input", [], { type: "file", id: `file-${kind}`, accept, hidden: true, onchange: () => upload(input.files, kind) });
  const buttons = [
    button(name ? "Replace" : "Choose a file", () => input.click(), { ariaLabel: `${name ? "Replace" : "Choose"} the file: ${title}` }),
    name && kind !== "orders" && button("Remove", () => ask("DELETE", `board/files/${kind}`), { ariaLabel: `Remove the file: ${title}` }),
  ];
  const card = element("div", [element("h2", [title]), element(name ? "span" : "small", [name ?? hint]), element("div", buttons, { className: "buttons" }), input]);
  card.className = name ? "file full" : "file";
  card.dataset.kind = kind;
  return card;
}

/** It shows what became of the files, from the notes of the options that they set. */
function learnedCard({ files, notes }) {
  const used = notes.filter((note) => LEARNED_FILES.some(({ kind }) => files[kind] && note.includes(`(${kind})`)));
  return element("div", [
    element("h2", ["Learned from your logs"]),
    element("p", ["Optional. The command tdvrp-learn makes these files from your drivers' logs."], { className: "faint" }),
    element("div", LEARNED_FILES.map(fileCard), { className: "files" }),
    ...used.map((note) => element("p", [note.replace(/ \((traffic|service_times|variation)\)/, "")], { className: "faint" })),
  ], { className: "card", id: "learned" });
}

function verdictCard({ fault, places, newOrders, counts: sizes, choices }) {
  const fresh = button("Begin a new day", () => ask("POST", "board/days/new"));
  if (fault) {
    const missing = places.filter(([, point]) => !point).length;
    const text = missing ? `${missing === 1 ? "1 address was" : `${missing} addresses were`} not found. Place ${missing === 1 ? "it" : "them"} below, or add an address book${choices.roads ? "" : " or a road map"}.` : sentence(fault.text);
    return element("div", [element("h2", ["One thing stands in the way"]), element("p", [text]), fresh], { className: "card wrong", role: "alert" });
  }
  const { plan } = board.view;
  const counts = `${counted(sizes[0], "stop")} and ${counted(sizes[1], "vehicle")}`;
  const added = newOrders > 0 && ` ${counted(newOrders, "order")} came in on the board.`;
  const next = plan.routes.length ? button("Back to the plan", () => turnTo("plan"), { className: "primary" }) : button("Plan now", improve, { className: "primary" });
  const words = element("div", [element("h2", [`${counts} are ready`]), element("span", ["Check below that each column was read as you meant it.", added], { className: "faint" })]);
  return element("div", [words, element("div", [fresh, next], { className: "buttons" })], { className: "card ready" });
}

function choicesCard({ choices, files, columns, roads, serverTraffic }) {
  const input = (key, placeholder, type = "text") => {
    const box = element("input", [], { type, value: choices[key] ?? "", placeholder, min: "0", step: "any" });
    box.onchange = () => choose(() => ({ [key]: type === "text" ? box.value : box.value ? Number(box.value) : null }));
    return box;
  };
  const own = (kind) => (files[kind] ? [["own", files[kind]]] : []);
  const ways = [["", "Straight lines"], ...roads.map((name) => [name, name]), ...own("roads")];
  const traffics = [["rush_hour", "With rush hours"], ["none", "The same all day"], ...(serverTraffic ? [["server", serverTraffic]] : []), ...own("traffic")];
  const variations = [["none", "Not at all"], ["typical", "As is typical"], ...own("variation")];
  const hasFleet = columns.some(({ table }) => table === "vehicles");
  const fields = [
    field("Roads", menu(ways, choices.roads, (roads) => choose(() => ({ roads })))),
    field("Traffic", menu(traffics, choices.traffic, (traffic) => choose(() => ({ traffic })))),
    field("How days vary", menu(variations, choices.variation, (variation) => choose(() => ({ variation })))),
    choices.variation !== "none" && field("Stops to have on time", menu(SHARES_ON_TIME, String(choices.on_time ?? ""), (share) => choose(() => ({ on_time: Number(share) || null })))),
    field("Depot", input("depot", "As the tables say")),
    field("Working day", input("hours", "Such as 07:00-17:00")),
    !hasFleet && field("Number of vehicles", input("vehicles", "", "number")),
    !hasFleet && field("Capacity of each", input("capacity", "No limit", "number")),
  ];
  return element("div", [element("h2", ["The day"]), element("div", fields, { className: "fields" })], { className: "card" });
}

function columnsCard(table) {
  const { columns, roles, fault } = board.day.setup;
  const rows = columns.filter((column) => column.table === table).map(({ heading, role, remark, asked, samples }) => {
    const change = (chosen) => choose(({ columns: all }) => {
      const others = Object.entries(all[table] ?? {}).filter(([other]) => other !== heading);
      return { columns: { ...all, [table]: Object.fromEntries(chosen ? [...others, [heading, chosen]] : others) } };
    });
    const read = { "": "Not read yet", text: "Text for the drivers" }[role] ?? role;
    const select = menu([["", asked ? "Decide for me" : read], ["ignore", "Only text, with no effect"]], asked, change);
    const group = (names, k) => element("optgroup", names.map((name) => new Option(name.replaceAll("_", " "), name, false, name === asked)), { label: k ? "More" : "Usual" });
    select.append(...roles[table].map(group));
    select.ariaLabel = `What the column ${heading} of the ${TABLE_TITLES[table]} is`;
    const cells = [heading, element("small", [samples.map((text) => shortened(text, 20)).join(" · ")]), element("div", [keyed(select.ariaLabel, select), element("small", [remark])])];
    return row("td", cells, fault?.field === heading ? "wrong" : "");
  });
  const grid = element("table", [row("th", ["Column", "First cells", "Read as"]), ...rows], { className: "columns" });
  return element("div", [element("h2", [`Columns of the ${TABLE_TITLES[table]}`]), grid], { className: "card" });
}

/** Those that were not found come first. Any can be placed anew. */
function placesCard({ places }) {
  if (!places.length) return null;
  const rowOf = ([address, point, source, remark]) => {
    const pin = (at) => choose(({ pins }) => ({ pins: { ...pins, [address]: at } }));
    const typed = element("input", [], { placeholder: "Latitude, longitude", ariaLabel: `Coordinates of ${address}` });
    typed.onchange = () => {
      const [, lat, lon] = typed.value.match(/^\s*(-?\d+(?:\.\d+)?)\s*[,; ]\s*(-?\d+(?:\.\d+)?)\s*$/) ?? [];
      if (lat) pin([Number(lon), Number(lat)]);
      else tell(["Write the latitude and then the longitude, such as 47.141, 9.521."], true);
    };
    const onMap = () => {
      pickOnMap(pin, address);
      byId("map").scrollIntoView({ block: "nearest" });
    };
    const isPinned = address in board.day.setup.choices.pins;
    const how = isPinned ? "placed by hand" : point ? `${source}: ${remark}` : remark;
    const ways = [board.day.report && button("Place on the map", onMap, { ariaLabel: `Place ${address} on the map` }), keyed(typed.ariaLabel, typed)];
    return row("td", [address, element("small", [how]), element("div", ways, { className: "buttons" })], point ? "" : "wrong");
  };
  const [missing, found] = [false, true].map((side) => places.filter(([, point]) => Boolean(point) === side));
  const grid = (some) => element("div", [element("table", some.map(rowOf))], { className: "scrolling" });
  const rest = element("details", [element("summary", [`How ${found.length === 1 ? "1 address was" : `${found.length} addresses were`} matched`])]);
  rest.ontoggle = () => rest.children.length === 1 && rest.append(grid(found));
  const download = element("a", ["Download places.csv for next time"], { href: "board/downloads/places.csv" });
  return element("div", [
    element("h2", ["Addresses"]),
    missing.length > 0 && grid(missing),
    board.day.report && element("div", [], { id: "setup-map" }),
    found.length > 0 && rest,
    download,
  ], { className: "card" });
}

function notesCard({ notes }) {
  const list = element("ul", notes.map((note) => element("li", [note])));
  return notes.length > 0 && element("details", [element("summary", ["What was assumed"]), list], { className: "card" });
}

function listenForDrops() {
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    const { files } = event.dataTransfer;
    const card = /** @type {HTMLElement} */ (/** @type {Element} */ (event.target).closest(".file"));
    upload([...files], files.length === 1 ? card?.dataset.kind : "");
  });
}
