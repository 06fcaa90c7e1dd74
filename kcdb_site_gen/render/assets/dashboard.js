// The front page's list, the dashboard's filters, and the keys of the charts across comparisons.
// Everything here is an addition: the pages are complete without it. It fetches nothing, so it works under file://.
(function () {
  "use strict";
  const SHORT_LIST = 10; // items
  const all = (selector, within = document) => Array.from(within.querySelectorAll(selector));
  const byId = (id) => document.getElementById(id);
  const sum = (items, part) => items.reduce((total, item) => total + part(item), 0);
  const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function groupBy(items, keyOf) {
    const groups = new Map();
    for (const item of items) {
      const key = keyOf(item);
      if (groups.has(key)) groups.get(key).push(item);
      else groups.set(key, [item]);
    }
    return groups;
  }

  // Filters, kept in the address

  function keepInAddress(name, value) {
    const address = new URL(location.href);
    if (value) address.searchParams.set(name, value);
    else address.searchParams.delete(name);
    history.replaceState(null, "", address);
  }

  // Calls `apply` with a test of a comparison's `matches`, which render/pages/filters.py explains.
  function connectFilters(form, apply) {
    const fields = Array.from(form.elements);

    function changed() {
      const chosen = all("select", form).filter((select) => select.value);
      const positions = chosen.map((select) => [select.name, select.selectedIndex - 1]);
      apply((matches) => positions.every(([name, position]) => matches[name].includes(position)));
    }

    const query = new URLSearchParams(location.search);
    for (const field of fields) {
      field.value = query.get(field.name) ?? "";
      if (field.selectedIndex === -1) field.value = ""; // the address names a choice that the site no longer has
    }
    form.addEventListener("input", ({ target }) => {
      changed();
      keepInAddress(target.name, target.value);
    });
    form.addEventListener("submit", (event) => event.preventDefault());
    form.hidden = false;
    if (fields.some((field) => field.value)) changed();
  }

  // The front page's list

  function filterList(form, table) {
    const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
    const selects = all("select", form);
    const labs = all("option[data-keywords]", form).map((option) => plain(option.dataset.keywords));
    const entries = Array.from(table.tBodies[0].rows, (row) => {
      const positions = (select) => (row.dataset[select.name].match(/\d+/g) ?? []).map(Number);
      return { row, matches: Object.fromEntries(selects.map((select) => [select.name, positions(select)])) };
    });
    const drafts = entries.filter(({ row }) => row.matches(".draft")).length;

    function hasWord(entry, word) {
      entry.text ??= plain(entry.row.textContent);
      return entry.text.includes(word) || entry.matches.lab?.some((position) => labs[position].includes(word));
    }

    connectFilters(form, (passes) => {
      const words = plain(form.elements.q.value).match(/\S+/g) ?? [];
      for (const entry of entries) {
        entry.row.hidden = !(passes(entry.matches) && words.every((word) => hasWord(entry, word)));
      }
      const shown = entries.filter(({ row }) => !row.hidden);
      const shownDrafts = shown.filter(({ row }) => row.matches(".draft")).length;
      const [found, published] = [shown.length - shownDrafts, entries.length - drafts];
      byId("found").textContent =
        (found < published ? `${found} of ` : "") +
        counted(published, "comparison") +
        (shownDrafts ? `, and ${counted(shownDrafts, "draft")} that no total counts` : "");
    });
  }

  function sortList(table) {
    const rows = Array.from(table.tBodies[0].rows);
    const heads = all("th[data-sort]", table);
    const alphabet = new Intl.Collator("en", { numeric: true });

    // Rows with no value in the column come last, in either direction.
    function sort(head, descending) {
      for (const other of heads) other.removeAttribute("aria-sort");
      head.setAttribute("aria-sort", descending ? "descending" : "ascending");
      const keyed = rows.map((row) => {
        const cell = row.cells[head.cellIndex];
        return { row, key: cell.dataset.value ?? cell.firstChild?.textContent ?? "" };
      });
      const ascending = (a, b) => (head.matches(".n") ? a.key - b.key : alphabet.compare(a.key, b.key));
      const filled = keyed.filter(({ key }) => key).sort((a, b) => (descending ? ascending(b, a) : ascending(a, b)));
      table.tBodies[0].append(...[...filled, ...keyed.filter(({ key }) => !key)].map(({ row }) => row));
    }

    const wanted = new URLSearchParams(location.search).get("sort");
    for (const head of heads) {
      const name = head.dataset.sort;
      const button = element("button", { type: "button" }, ...head.childNodes);
      head.append(button);
      button.addEventListener("click", () => {
        const descending = head.getAttribute("aria-sort") === "ascending";
        sort(head, descending);
        keepInAddress("sort", descending ? `-${name}` : name);
      });
      if (wanted === name || wanted === `-${name}`) sort(head, wanted !== name);
    }
  }

  // The dashboard. render/pages/dashboard.py writes its data, and render/charts/of_dashboard.py has the same rows
  // for the whole site.

  function readComparisons(data) {
    return data.comparisons.map((comparison) => {
      const folder = `comparisons/${comparison.slug}/`;
      const cells = comparison.cells.map(
        ([lab, En, outside = 0, needTau = 0, furtherResults = 0, point = 0, anchor = 0]) => ({
          lab,
          En,
          outside,
          needTau,
          results: furtherResults + 1,
          point: data.points[point][0],
          link: `${folder}${data.points[point][1]}index.html#${data.anchors[anchor] || data.labs[lab].anchor}`,
        })
      );
      return { ...comparison, name: comparison.id.slice(data.prefix.length), page: `${folder}index.html`, cells };
    });
  }

  // One column for each comparison, or for each group where there are too many.
  function columnsOf(comparisons, mostNamed) {
    if (comparisons.length <= mostNamed) return { grouping: null, columns: groupBy(comparisons, ({ name }) => name) };
    const names = ["area", "period", "year"];
    const groupings = names.map((_, level) => groupBy(comparisons, ({ groups }) => groups[level]));
    const level = Math.max(0, groupings.findIndex((groups) => groups.size > 1));
    return { grouping: names[level], columns: new Map([...groupings[level]].sort(([a], [b]) => (a < b ? -1 : 1))) };
  }

  function verdictOf({ results, outside, needTau }) {
    if (results > 1) return `at ${results - outside} of ${results} points${needTau ? `, ${needTau} only with τ` : ""}`;
    if (outside) return "no";
    return needTau ? "only with τ" : "yes";
  }

  function resultCell(comparison, lab, cell) {
    const ratio = cell.En === null ? "–" : cell.En.toFixed(2).replace("-", "−");
    let sign = "";
    if (cell.outside) sign = "∗";
    else if (cell.needTau) sign = "‡";
    return {
      title: `${lab.acronym} in ${comparison.id}`,
      En: cell.En ?? 0,
      outside: cell.outside > 0,
      ratio: cell.point ? `${ratio} at ${cell.point}` : ratio,
      verdict: verdictOf(cell),
      figure: ratio + sign,
      sign: sign || "·",
      link: cell.link,
    };
  }

  function groupCell(group, lab, cells) {
    const [outside, results] = [sum(cells, (cell) => cell.outside), sum(cells, (cell) => cell.results)];
    return {
      title: `${lab.acronym}: ${group}`,
      share: outside / results,
      figure: `${outside} of ${results}`,
      sign: String(outside),
      link: lab.page,
    };
  }

  // The cells of each laboratory that has any.
  function mapLines(labs, { grouping, columns }) {
    const lines = labs.map((lab) => ({ lab, cells: [] }));
    [...columns].forEach(([column, comparisons], position) => {
      const everyCell = comparisons.flatMap(({ cells }) => cells);
      for (const [number, cells] of groupBy(everyCell, (cell) => cell.lab)) {
        const lab = labs[number];
        const cell = grouping ? groupCell(column, lab, cells) : resultCell(comparisons[0], lab, cells[0]);
        lines[number].cells.push({ lab: lab.acronym, column, position, ...cell });
      }
    });
    return lines.filter(({ cells }) => cells.length);
  }

  function ageLines({ grouping, columns }) {
    const lines = [...columns].map(([label, comparisons]) => {
      const counts = {}; // whose keys, being years, keep their order
      for (const comparison of comparisons) {
        for (const year in comparison.years) counts[year] = (counts[year] ?? 0) + comparison.years[year];
      }
      const line = grouping ? { label, title: label } : { label, title: comparisons[0].id, link: comparisons[0].page };
      return Object.entries(counts).map(([year, results]) => ({ ...line, year: Number(year), results }));
    });
    const dated = lines.filter((rows) => rows.length);
    return grouping ? dated : dated.sort((a, b) => a.at(-1).year - b.at(-1).year);
  }

  // Puts rows in the place of a chart's data set "rows", wherever a plugin's changes have left that.
  function redraw(figure, rows, links, size) {
    if (!figure) return;
    figure.hidden = !rows.length;
    if (figure.hidden) return;
    const script = figure.querySelector("script");
    const spec = JSON.parse(script.textContent, (key, node) => {
      if (key === "datasets" && node.rows) return { ...node, rows };
      return key === "data" && node?.name === "rows" && node.values ? { ...node, values: rows } : node;
    });
    spec.usermeta = { links: { ...spec.usermeta.links, ...links }, least: size.least ?? spec.usermeta.least };
    for (const side of ["width", "height"]) if (side in spec) spec[side] = size[side] ?? spec[side];
    const labelWidth = spec.params?.find(({ name }) => name === "label_width");
    if (labelWidth) labelWidth.value = size.labelWidth ?? labelWidth.value;
    script.textContent = JSON.stringify(spec);
    figure.dispatchEvent(new Event("redraw"));
  }

  function showMap(lines, grouping, links, sizes) {
    const rows = lines.flatMap(({ cells }) => cells);
    const columns = [...new Set(rows.map((row) => row.column))];
    const least = sizes.narrowCell * columns.length;
    const width = Math.max(least, Math.min(sizes.widest, sizes.wideCell * columns.length));
    const labelWidth = sizes.letter * Math.max(0, ...columns.map((name) => name.length));
    byId("named-map").hidden = Boolean(grouping);
    if (byId("grouped-map")) byId("grouped-map").hidden = !grouping;
    for (const words of all("[data-grouping]")) words.textContent = grouping;
    const figure = byId(grouping ? "grouped-map-chart" : "map-chart");
    redraw(figure, rows, links, { least, width, labelWidth, height: sizes.line * lines.length });

    const tableRows = lines.map(({ lab, cells }) => {
      const entries = cells.flatMap((cell) => [
        "; ",
        element("a", { href: cell.link }, cell.column),
        `: ${cell.figure}`.replaceAll(" ", "\xa0"),
      ]);
      const head = element("th", { scope: "row" }, element("a", { href: lab.page }, lab.acronym));
      return element("tr", {}, head, element("td", {}, ...entries.slice(1)));
    });
    byId("map-table").querySelector("tbody").replaceChildren(...tableRows);
  }

  // A long list of what needs attention shows its first items, and a button for the rest.
  function shorten(list) {
    const button = list.nextElementSibling;
    const items = all("li:not([hidden])", list);
    const isLong = items.length > SHORT_LIST;
    items.forEach((item, position) => item.classList.toggle("further", position >= SHORT_LIST));
    list.classList.remove("long");
    button.hidden = !isLong;
    button.textContent = `Show all ${items.length} comparisons`;
    button.onclick = () => {
      for (const item of items) item.classList.remove("further");
      list.classList.add("long");
      button.hidden = true;
      items[SHORT_LIST].querySelector("a").focus();
    };
  }

  // `kept` has the comparisons that the filters leave, by their numbers.
  function showAttention(kept) {
    const sections = all(".attention section");
    for (const section of sections) {
      const items = all("li", section);
      for (const item of items) {
        const comparison = kept.get(Number(item.dataset.comparison));
        const labs = comparison ? all("[data-lab]", item) : [];
        for (const lab of labs) lab.hidden = !comparison.cells.some((cell) => cell.lab === Number(lab.dataset.lab));
        item.hidden = !comparison || (labs.length > 0 && labs.every((lab) => lab.hidden));
      }
      section.hidden = items.every((item) => item.hidden);
      shorten(section.querySelector("ul"));
    }
    byId("all-well").hidden = sections.some((section) => !section.hidden);
  }

  function showTotals(comparisons) {
    const cells = comparisons.flatMap((comparison) => comparison.cells);
    const results = sum(cells, (cell) => cell.results);
    const totals = {
      comparisons: comparisons.length,
      laboratories: new Set(cells.map((cell) => cell.lab)).size,
      agreeing: `${results - sum(cells, (cell) => cell.outside)} of ${results}`,
      withTau: sum(cells, (cell) => cell.needTau),
      inconsistent: all("#inconsistent li:not([hidden])").length,
      differing: all("#differing li:not([hidden])").length,
    };
    for (const total of all("[data-total]")) total.textContent = totals[total.dataset.total];
  }

  function filterDashboard(form, data) {
    const everyComparison = readComparisons(data);

    // A region keeps its own comparisons whole, and of the others only the results of its laboratories.
    function within(region, comparison) {
      if (!region || comparison.region === region) return comparison;
      return { ...comparison, cells: comparison.cells.filter((cell) => data.labs[cell.lab].region === region) };
    }

    connectFilters(form, (passes) => {
      const region = form.elements.region?.value;
      const kept = new Map();
      everyComparison.forEach((comparison, number) => {
        if (passes(comparison.matches)) kept.set(number, within(region, comparison));
      });
      const comparisons = [...kept.values()];
      const layout = columnsOf(comparisons, data.mostNamed);
      const links = layout.grouping ? {} : Object.fromEntries(comparisons.map(({ name, page }) => [name, page]));
      byId("region-note").hidden = !region;
      byId("no-match").hidden = comparisons.length > 0;
      byId("matching").hidden = !comparisons.length;
      showAttention(kept);
      showTotals(comparisons);
      if (byId("map")) showMap(mapLines(data.labs, layout), layout.grouping, links, data.sizes);
      const ages = ageLines(layout);
      redraw(byId("ages-chart"), ages.flat(), links, { height: data.sizes.line * (ages.length + 1) });
      all("#ages-table tbody tr").forEach((row, number) => (row.hidden = !kept.has(number)));
    });

    // The list of comparisons opens with the same filters.
    const toList = document.querySelector('[data-total="comparisons"]');
    const passOn = () => (toList.search = new URLSearchParams([...new FormData(form)].filter(([, value]) => value)));
    form.addEventListener("input", passOn);
    passOn();
  }

  // The arrow keys go from mark to mark of a chart, and Enter follows the mark's link.

  const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

  function centre(mark) {
    const box = mark.getBoundingClientRect();
    return [box.x + box.width / 2, box.y + box.height / 2];
  }

  // The nearest mark in a direction, by preference in the same line. Marks at one place follow in their order.
  function neighbour(marks, from, [right, down]) {
    const [x0, y0] = centre(from);
    const start = marks.indexOf(from);
    let [best, leastCost] = [from, Infinity];
    marks.forEach((mark, index) => {
      const [x, y] = centre(mark);
      const ahead = (x - x0) * right + (y - y0) * down + (index - start) * (right + down) * 1e-6;
      const aside = Math.abs((x - x0) * down) + Math.abs((y - y0) * right);
      const cost = ahead + 4 * aside;
      if (ahead > 0 && (ahead > 0.5 || aside < 0.5) && cost < leastCost) [best, leastCost] = [mark, cost];
    });
    return best;
  }

  function addKeys(figure) {
    const frame = figure.querySelector(".scroll");
    const reading = element("p", { className: "reading", role: "status" });
    const chosen = () => frame.querySelector(".chosen");
    frame.after(reading);

    function choose(mark) {
      chosen()?.classList.remove("chosen");
      mark.classList.add("chosen");
      mark.scrollIntoView({ block: "nearest", inline: "nearest" });
      const { title, ...figures } = mark.__data__.tooltip;
      const parts = Object.entries(figures).map(([label, figure]) => `${label}: ${figure}`);
      reading.textContent = [title, ...parts].filter(Boolean).join(" · ");
    }

    frame.addEventListener("keydown", (event) => {
      if (event.altKey || event.ctrlKey || event.metaKey) return;
      if (event.key === "Enter" && chosen()?.__data__.href) location.assign(chosen().__data__.href);
      const marks = all(".role-mark > path", frame).filter((mark) => mark.__data__?.tooltip instanceof Object);
      if (!DIRECTIONS[event.key] || !marks.length) return;
      event.preventDefault();
      choose(chosen() ? neighbour(marks, chosen(), DIRECTIONS[event.key]) : marks[0]);
    });
    frame.addEventListener("focus", () => {
      if (frame.matches(":focus-visible")) reading.textContent = "The arrow keys choose a mark, and Enter opens it.";
    });
    frame.addEventListener("blur", () => {
      chosen()?.classList.remove("chosen");
      reading.textContent = "";
    });
  }

  const [form, list, data] = [byId("filters"), byId("comparisons"), byId("dashboard-data")];
  if (form && list) {
    filterList(form, list);
    sortList(list);
  }
  all(".attention ul").forEach(shorten);
  if (form && data) filterDashboard(form, JSON.parse(data.textContent));
  all("figure.chart").forEach(addKeys);
})();
