// Which rows of a table of places are clients, and which are sites.

import { placesAt } from "../../costs/assemble.js";
import { counted, someNames } from "../../model/errors.js";
import { type Coordinates, clientName, facilityName } from "../../model/instance.js";
import { canonical, caseless, respelled } from "../../model/names.js";
import { flag } from "../../model/settings.js";
import { pick, positionsWhere, toList } from "../../runtime/memory.js";
import { coordinatesFrom, differentSystems, inOneSystem } from "../gis/places.js";
import { findStrays } from "../gis/strays.js";
import type { PlaceList } from "../gis/system.js";
import type { NumberList } from "../number-list.js";
import { type Draft, type Reading, SIDE_VALUES, type SideKind, type SideList } from "../reading.js";
import { orChoose, type TableColumns } from "./columns.js";
import { findEnds, unclearPairs } from "./ends.js";
import { areUnique } from "./names.js";
import { PlaceRows } from "./place-rows.js";
import type { Table } from "./rows.js";

function rowsWhere({ lines }: PlaceRows, passes: (row: number) => boolean): number[] {
  return toList(positionsWhere(lines.length, passes));
}

function isFilled(list: NumberList | undefined, row: number): boolean {
  return list === undefined || !Number.isNaN(list.get(row));
}

function valuesOf(list: NumberList | undefined, rows: readonly number[]): Float64Array | undefined {
  return list && pick(list.toArray(), Int32Array.from(rows));
}

/** A row a place means that no place comes again and again, as in a routing table that repeats its ends' coordinates. */
async function refusePairs(table: Table, columns: TableColumns, { axes }: PlaceRows): Promise<void> {
  if (columns.told.size > 0 || table.reading.options.inputFormat === "points") return;
  const { rows, isAll } = await table.sample();
  const places = new Set(rows.map(({ cells }) => `${cells[axes.x]} ${cells[axes.y]}`));
  // A town with a row for each size of site repeats its place too.
  const others = columns
    .untaken()
    .filter((column) => !columns.lent.has(column) && columns.roleAt(column) !== "capacity");
  const ends = 2 * places.size <= rows.length ? findEnds(rows, others, isAll) : undefined;
  if (ends !== undefined) throw unclearPairs(table, columns, ends, "points");
}

async function readRows(
  table: Table,
  columns: TableColumns,
  wanted: readonly SideKind[],
  isList = false,
): Promise<PlaceRows> {
  const places = new PlaceRows(table, columns, wanted, isList);
  await refusePairs(table, columns, places);
  return places.read();
}

/** The clients' places and the sites', which may be those of another file. */
function coordinatesIn(
  places: PlaceRows,
  clients: number[],
  sites: number[] | PlaceList,
  reading: Reading,
): Coordinates {
  const homes = places.placesOf(clients);
  if (Array.isArray(sites)) return coordinatesFrom(sites === clients ? homes : places.placesOf(sites), homes);
  const both = inOneSystem(homes, sites, reading);
  if (both === undefined) throw differentSystems(homes, sites, reading);
  return coordinatesFrom(both[1], both[0]);
}

function warnOfStrays(draft: Draft, { kind, clients, facilities }: Coordinates, reading: Reading): void {
  const count = clients.length / 2;
  const strays = findStrays(facilities === clients ? clients : clients.concat(facilities), kind);
  const names = [...new Set(strays.map((i) => (i < count ? clientName(draft, i) : facilityName(draft, i - count))))];
  if (names.length === 0) return;
  const causes = kind === "geographic" ? "a failed geocode, or latitude and longitude swapped" : "a slip in x or y";
  reading.warnOfFile(
    `${counted(names.length, "place lies", "places lie")} far from all others: ${someNames(names)}; look for ${causes}`,
  );
}

/** The columns of names, with the one that matches most of these first. */
function byMatches({ nameColumns }: PlaceRows, named: Set<string>): PlaceRows["nameColumns"] {
  const matches = new Map(
    nameColumns.map((one) => [one, named.size && one.names.filter((name) => named.has(caseless(name))).length]),
  );
  return nameColumns.toSorted((a, b) => (matches.get(b) as number) - (matches.get(a) as number));
}

/** A row with an opening cost is a facility, and one with a demand a client, unless other files say which are. */
export async function readPoints(table: Table, columns: TableColumns): Promise<Draft> {
  const { reading } = table;
  const elsewhere = reading.sites?.places && reading.sites;
  const places = await readRows(table, columns, elsewhere ? ["demand"] : ["demand", "opening"]);
  const { demands, openings, kinds, lines } = places;
  const listed = elsewhere ? [] : [...reading.namesOf("facilities")];
  const preferred = byMatches(places, new Set([...listed.map(caseless), ...reading.namesOf("clients", caseless)]));
  const named = new Set(listed.length > 0 ? respelled(listed, preferred[0]?.names ?? []) : []);
  const nameOf = (row: number): string => preferred[0]?.names[row] ?? String(row + 1);
  const isClient = (row: number): boolean => isFilled(demands, row) && kinds[row] !== "facility";
  const isSite = (row: number): boolean =>
    !elsewhere &&
    kinds[row] !== "client" &&
    (named.size > 0 ? named.has(canonical(nameOf(row))) : isFilled(openings, row));
  const clients = rowsWhere(places, isClient);
  const siteRows = rowsWhere(places, isSite);
  const sites = clients.length === lines.length && siteRows.length === lines.length ? clients : siteRows;
  const idle = rowsWhere(places, (row) => !isClient(row) && !isSite(row));
  if (clients.length === 0) throw reading.fileFault("no row is a client; give some a demand");
  if (sites.length === 0 && !elsewhere) throw noSites(named, table);
  if (idle.length > 0)
    reading.warn(lines[idle[0]], `left out ${counted(idle.length, "row")} with neither a demand nor an opening cost`);
  reading.checkSparseSize(undefined, elsewhere?.count ?? sites.length, clients.length);

  const numbered = (rows: number[]): string[] | undefined =>
    rows.length < lines.length ? rows.map(nameOf) : undefined;
  const [clientNames, facilityNames] = places.namesOf([clients, sites], preferred) ?? [
    numbered(clients),
    numbered(sites),
  ];
  const hasOpening = openings ?? reading.given ?? reading.sites;
  columns.warnOfIgnored(table, { demand: !demands && !reading.demands, opening: hasOpening === undefined });
  table.settle();
  const facilityAliases = elsewhere ? undefined : places.nameColumns.map(({ names }) => sites.map((row) => names[row]));
  const coordinates = coordinatesIn(places, clients, elsewhere?.places ?? sites, reading);
  const isPlanar = coordinates.kind === "planar";
  reading.notes.push(`distances in ${isPlanar ? (coordinates.unit ?? "the unit of x and y") : "kilometres"}`);
  const draft: Draft = {
    shape: isPlanar ? "places in the plane" : "places on the Earth",
    facilities: elsewhere?.count ?? sites.length,
    facilityNames: elsewhere ? elsewhere.names[0] : facilityNames,
    costs: placesAt(coordinates),
    demands: valuesOf(demands, clients),
    openingCosts: valuesOf(openings, sites),
    ...places.siteColumns.values((values) => pick(values, Int32Array.from(sites))),
    clientNames,
    facilityAliases,
    coordinates,
    clientAttributes: places.attributesOf(clients),
    facilityAttributes: places.attributesOf(sites),
    sitesArePlaced: elsewhere !== undefined,
  };
  warnOfStrays(draft, coordinates, reading);
  return draft;
}

function noSites(named: Set<string>, { reading }: Table): Error {
  if (named.size === 0) return reading.fileFault("no row is a site; give some an opening cost");
  const fix = `spell the names alike, or give ${flag("facilities")} FILE with the sites' own coordinates`;
  return reading.fileFault(
    `no row has one of the ${counted(named.size, "name")} of the sites: ${someNames([...named])}; ${fix}`,
  );
}

/** Sites, opening costs or demands, from a table that has places too. */
export async function readPlaceList(table: Table, columns: TableColumns, kind: SideKind): Promise<SideList> {
  const { reading } = table;
  const places = await readRows(table, columns, [kind === "sites" ? "opening" : kind], true);
  const list = kind === "demand" ? places.demands : places.openings;
  const what = SIDE_VALUES[kind];
  if (kind === "capacity" ? !columns.has("capacity") : list === undefined && kind !== "sites")
    throw reading.fault(columns.header.line, `expected a column labelled "${what}"${orChoose(table, columns, kind)}`);
  const rows = rowsWhere(places, (row) => places.kinds[row] !== (kind === "demand" ? "facility" : "client"));
  if (rows.length === 0) throw reading.fault(columns.header.line, "expected places below the header, found none");
  const empty = rows.find((row) => !isFilled(list, row));
  if (empty !== undefined)
    throw reading.fault(places.lines[empty], `expected the ${what}, found an empty cell; fill it, or remove the row`);
  const all = places.nameColumns.map(({ names }) => rows.map((row) => names[row]));
  const keys = places.keyColumns.map(({ names }) => rows.map((row) => names[row]));
  // Order lines repeat a client's name, and are summed when they are joined.
  if (kind === "demand" && all.length > 0) columns.use(table, "name", places.nameColumns[0].column);
  const names = kind === "demand" ? all : [...(places.namesOf([rows]) ?? []), ...all.filter(areUnique)];
  columns.warnOfIgnored(table, { opening: list === undefined && kind === "sites" });
  table.settle();
  return {
    source: reading.name,
    count: rows.length,
    values: valuesOf(list, rows),
    ...places.siteColumns.values((values) => pick(values, Int32Array.from(rows))),
    names,
    keys: [...keys.filter((key) => kind === "demand" || areUnique(key)), ...names.slice(0, 1)],
    unread: columns.unread(),
    places: places.placesOf(rows),
    attributes: places.attributesOf(rows),
  };
}
