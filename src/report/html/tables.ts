import type { Outline } from "../../formats/records/codec.js";
import { clientName, facilityName, UNSERVED } from "../../model/instance.js";
import { type OutputCell, type Served, type Site, siteCells, siteTitles, splitClients } from "../../model/served.js";
import { statusText } from "../columns.js";
import type { Units } from "../facts.js";
import { planTitle } from "../questions.js";
import { percent, printable, readable, whole } from "../text.js";
import { dataScript, element, LONG_COLUMNS, staticTable } from "./markup.js";

export type Listed = Outline & { error?: string };

const TEXT_TITLES = ["instance", "status", "facility", "client"];
const MOST_STATIC_SITES = 50;

interface Paging {
  /** Without them it lists the clients of the plan that it stands in. */
  rows?: readonly OutputCell[][];
  decimals?: readonly number[];
  /** What the field for searching says, and any further controls. */
  search: string;
  controls?: string;
  /** The page's main table has ids. */
  isMain?: boolean;
}

/** table.page.js fills it. */
function pagedTable(titles: readonly string[], { rows, decimals, search, controls = "", isMain }: Paging): string {
  const headers = titles.map(
    (title, i) =>
      `<th class="${LONG_COLUMNS.test(title) ? "long" : TEXT_TITLES.includes(title) ? "text" : ""}"${decimals ? ` data-decimals="${decimals[i]}"` : ""}>${element("button", title)}</th>`,
  );
  const part = (name: string): string => `class="${name}"${isMain ? ` id="${name}"` : ""}`;
  return `<div class="paged"><nav><input ${part("filter")} type="search" placeholder="${search}" aria-label="${search}">${controls}
<button ${part("back")}>Previous</button><button ${part("on")}>Next</button><span ${part("place")}></span></nav>
<div class="scroll"><table ${part("list")}><thead><tr>${headers.join("")}</tr></thead><tbody ${part("rows")}></tbody></table></div>
${rows ? dataScript("records", rows) : ""}</div>`;
}

function withUnit(title: string, { currency, unit }: Units): string {
  const own = title.endsWith("distance") ? unit : title.endsWith("cost") ? currency : undefined;
  return own ? `${title} (${own})` : title;
}

/** A client's name, where there is a map, finds it there. */
export function clientTable(served: Served, units: Units, shown: number): string {
  const { isBare, hasCosts, deliveries, assignment } = served;
  const titles = [
    "client",
    "facility",
    "demand",
    isBare && hasCosts ? "serving cost" : "distance",
    ...(hasCosts && !isBare ? ["serving cost"] : []),
  ];
  const unserved = deliveries.filter(({ facility }) => facility === UNSERVED).length;
  const controls =
    unserved > 0 ? `<label><input class="unserved" type="checkbox"> Only the ${whole(unserved)} unserved</label>` : "";
  const note =
    shown < assignment.length
      ? element("p", `These are ${whole(shown)} of ${whole(assignment.length)}, with all the unserved.`)
      : "";
  return (
    pagedTable(
      titles.map((title) => withUnit(title, units)),
      { search: "Find a client", controls },
    ) + note
  );
}

function recordCells(record: Listed, hasReferences: boolean): OutputCell[] {
  const { instance, status, bound, upperBound, gap, seconds, error } = record;
  const share = (value: number | undefined): number | undefined => value && Number.parseFloat(percent(value));
  const figure = (value: number | undefined, way?: "down"): number | undefined =>
    value && Number(readable(value, way).replaceAll(",", ""));
  const isOptimal = status === "optimal";
  return [
    printable(instance ?? ""),
    statusText(record),
    isOptimal ? figure(upperBound) : figure(bound, "down"),
    figure(upperBound),
    isOptimal ? 0 : share(gap),
    Number((1000 * (seconds.read + seconds.compute)).toPrecision(3)),
    error && printable(error),
    ...(hasReferences ? [record.reference, share(record.boundToReference), share(record.planToReference)] : []),
  ];
}

export function recordTable(records: readonly Listed[]): string {
  const hasReferences = records.some(({ reference }) => reference !== undefined);
  const plan = records[0] ? planTitle(records[0].options) : "plan";
  const titles = [
    "instance",
    "status",
    "bound",
    plan,
    "gap (%)",
    "time (ms)",
    "error",
    ...(hasReferences ? ["reference", "below it (%)", "above it (%)"] : []),
  ];
  return pagedTable(titles, {
    rows: records.map((record) => recordCells(record, hasReferences)),
    search: "Filter",
    isMain: true,
  });
}

/** Of a bare matrix, a distance is a client's cost. */
export function siteTable(sites: readonly Site[], served: Served, units: Units): string {
  const { isBare, hasCosts } = served;
  const isShown = (_: unknown, i: number): boolean => hasCosts || !siteTitles(served)[i].endsWith("cost");
  const titles = siteTitles(served)
    .filter(isShown)
    .map((title) =>
      isBare && hasCosts
        ? title.replace("mean distance", "mean cost").replace("farthest distance", "greatest cost")
        : title,
    )
    .map((title) => withUnit(title, units).replace("capacity used", "$& (%)"));
  const rows = sites.map((site) => siteCells(site).filter(isShown));
  for (const row of served.siteCapacities ? rows : [])
    row[row.length - 1] = row.at(-1) && Math.round(10_000 * Number(row.at(-1))) / 100;
  // A column's figures all get the decimals that give its largest five digits, so that their points align.
  const decimals = titles.map((title, i) => {
    const values = rows.map((row) => Math.abs(Number(row[i]) || 0));
    const largest = values.reduce((most, value) => Math.max(most, value), 0);
    // A demand is the user's own figure, which the map shows too.
    const digits =
      title === "demand"
        ? values.reduce((most, value) => Math.max(most, readable(value, undefined, 12).split(".")[1]?.length ?? 0), 0)
        : title.startsWith("capacity used")
          ? 2
          : undefined;
    return values.every(Number.isInteger)
      ? 0
      : Math.min(20, digits ?? Math.max(0, 4 - Math.floor(Math.log10(largest))));
  });
  const formats = decimals.map(
    (count) => new Intl.NumberFormat("en", { minimumFractionDigits: count, maximumFractionDigits: count }),
  );
  const cells = (write: (value: number, i: number) => OutputCell): OutputCell[][] =>
    rows.map((row) => row.map((cell, i) => (typeof cell === "number" ? write(cell, i) : printable(cell ?? "-"))));
  if (sites.length > MOST_STATIC_SITES)
    return pagedTable(titles, {
      rows: cells((value, i) => Number(value.toFixed(decimals[i]))),
      decimals,
      search: "Filter",
    });
  const texts = cells((value, i) => (Math.abs(value) < 1e15 ? formats[i].format(value) : readable(value)));
  return staticTable([titles, ...(texts as string[][])], true);
}

/** A row for each flow of the clients that are split. */
export function splitTable(served: Served): string {
  const rows = splitClients(served)
    .flat()
    .map(({ client, facility, demand, distance }) => [
      clientName(served, client),
      facility === UNSERVED ? "unserved" : facilityName(served, facility),
      readable(demand),
      percent(demand / (served.demands?.[client] ?? 1)),
      facility === UNSERVED ? "-" : readable(distance, undefined, 5),
    ]);
  return rows.length === 0
    ? ""
    : element("h2", "Clients that are split") +
        element("p", "In the table of all clients, the distance of each of these is the mean over its demand.") +
        staticTable([["client", "facility", "demand", "share", withUnit("distance", { unit: served.unit })], ...rows]);
}
