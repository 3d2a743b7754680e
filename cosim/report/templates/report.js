"use strict";

const AXIS = {
  gridcolor: "#e9edf1",
  linecolor: "#b8c2cc",
  zerolinecolor: "#b8c2cc",
  automargin: true,
  exponentformat: "power",
  minexponent: 7,
  separatethousands: true,
  title: { standoff: 8, font: { size: 12 } },
};
const TEMPLATE = {
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#24313d" },
    margin: { l: 60, r: 20, t: 30, b: 40 },
    hoverlabel: { namelength: -1 },
    xaxis: AXIS,
    yaxis: AXIS,
  },
};
const CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

function drawChart(element) {
  const { data, layout, times = {}, dated } = JSON.parse(element.firstChild.textContent);
  // plotly would shift a number on a date axis into the reader's time zone; it takes text as it is.
  if (dated) {
    for (const name in times) times[name] = times[name].map((ms) => new Date(ms).toISOString().slice(0, -1));
  }
  for (const trace of data) if (typeof trace.x === "string") trace.x = times[trace.x];
  return Plotly.newPlot(element, data, { ...layout, template: TEMPLATE }, CONFIG);
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const words = new Intl.Collator("en", { numeric: true });
  const rows = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    const value = Number(cell.dataset.value?.replace("inf", "Infinity"));
    return { row, value, text: cell.textContent };
  });
  // Empty cells come last in either direction.
  rows.sort((a, b) => !a.text - !b.text || sign * (a.value - b.value || words.compare(a.text, b.text)));
  for (const { row } of rows) body.append(row);
}

function lightUp(diagram, unit) {
  const lit = new Set([unit]);
  diagram.classList.toggle("focused", unit !== undefined);
  for (const link of diagram.querySelectorAll("[data-ends]")) {
    const ends = link.dataset.ends.split(" ");
    if (link.classList.toggle("lit", ends.includes(unit))) ends.forEach((end) => lit.add(end));
  }
  for (const box of diagram.querySelectorAll("[data-unit]")) box.classList.toggle("lit", lit.has(box.dataset.unit));
}

for (const heading of document.querySelectorAll("th")) heading.addEventListener("click", () => sortBy(heading));
for (const diagram of document.querySelectorAll("svg.diagram")) {
  diagram.addEventListener("pointerover", (event) =>
    lightUp(diagram, event.target.closest("[data-unit]")?.dataset.unit),
  );
  diagram.addEventListener("pointerleave", () => lightUp(diagram, undefined));
}

(async () => {
  for (const element of document.querySelectorAll(".chart")) {
    await drawChart(element);
    await new Promise((resolve) => setTimeout(resolve));
  }
  document.body.dataset.ready = "";
})();
