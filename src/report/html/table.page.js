// A table that sorts and filters. Only one page of rows is ever in the document, so 100,000 sort as readily as ten.
const PAGE = 50;
const byId = (id) => document.getElementById(id);
const all = JSON.parse(byId("records").textContent);
const headers = [...document.querySelectorAll("#list th")];
let rows = all,
  start = 0;
function textOf(value, { dataset: { decimals } }) {
  if (decimals === undefined || typeof value !== "number") return value ?? "";
  return value.toLocaleString("en", { minimumFractionDigits: +decimals, maximumFractionDigits: +decimals });
}
function show() {
  byId("rows").replaceChildren(
    ...rows.slice(start, start + PAGE).map((row) => {
      const line = document.createElement("tr");
      for (const [i, header] of headers.entries()) {
        const cell = Object.assign(line.insertCell(), {
          textContent: textOf(row[i], header),
          className: header.className,
        });
        cell.dataset.title = header.textContent;
      }
      return line;
    }),
  );
  byId("place").textContent =
    `${Math.min(start + 1, rows.length)} to ${Math.min(start + PAGE, rows.length)} of ${rows.length}`;
  byId("back").disabled = start === 0;
  byId("on").disabled = start + PAGE >= rows.length;
}
function select() {
  const wanted = byId("filter").value.toLowerCase();
  rows = all.filter((row) => `${row[0]} ${row[1]}`.toLowerCase().includes(wanted));
  start = 0;
  show();
}
for (const [i, header] of headers.entries())
  header.addEventListener("click", () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of headers) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    all.sort((a, b) => (a[i] === null) - (b[i] === null) || sign * ((a[i] > b[i]) - (a[i] < b[i])));
    select();
  });
byId("filter").addEventListener("input", select);
byId("back").addEventListener("click", () => {
  start -= PAGE;
  show();
});
byId("on").addEventListener("click", () => {
  start += PAGE;
  show();
});
show();
