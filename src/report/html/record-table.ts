import type { Outline } from "../../formats/records/codec.js";
import { statusText } from "../table.js";
import { amount, lowerAmount, printable } from "../text.js";

export type Listed = Omit<Outline, "options" | "fingerprint"> & { error?: string; count?: number };

const TITLES = ["instance", "status", "bound", "plan", "gap (%)", "time (ms)", "error"];
const TEXT_COLUMNS = [0, 1, 6];

/** Only one page of rows is ever in the document, so 100,000 records sort as readily as ten. */
const SCRIPT = `
const PAGE = 50;
const byId = (id) => document.getElementById(id);
const all = JSON.parse(byId("records").textContent);
const headers = [...document.querySelectorAll("#list th")];
let rows = all, start = 0;
function show() {
  byId("rows").replaceChildren(...rows.slice(start, start + PAGE).map((row) => {
    const line = document.createElement("tr");
    row.forEach((value, i) => Object.assign(line.insertCell(), { textContent: value ?? "", className: headers[i].className }));
    return line;
  }));
  byId("place").textContent = Math.min(start + 1, rows.length) + " to " + Math.min(start + PAGE, rows.length) + " of " + rows.length;
  byId("back").disabled = start === 0;
  byId("on").disabled = start + PAGE >= rows.length;
}
function select() {
  const wanted = byId("filter").value.toLowerCase();
  rows = all.filter((row) => (row[0] + " " + row[1]).toLowerCase().includes(wanted));
  start = 0;
  show();
}
headers.forEach((header, i) => header.addEventListener("click", () => {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headers.forEach((other) => other.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  all.sort((a, b) => (a[i] === null) - (b[i] === null) || sign * ((a[i] > b[i]) - (a[i] < b[i])));
  select();
}));
byId("filter").addEventListener("input", select);
byId("back").addEventListener("click", () => { start -= PAGE; show(); });
byId("on").addEventListener("click", () => { start += PAGE; show(); });
show();`;

function cellsOf(record: Listed): (string | number | undefined)[] {
  const { instance, bound, upperBound, gap, seconds, error } = record;
  const short = (value: number | undefined, factor: number): number | undefined =>
    value && Number((factor * value).toPrecision(3));
  return [
    printable(instance ?? ""),
    statusText(record),
    bound && Number(lowerAmount(bound)),
    upperBound && Number(amount(upperBound)),
    short(gap, 100),
    short(seconds.read + seconds.compute, 1000),
    error && printable(error),
  ];
}

export function recordTable(records: readonly Listed[]): string {
  const headers = TITLES.map(
    (title, i) => `<th class="${TEXT_COLUMNS.includes(i) ? "text" : ""}"><button>${title}</button></th>`,
  );
  const data = JSON.stringify(records.map(cellsOf)).replaceAll("<", "\\u003c");
  return `<nav><input id="filter" type="search" placeholder="Filter by name or status" aria-label="Filter by name or status">
<button id="back">Previous</button><button id="on">Next</button><span id="place"></span></nav>
<div class="scroll"><table id="list"><thead><tr>${headers.join("")}</tr></thead><tbody id="rows"></tbody></table></div>
<script type="application/json" id="records">${data}</script><script>${SCRIPT}</script>`;
}
