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

  // Draws a graph with Vega, to fit the screen and with tooltips. render/charts/graph.py writes its script.
  async function enliven(figure) {
    const frame = figure.querySelector(".scroll");
    const spec = JSON.parse(figure.querySelector("script").textContent);
    const links = new Map(Object.entries(spec.usermeta.links));
    const holder = Object.assign(document.createElement("div"), { className: "live" });
    const { view } = await window.vegaEmbed(holder, spec, { renderer: "svg", actions: false, defaultStyle: false });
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
    addEventListener("resize", fit);
  }

  async function graphs(figures) {
    try {
      await load("vega.js");
      for (const figure of figures) await enliven(figure);
    } finally {
      document.documentElement.classList.add("graphs-live");
      dispatchEvent(new Event("graphs"));
    }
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
      const unit = reading.dataset.unit;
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

  function index(form, table) {
    const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
    const names = new Map(all("option[data-names]", form).map((o) => [o.value, o.dataset.names]));
    const rows = Array.from(table.tBodies[0].rows, (row) => {
      const labs = row.dataset.labs.split(" ");
      const words = [...Array.from(row.cells, (cell) => cell.textContent), ...labs.map((lab) => names.get(lab))];
      const { area, year, regions } = row.dataset;
      return { row, text: plain(words.join(" ")), area: [area], year: [year], regions: regions.split("|"), labs };
    });

    function filter() {
      const words = plain(form.elements.q.value).split(/\s+/);
      const choices = all("select", form).filter((select) => select.value);
      for (const entry of rows) {
        entry.row.hidden =
          !words.every((word) => entry.text.includes(word)) ||
          !choices.every((select) => entry[select.name].includes(select.value));
      }
      const found = rows.filter((entry) => !entry.row.hidden).length;
      document.getElementById("found").textContent =
        `${found < rows.length ? found + " of " : ""}${rows.length} comparison${rows.length === 1 ? "" : "s"}`;
    }

    const order = new Intl.Collator("en", { numeric: true }).compare;
    for (const head of all("th[data-sort]", table)) {
      const button = Object.assign(document.createElement("button"), { type: "button" });
      button.append(...head.childNodes);
      head.append(button);
      button.addEventListener("click", () => {
        const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
        for (const other of all("[aria-sort]", table)) other.removeAttribute("aria-sort");
        head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
        const text = (entry) => entry.row.cells[head.cellIndex].textContent;
        rows.sort((a, b) => sign * order(text(a), text(b)));
        table.tBodies[0].append(...rows.map((entry) => entry.row));
      });
    }
    form.addEventListener("input", filter);
    form.addEventListener("submit", (event) => event.preventDefault());
    addEventListener("pageshow", filter);
    form.hidden = false;
  }

  all(".matrix").forEach(matrix);
  const filters = document.getElementById("filters");
  if (filters) index(filters, document.getElementById("comparisons"));
  const figures = all("figure.chart");
  if (figures.length) graphs(figures);
})();
