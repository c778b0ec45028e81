// The map's data. map.page.js draws it, with the clients that the page's table lists.

import { type Coordinates, facilityName, UNSERVED } from "../../model/instance.js";
import type { Served, Site } from "../../model/served.js";
import { printable, whole } from "../text.js";
import { dataScript, escaped } from "./markup.js";
import { type Extent, outlinesAround } from "./outlines.js";

const MOST_CLOSED = 2000;
const COLOUR_COUNT = 11;
/** A site's colour differs most from those of this many sites to its west. */
const NEIGHBOURS = 300;

/** Where the map begins in the west: at −180°, or after an empty stretch that is much wider than the one there. */
function westernEdge({ kind, facilities, clients }: Coordinates): number {
  if (kind === "planar") return -Infinity;
  const taken = new Set<number>();
  for (const places of [facilities, clients])
    for (let at = 0; at < places.length; at += 2) taken.add(Math.floor(turned(places[at], -180)));
  const degrees = [...taken].sort((a, b) => a - b);
  const gaps = degrees.map((degree, i) =>
    i === 0 ? degree + 360 - degrees[degrees.length - 1] + 60 : degree - degrees[i - 1],
  );
  return degrees[gaps.indexOf(Math.max(...gaps))];
}

function turned(longitude: number, west: number): number {
  return west === -Infinity ? longitude : longitude - 360 * Math.floor((longitude - west) / 360);
}

function extentOf(points: readonly (readonly number[])[]): Extent {
  const end = (axis: number, pick: (a: number, b: number) => number): number =>
    points.reduce((found, point) => pick(found, point[axis]), points[0][axis]);
  return { west: end(0, Math.min), east: end(0, Math.max), south: end(1, Math.min), north: end(1, Math.max) };
}

/** Gives each site the colour whose nearest other site is farthest away. */
function coloursOf(points: readonly (readonly number[])[]): number[] {
  const order = [...points.keys()].sort((a, b) => points[a][0] - points[b][0]);
  const colours = new Array<number>(points.length);
  order.forEach((site, i) => {
    const nearest = new Array<number>(COLOUR_COUNT).fill(Infinity);
    for (const other of order.slice(Math.max(0, i - NEIGHBOURS), i)) {
      const distance = Math.hypot(points[site][0] - points[other][0], points[site][1] - points[other][1]);
      nearest[colours[other]] = Math.min(nearest[colours[other]], distance);
    }
    colours[site] = nearest.indexOf(Math.max(...nearest));
  });
  return colours;
}

/** A colour for each site that any of the plans opens, by its name. */
export function sharedColours(plans: readonly Served[]): Map<string, number> {
  const places = new Map<string, number[]>();
  for (const served of plans)
    for (const u of served.coordinates ? served.open : [])
      places.set(facilityName(served, u), served.coordinates?.facilities.slice(2 * u, 2 * u + 2) ?? []);
  const colours = coloursOf([...places.values()]);
  return new Map([...places.keys()].map((name, i) => [name, colours[i]]));
}

/** A figure for some sites, open or not, which the map shows as a dial. */
export interface Marking {
  key: string;
  /** `share` is how full the dial is, from 0 to 1. */
  marks: readonly { facility: number; share: number; text: string }[];
}

/** Of the open facilities and the `shown` clients, if the instance has coordinates. */
export function mapFigure(
  served: Served,
  sites: readonly Site[],
  shown: readonly number[],
  { marking, colours: given }: { marking?: Marking; colours?: ReadonlyMap<string, number> },
): string {
  const { coordinates, assignment, demands, open } = served;
  if (coordinates === undefined) return "";
  const west = westernEdge(coordinates);
  const pointAt = (places: readonly number[], i: number): number[] => [turned(places[2 * i], west), places[2 * i + 1]];
  const homes = shown.map((v) => pointAt(coordinates.clients, v));
  const places = sites.map(({ facility }) => pointAt(coordinates.facilities, facility));

  const candidates = coordinates.facilities.length / 2;
  const hasOwnSites = candidates <= MOST_CLOSED && String(coordinates.facilities) !== String(coordinates.clients);
  // The open ones are among these, so that the maps of all scenarios share the list.
  const own = [...Array(hasOwnSites ? candidates : 0).keys()].map((u) => pointAt(coordinates.facilities, u));

  const marks = marking?.marks.slice(0, MOST_CLOSED) ?? [];
  const marked = marks.map(({ facility }) => pointAt(coordinates.facilities, facility));
  const extent = extentOf([...homes, ...places, ...own, ...marked]);
  const span = Math.max(extent.east - extent.west, extent.north - extent.south) || 1;
  const decimals = Math.max(0, Math.min(100, Math.ceil(5.5 - Math.log10(span))));
  const rounded = (point: number[]): number[] => point.map((value) => Number(value.toFixed(decimals)));
  const colours = given ? sites.map(({ name }) => given.get(name)) : coloursOf(places);
  const isGeographic = coordinates.kind === "geographic";
  const data = {
    isGeographic,
    unit: served.unit && printable(served.unit),
    extent,
    open: hasOwnSites ? open : [],
    marks: marks.map(({ share, text }, i) => [...rounded(marked[i]), share, printable(text)]),
    sites: sites.map(({ demand, clients, capacity }, i) => [
      ...rounded(places[i]),
      demand,
      colours[i],
      clients,
      capacity,
    ]),
  };
  const shared = {
    outlines: isGeographic ? outlinesAround(extent) : [],
    closed: own.map((point, u) => [...rounded(point), printable(facilityName(served, u))]),
    homes: homes.flatMap(rounded),
  };
  const some =
    shown.length < assignment.length ? ` (${whole(shown.length)} of ${whole(assignment.length)} are shown)` : "";
  const key = [
    `■ open site`,
    `● client, in its site's colour${demands ? " and sized by demand" : ""}${some}`,
    assignment.includes(UNSERVED) && "× unserved",
    served.deliveries.length > assignment.length && "dashed: the flows of a client that is split",
    own.length > open.length && "□ closed site",
    marking && escaped(marking.key),
    isGeographic && "outlines: Natural Earth",
    "to zoom: Ctrl and the wheel, or two fingers",
  ];
  return `<figure><nav><button class="in" aria-label="Zoom in">+</button><button class="out" aria-label="Zoom out">−</button><button class="all">All</button></nav>
<figcaption>Open sites and their clients</figcaption>
<div class="map"><canvas></canvas><svg role="img" aria-label="A map of the plan"></svg><div class="tip" hidden></div></div>
<p class="key">${key.flatMap((text) => (text ? `<span>${text}</span>` : [])).join("")}</p></figure>${Object.entries({
    places: data,
    ...shared,
  })
    .map(([kind, one]) => dataScript(kind, one))
    .join("")}`;
}
