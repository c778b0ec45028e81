// Tables that sort and filter. Only one page of rows is ever in the document, so 100,000 sort as readily as ten.
import { number } from "./number.page.js";

const PAGE = 50;

/** Letters that Unicode does not take apart, and signs that a keyboard lacks, as people type them. */
const TYPED = { ł: "l", ø: "o", đ: "d", ð: "d", ħ: "h", ı: "i", ŧ: "t", ß: "ss", æ: "ae", œ: "oe", þ: "th", ς: "σ" };

/** Without case and accents, so that "forli" finds Forlì, and "lodz" Łódź. */
const plain = (text) =>
  text
    .replace(/[‘’‚ʻʼ´`′]/g, "'")
    .replace(/[“”„]/g, '"')
    .replace(/\p{Pd}/gu, "-")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[^ -~]/g, (sign) => TYPED[sign] ?? sign);

/** Marks the column that was clicked. Returns 1 for a rising order, and −1 for a falling one. */
function turnOrder(header, headers) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of headers) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  return sign;
}

const compare = (a, b, sign) => (a === null) - (b === null) || sign * ((a > b) - (a < b));

/** For a short table, whose rows are all in the page already. */
function makeSortable(table) {
  const [top, ...rows] = table.rows;
  const headers = [...top.cells];
  for (const [i, header] of headers.entries())
    header.addEventListener("click", () => {
      const sign = turnOrder(header, headers);
      const texts = rows.map(({ cells }) => cells[i].textContent);
      const numbers = texts.map((text) => Number.parseFloat(text.replace(/^about |,/g, "")));
      const isFigure = i > 0 && numbers.some(Number.isFinite);
      const keys = new Map(
        rows.map((row, at) => [row, isFigure ? (Number.isNaN(numbers[at]) ? null : numbers[at]) : plain(texts[at])]),
      );
      top.after(...rows.sort((a, b) => compare(keys.get(a), keys.get(b), sign)));
    });
}

/** The clients of a plan as rows, each of which knows its place in the plan. */
function clientRows(section) {
  const { sites, clients } = JSON.parse(section.querySelector(".plan").textContent);
  return clients.map(([name, site, demand, distance, cost, ...parts], client) => {
    const from = (parts.length > 0 ? parts : [[site]]).map(([one]) => sites[one]);
    const cells = [name, from.map((one) => one ?? "unserved").join(", "), demand, distance, cost];
    return Object.assign(cells, { client, isUnserved: from.includes(undefined) });
  });
}

function setUp(table) {
  const part = (name) => table.querySelector(`.${name}`);
  const section = table.closest("section");
  const all = part("records") ? JSON.parse(part("records").textContent) : clientRows(section);
  const headers = [...table.querySelectorAll("th")];
  const hasMap = !part("records") && section.querySelector(".map");
  const locate = ({ client }, scrolls) =>
    section.dispatchEvent(new CustomEvent("locate", { detail: { client, scrolls } }));
  let rows = all;
  let start = 0;

  function textOf(value, { dataset: { decimals } }) {
    if (typeof value !== "number") return value ?? "";
    if (decimals === undefined) return part("records") ? value : number(value);
    return value.toLocaleString("en", { minimumFractionDigits: +decimals, maximumFractionDigits: +decimals });
  }

  function lineOf(row) {
    const line = document.createElement("tr");
    for (const [i, header] of headers.entries()) {
      const cell = Object.assign(line.insertCell(), { className: header.className });
      const holder = i === 0 && hasMap ? cell.appendChild(document.createElement("button")) : cell;
      holder.textContent = textOf(row[i], header);
      if (holder !== cell) holder.addEventListener("click", () => locate(row, true));
      cell.dataset.title = header.textContent;
    }
    return line;
  }

  function show(from) {
    start = from;
    part("rows").replaceChildren(...rows.slice(start, start + PAGE).map(lineOf));
    part("place").textContent =
      `${Math.min(start + 1, rows.length)} to ${Math.min(start + PAGE, rows.length)} of ${rows.length}`;
    part("back").disabled = start === 0;
    part("on").disabled = start + PAGE >= rows.length;
  }

  function select() {
    const wanted = plain(part("filter").value.trim());
    const onlyUnserved = part("unserved")?.checked;
    for (const row of wanted === "" ? [] : all) row.text ??= plain(`${row[0]} ${row[1]}`);
    rows = all.filter((row) => (row.isUnserved || !onlyUnserved) && (wanted === "" || row.text.includes(wanted)));
    // A town comes before the others that its site serves.
    const rank = (row) => (plain(row[0]) === wanted ? 0 : plain(row[0]).includes(wanted) ? 1 : 2);
    if (hasMap && wanted !== "" && !table.querySelector("[aria-sort]")) rows.sort((a, b) => rank(a) - rank(b));
    show(0);
    if (hasMap && wanted !== "" && rows.length > 0 && (rows.length === 1 || rank(rows[0]) < rank(rows[1])))
      locate(rows[0], false);
    else if (hasMap) locate({}, false);
  }

  for (const [i, header] of headers.entries())
    header.addEventListener("click", () => {
      const sign = turnOrder(header, headers);
      all.sort((a, b) => compare(a[i], b[i], sign));
      select();
    });
  table.querySelector("nav").addEventListener("input", select);
  part("filter").addEventListener(
    "keydown",
    ({ key }) => key === "Enter" && hasMap && rows[0] && locate(rows[0], true),
  );
  part("back").addEventListener("click", () => show(start - PAGE));
  part("on").addEventListener("click", () => show(start + PAGE));
  // After Back, the browser puts the old text into the field again, a moment after it shows the page.
  addEventListener("pageshow", () => setTimeout(select));
  select();
}

for (const table of document.querySelectorAll(".paged")) setUp(table);

for (const table of document.querySelectorAll(".sorts table")) makeSortable(table);
