// Joins the report's controls to its data, which report_data() in R/report-data.R describes.
// Names reach the page only through textContent or the canvas, so they always stay text.
"use strict";
const report = (() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const names = data.variables.name;
  const networks = data.networks.name.map((_, v) => v);
  const contexts = networks.filter((v) => !data.networks.latent[v]);
  const edges = data.from.map((_, e) => e);
  const signs = ["activates", "inhibits", "unclear"];
  const linkSigns = ["positive", "negative", "unclear"];
  const FEW_DRAWN = 30;
  const MOST_DRAWN = 300;
  const MOST_ROWS = 500;
  let current = contexts[0];

  function element(tag, text, parent) {
    const node = document.createElement(tag);
    node.textContent = text;
    if (parent) parent.append(node);
    return node;
  }

  const counted = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;
  const threshold = () => Number(byId("threshold").value);
  const query = () => byId("search").value.trim().toLowerCase();
  const isFound = (j) => query() !== "" && names[j].toLowerCase().includes(query());
  const isListed = (e) => byId("self").checked || data.from[e] !== data.to[e];
  const isSought = (e) => query() === "" || isFound(data.from[e]) || isFound(data.to[e]);
  const edgeName = (e) => names[data.from[e]] + (data.headed[current][e] ? " to " : " with ") + names[data.to[e]];
  const isLikely = (v, e) => e !== null && data.measured[v][e] && data.probability[v][e] >= threshold();
  const likelyIn = (v) => edges
    .filter((e) => isListed(e) && isLikely(v, e) && !(data.repeats[v][e] && isLikely(v, data.reverse[e])))
    .sort((a, b) => data.probability[v][b] - data.probability[v][a]);
  const signText = (v, e) => (data.opposed[v][e] ? `unclear: ${data.opposed[v][e]}, but the samples suggest the opposite`
    : (data.headed[v][e] ? signs : linkSigns)[data.sign[v][e]]);

  const figureNames = ["probability", "sign", "rests on"]
    .concat(data.effect ? ["measured effect"] : [], data.stability ? ["stability"] : []);
  function figures(v, e) {
    if (!data.measured[v][e]) return figureNames.map((_, i) => (i === 0 ? "not measured" : ""));
    const p = data.probability[v][e];
    const sign = p >= data.floor ? signText(v, e) : "";
    return [p, sign, data.bases[data.basis[v][e]]]
      .concat(data.effect ? [data.effect[v][e]] : [], data.stability ? [data.stability[v][e]] : []);
  }

  // A row is { cells, edge }. A click on a heading sorts by it, and a second click turns that round.
  function fillTable(table, header, rows, column = -1, rising = false) {
    table.replaceChildren();
    const top = table.createTHead().insertRow();
    header.forEach((name, j) => {
      const cell = element("th", "", top);
      if (j === column) cell.setAttribute("aria-sort", rising ? "ascending" : "descending");
      element("button", name, cell).onclick = () => {
        const up = j === column ? !rising : typeof rows[0]?.cells[j] === "string";
        const order = (a, b) => (typeof a === typeof b ? (a > b) - (a < b) : typeof a === "string" ? -1 : 1);
        rows.sort((a, b) => (up ? 1 : -1) * order(a.cells[j], b.cells[j]));
        fillTable(table, header, rows, j, up);
      };
    });
    const body = table.createTBody();
    for (const row of rows.slice(0, MOST_ROWS)) {
      const line = body.insertRow();
      for (const cell of row.cells) element("td", typeof cell === "number" ? cell.toFixed(2) : cell, line);
      if (row.edge !== undefined) line.onclick = () => showEdge(row.edge);
    }
  }

  function showEdge(e) {
    const details = byId("details");
    details.replaceChildren(element("h3", edgeName(e)));
    const rows = networks.map((v) => ({ cells: [data.networks.name[v], ...figures(v, e)] }));
    fillTable(element("table", "", details), ["network", ...figureNames], rows);
    details.scrollIntoView({ block: "nearest" });
  }

  const network = new vis.Network(byId("network"), {}, {
    physics: false,
    layout: { improvedLayout: false },
    interaction: { hover: true, zoomView: true, selectConnectedEdges: false },
    nodes: { shape: "box", font: { size: 15 } },
  });
  // The plain wheel goes on scrolling the page.
  byId("network").addEventListener("wheel", (event) => event.ctrlKey || event.stopPropagation(), true);
  // A slow click counts as a hold.
  for (const event of ["click", "hold"]) {
    network.on(event, (click) => click.edges.length > 0 && showEdge(click.edges[0]));
  }

  // Some variables in the order of a walk along the drawn edges, from the clearest.
  function alongEdges(shown, drawn) {
    const seen = new Set();
    function visit(j) {
      if (seen.has(j)) return;
      seen.add(j);
      for (const e of drawn) {
        if (data.from[e] === j) visit(data.to[e]);
        if (data.to[e] === j) visit(data.from[e]);
      }
    }
    drawn.map((e) => data.from[e]).concat(shown).forEach(visit);
    return [...seen];
  }

  // On a phone, or among hundreds of variables, the places of the picture would shrink the names.
  // They then go in rows: in the same order, or among hundreds with linked ones side by side.
  function places(shown, drawn) {
    const box = byId("network");
    const roomy = box.clientWidth >= 700;
    const given = (roomy && names.length <= 40) || shown.length > 60;
    const at = new Map(shown.map((j) => [j, { x: data.variables.x[j], y: data.variables.y[j] }]));
    const rows = [[]];
    const width = (j) => 8.5 * names[j].length + (roomy ? 70 : 45);
    const filled = (row) => row.reduce((sum, j) => sum + width(j), 0);
    const order = names.length > 40 ? alongEdges(shown, drawn)
      : [...shown].sort((a, b) => at.get(a).y - at.get(b).y || at.get(a).x - at.get(b).x);
    for (const j of given ? [] : order) {
      if (rows.at(-1).length > 0 && filled(rows.at(-1)) + width(j) > box.clientWidth) rows.push([]);
      rows.at(-1).push(j);
    }
    if (names.length > 40) rows.forEach((row, i) => i % 2 === 1 && row.reverse());
    rows.forEach((row, i) => row.forEach((j, k) => {
      const stretch = row.length > 1 ? box.clientWidth / filled(row) : 1;
      at.set(j, { x: stretch * (filled(row.slice(0, k)) + (width(j) - filled(row)) / 2), y: 70 * i });
    }));
    box.style.height = shown.length === 0 ? "40px" : given ? "" : `${Math.max(70 * rows.length + 40, 300)}px`;
    network.setSize("100%", "100%");
    return at;
  }

  function nodeStyle(j, at) {
    const absent = data.variables.absent[current].includes(j);
    const fill = absent ? "#E4E4E4" : data.variables.input[j] ? "#CDEBDD" : data.variables.inhibited[j] ? "#FBF3B0" : "white";
    return {
      id: j, label: names[j], ...at, shape: data.variables.input[j] ? "ellipse" : "box",
      title: element("span", names[j] + (absent ? ": not measured here" : "")),
      borderWidth: isFound(j) ? 4 : 1, shapeProperties: { borderDashes: absent ? [3, 3] : false },
      color: { background: fill, border: "#333", hover: fill, highlight: fill },
    };
  }

  function edgeStyle(e, at) {
    const sign = data.sign[current][e];
    const p = data.probability[current][e];
    const colour = data.colours[sign];
    const weak = data.weak[current][e];
    return {
      id: e, from: data.from[e], to: data.to[e], width: weak ? 1 : 1.2 + 2 * p * data.size[current][e],
      title: element("span", `${edgeName(e)}: ${p.toFixed(2)}, ${signText(current, e)}` +
        (data.effect?.[current][e] ? ` (${data.effect[current][e]})` : "")),
      // An edge within a row would run through the boxes between its ends.
      smooth: { type: "curvedCW", roundness: at.get(data.from[e]).y === at.get(data.to[e]).y ? 0.25 : 0.08 },
      color: { color: colour, hover: colour, highlight: colour, opacity: !isSought(e) ? 0.12 : weak ? 0.55 : 1 },
      arrows: { to: { enabled: data.headed[current][e] === 1, type: ["arrow", "bar", "circle"][sign], scaleFactor: 0.7 } },
    };
  }

  function drawNetwork(keepView) {
    const likely = likelyIn(current);
    const all = byId("all").checked;
    const ranked = likely.filter((e) => all || (data.stability?.[current][e] ?? 1) >= 0.5)
      .sort((a, b) => data.place[current][a] - data.place[current][b]);
    const drawn = ranked.filter(isSought).concat(ranked.filter((e) => !isSought(e))).slice(0, all ? MOST_DRAWN : FEW_DRAWN);
    const linked = new Set(drawn.flatMap((e) => [data.from[e], data.to[e]]));
    const shown = names.map((_, j) => j).filter((j) => all && names.length <= 100 || linked.has(j) || isFound(j));
    const at = places(shown, drawn);
    const view = { position: network.getViewPosition(), scale: network.getScale() };
    network.setData({ nodes: shown.map((j) => nodeStyle(j, at.get(j))), edges: drawn.map((e) => edgeStyle(e, at)) });
    if (keepView && byId("network").style.height === "") network.moveTo(view);
    else network.fit();
    const part = drawn.length < likely.length ? `the clearest ${drawn.length} of ` : "";
    byId("shown").textContent = `${data.networks.name[current]}: ${part}${counted(likely.length, "edge")}`;
  }

  function edgeTable() {
    const rows = (byId("everywhere").checked ? networks : [current]).flatMap((v) =>
      likelyIn(v).filter(isSought).map((e) => ({
        edge: e, cells: [data.networks.name[v], names[data.from[e]], names[data.to[e]], ...figures(v, e)],
      })));
    return { header: ["network", "from", "to", ...figureNames], rows };
  }

  function listEdges() {
    const { header, rows } = edgeTable();
    fillTable(byId("edges"), header, rows);
    byId("listed").textContent = `${counted(rows.length, "edge")} with the threshold and the search above. ` +
      (rows.length > MOST_ROWS ? `The first ${MOST_ROWS} are shown, and the download has all. ` : "") +
      (rows.length > 0 ? "Click a heading to sort." : "Lower the threshold, or clear the search.");
  }

  function compare() {
    const [a, b] = ["first", "second"].map((id) => Number(byId(id).value));
    const isLink = (e) => !data.headed[a][e] && !data.headed[b][e] && data.reverse[e] !== null;
    // A link is listed once, and has in each network the figures of its likelier direction.
    const best = (v, e) => (isLink(e) && data.probability[v][data.reverse[e]] > data.probability[v][e] ? data.reverse[e] : e);
    const chance = (v, e) => data.probability[v][best(v, e)];
    const likely = edges.filter((e) => isListed(e) && Math.max(chance(a, e), chance(b, e)) >= threshold() &&
      !(isLink(e) && (data.reverse[e] < e || !isLink(data.reverse[e]))));
    const known = likely.filter((e) => data.measured[a][e] && data.measured[b][e]);
    const rows = known.map((e) => ({
      edge: e,
      cells: [names[data.from[e]], names[data.to[e]], Math.abs(chance(a, e) - chance(b, e)),
        ...figures(a, best(a, e)).slice(0, 2), ...figures(b, best(b, e)).slice(0, 2)],
    })).sort((x, y) => y.cells[2] - x.cells[2]);
    const own = (v) => [`in ${data.networks.name[v]}`, "sign there"];
    fillTable(byId("comparison"), ["from", "to", "gap", ...own(a), ...own(b)], rows);
    byId("compared").textContent = "The gap is that between the two probabilities. It is no finding: even two halves of one " +
      "line have large gaps. Confirmed differences are further up the page." +
      (rows.length > MOST_ROWS ? ` The first ${MOST_ROWS} of ${rows.length} edges are shown.` : "") +
      (known.length < likely.length ? ` Left out, because one network lacks a variable: ${counted(likely.length - known.length, "edge")}.` : "");
  }

  function download() {
    // The apostrophe keeps a spreadsheet from taking a name for a formula.
    const cell = (x) => (typeof x === "number" ? x : `"${x.replace(/^('*[-=+@\t\r])/, "'$1").replace(/"/g, '""')}"`);
    const { header, rows } = edgeTable();
    const text = [header, ...rows.map((row) => row.cells)].map((cells) => cells.map(cell).join(",")).join("\n");
    const link = element("a", "");
    link.href = URL.createObjectURL(new Blob(["\ufeff", text, "\n"], { type: "text/csv" }));
    link.download = "edges.csv";
    link.click();
  }

  function update(keepView) {
    byId("threshold-value").textContent = threshold().toFixed(2);
    byId("tree").querySelectorAll("button").forEach((button, v) => button.setAttribute("aria-pressed", v === current));
    drawNetwork(keepView);
    listEdges();
    compare();
  }

  // Each group starts a line, which its contexts share, so that all groups are in view at once.
  let line = null;
  for (const v of networks) {
    const { depth } = data.networks;
    if (line === null || depth[v + 1] > depth[v] || depth[v] < depth[v - 1]) {
      line = element("div", "", byId("tree"));
      line.style.paddingLeft = `${12 * Math.min(depth[v], 8)}px`;
    }
    const button = element("button", data.networks.name[v], line);
    button.className = data.networks.latent[v] ? "latent" : "";
    button.onclick = () => {
      current = v;
      update(false);
    };
    for (const id of ["first", "second"]) element("option", data.networks.name[v], byId(id)).value = v;
  }
  const meanings = data.directed ? ["Arrow: activates. ", "Bar: inhibits. ", "Dot: sign unclear. "]
    : ["Positive. ", "Negative. ", "Sign unclear. "];
  meanings.forEach((text, sign) => (element("b", text, byId("legend")).style.color = data.colours[sign]));
  element("span", (data.weak.flat().includes(1) ? "Thin and pale: a mere association. " : "") +
    (data.stability ? "Edges with a stability under 0.5 are drawn only on request. " : "") +
    "Green: given to the cells. Yellow: a drug's target. Grey, dashed box: not measured, so its edges are unknown.", byId("legend"));
  if (edges.length < data.total) {
    byId("cut").textContent = `This report holds only the strongest ${edges.length} of ${data.total} edges.`;
  }
  byId("threshold").min = data.floor;
  byId("first").value = contexts[0];
  byId("second").value = contexts[contexts.length - 1];
  byId("threshold").oninput = byId("self").onchange = () => update(true);
  byId("all").onchange = () => update(false);
  let pageWidth = innerWidth;
  addEventListener("resize", () => {
    if (innerWidth !== pageWidth) drawNetwork(false);
    pageWidth = innerWidth;
  });
  byId("search").oninput = () => {
    update(true);
    const found = names.map((_, j) => j).filter(isFound);
    if (found.length === 1) network.focus(found[0], { scale: Math.max(network.getScale(), 0.8) });
    else network.fit();
  };
  byId("first").onchange = byId("second").onchange = compare;
  byId("everywhere").onchange = listEdges;
  byId("download").onclick = download;
  byId("zoom-in").onclick = () => network.moveTo({ scale: network.getScale() * 1.4 });
  byId("zoom-out").onclick = () => network.moveTo({ scale: network.getScale() / 1.4 });
  byId("zoom-all").onclick = () => network.fit();
  update(false);
  return { network };
})();
