// Everything here is an addition: the pages are complete without it.
// It is a classic script that fetches nothing, so that it also works under file://.
(function () {
  "use strict";
  const assets = document.currentScript.src.replace(/[^/]*$/, "");
  const all = (selector, within = document) => Array.from(within.querySelectorAll(selector));

  function load(name) {
    return new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src: assets + name });
      script.onload = resolve;
      script.onerror = reject;
      document.head.append(script);
    });
  }

  // A plugin may have moved the rows, or taken the field away.
  const canSort = (spec) => spec.usermeta.sort_by && spec.data?.values?.every?.((row) => spec.usermeta.sort_by in row);

  // Sorting mixes the groups, so the lines between them go.
  function sortRows(spec) {
    const field = spec.usermeta.sort_by;
    spec.data.values.sort((a, b) => a[field] - b[field]);
    for (const row of spec.data.values) row.starts_group = false;
  }

  function offerSorting(figure, field) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "sort" });
    button.append("Sort by ", Object.assign(document.createElement("i"), { textContent: field }));
    button.setAttribute("aria-pressed", false);
    button.addEventListener("click", () => {
      button.setAttribute("aria-pressed", button.getAttribute("aria-pressed") === "false");
      figure.dispatchEvent(new Event("redraw"));
    });
    figure.prepend(button);
  }

  // Draws a graph with Vega, to fit the screen and with tooltips. render/charts/graph.py writes its script.
  async function draw(figure) {
    const frame = figure.querySelector(".scroll");
    const spec = JSON.parse(figure.querySelector("script").textContent);
    if (figure.querySelector(".sort[aria-pressed=true]")) sortRows(spec);
    const links = new Map(Object.entries(spec.usermeta.links));
    const holder = Object.assign(document.createElement("div"), { className: "live" });
    const options = { renderer: "svg", actions: false, defaultStyle: false };
    const { view, finalize } = await window.vegaEmbed(holder, spec, options);
    const svg = holder.querySelector("svg");
    const address = (label) => label.closest(".role-axis-label") && links.get(label.__data__?.datum?.value);

    // The axes take what they need, which depends on the width in turn.
    async function fit() {
      for (let round = 0; round < 3 && typeof spec.width === "number"; round++) {
        const room = view.width() + frame.clientWidth - svg.getAttribute("width");
        const width = Math.min(spec.width, Math.max(spec.usermeta.least, room));
        if (width === view.width()) break;
        await view.width(width).resize().runAsync();
      }
      for (const label of all("text", svg)) label.classList.toggle("link", Boolean(address(label)));
    }

    await fit();
    svg.setAttribute("aria-hidden", "true");
    svg.addEventListener("click", ({ target }) => address(target) && location.assign(address(target)));
    holder.setAttribute("role", "img");
    holder.removeAttribute("aria-roledescription");
    holder.setAttribute("aria-label", frame.getAttribute("aria-label"));
    frame.replaceChildren(holder);
    if (!figure.chart && canSort(spec)) offerSorting(figure, spec.usermeta.sort_by);
    figure.chart?.finalize();
    figure.chart = { view, fit, finalize };
    figure.dispatchEvent(new CustomEvent("drawn", { bubbles: true, detail: figure.chart }));
  }

  // Draws the figures in turn. A script that changes a figure's JSON sends it the event "redraw".
  function graphs(figures) {
    const waiting = new Set();
    let queue = load("vega.js");

    function enqueue(figure) {
      if (waiting.has(figure)) return;
      waiting.add(figure);
      queue = queue
        .finally(() => waiting.delete(figure))
        .then(() => draw(figure))
        .catch((error) => window.vegaEmbed && console.error(error));
    }

    for (const figure of figures) {
      enqueue(figure);
      figure.addEventListener("redraw", () => enqueue(figure));
    }
    addEventListener("resize", () => figures.forEach((figure) => figure.chart?.fit()));
    queue.then(() => {
      document.documentElement.classList.add("graphs-live");
      dispatchEvent(new Event("graphs"));
    });
  }

  function matrix(frame) {
    const table = frame.querySelector("table");
    const rows = table.tBodies[0].rows;
    const names = table.tHead.rows[0].cells;
    const reading = document.getElementById("reading");
    const column = (cell) => Math.ceil(cell.cellIndex / 2);
    const chosen = () => frame.querySelector("td:target");
    let picked; // in the table itself, where it is in view already

    function light(cell) {
      for (const lit of all(".lit", table)) lit.classList.remove("lit");
      if (!cell) return;
      const j = column(cell);
      names[j].classList.add("lit");
      for (const row of rows) for (const k of [2 * j - 1, 2 * j]) row.cells[k].classList.add("lit");
    }

    function read() {
      const cell = chosen();
      light(cell);
      if (!cell || !reading) return;
      const unit = (column(cell) === 1 ? reading.dataset.referenceUnit : null) ?? reading.dataset.unit;
      const other = column(cell) > 1 ? names[column(cell)].textContent : "the reference value";
      const link = Object.assign(document.createElement("a"), { href: "#" + cell.id, textContent: "Link to this cell" });
      reading.replaceChildren(
        `${cell.parentNode.cells[0].textContent} against ${other}: D = ${cell.textContent}${unit}, ` +
          `U = ${cell.nextSibling.textContent}${unit}. They ${cell.matches(".x") ? "do not agree" : "agree"} within U. `,
        link
      );
    }

    // The browser has put the cell at the top of the window, with the column's name above it.
    function reveal() {
      read();
      if (!chosen()) return;
      chosen().scrollIntoView({ block: "center", inline: "center" });
      (reading || frame).scrollIntoView();
    }

    function choose(cell) {
      if (!cell || !cell.id) return;
      const [x, y, left, top] = [scrollX, scrollY, frame.scrollLeft, frame.scrollTop];
      picked = cell;
      location.replace("#" + cell.id);
      scrollTo(x, y);
      frame.scrollTo(left, top);
      cell.scrollIntoView({ block: "nearest", inline: "nearest" });
      frame.focus({ preventScroll: true });
    }

    table.addEventListener("mouseover", (event) => light(event.target.closest("td") || chosen()));
    table.addEventListener("mouseleave", () => light(chosen()));
    table.addEventListener("click", (event) => {
      const cell = event.target.closest("td");
      if (cell && getSelection().isCollapsed) choose(cell.parentNode.cells[2 * column(cell) - 1]);
    });
    frame.addEventListener("keydown", (event) => {
      const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -2], ArrowRight: [0, 2] }[event.key];
      if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      const next = (cell) => rows[cell.parentNode.sectionRowIndex + step[0]]?.cells[cell.cellIndex + step[1]];
      const cell = chosen() ? next(chosen()) : rows[0].cells[1];
      choose(cell?.matches(".self") ? next(cell) : cell);
    });
    addEventListener("hashchange", () => (chosen() === picked ? read() : reveal()));
    addEventListener("load", reveal);
    addEventListener("graphs", reveal); // the heat map may have moved the matrix
    frame.classList.add("scripted");
    if (reading) reading.hidden = false;
  }

  all(".matrix").forEach(matrix);
  const figures = all("figure.chart");
  if (figures.length) graphs(figures);
})();
