import { type Coordinates, facilityName, type Labels, UNSERVED } from "../../model/instance.js";
import { printable, whole } from "../text.js";
import { axis, COLOURS, figure, HEIGHT, LEGEND, MARGINS, WIDTH } from "./chart.js";

/** More marks than this only make the file large. */
const MOST_MARKS = 2000;
const MOST_LABELS = 30;

type Point = [number, number];

function pointsOf(places: readonly number[]): Point[] {
  return Array.from({ length: places.length / 2 }, (_, i) => [places[2 * i], places[2 * i + 1]]);
}

function thinned<Item>(items: readonly Item[]): Item[] {
  const step = Math.ceil(items.length / MOST_MARKS);
  return items.filter((_, i) => i % step === 0);
}

/** Axis ranges on which a step east and a step north look equally long. */
function evenRanges(points: readonly Point[], kind: Coordinates["kind"]): object[] {
  const ends = [0, 1].map((side) =>
    [Math.min, Math.max].map((pick) => points.reduce((end, point) => pick(end, point[side]), points[0][side])),
  );
  const squeeze = kind === "geographic" ? Math.max(0.1, Math.cos(((ends[1][0] + ends[1][1]) * Math.PI) / 360)) : 1;
  const pixels = [(WIDTH - MARGINS.left - MARGINS.right) / squeeze, HEIGHT - MARGINS.top - MARGINS.bottom];
  const perPixel = 1.15 * Math.max(...ends.map(([least, greatest], side) => (greatest - least) / pixels[side])) || 0.01;
  return ends.map(([least, greatest], side) => ({
    min: (least + greatest - perPixel * pixels[side]) / 2,
    max: (least + greatest + perPixel * pixels[side]) / 2,
    axisLabel: { showMinLabel: false, showMaxLabel: false, hideOverlap: true },
  }));
}

/** The open facilities and the clients that each serves, if the instance has coordinates. */
export function mapChart({
  coordinates,
  assignment,
  ...labels
}: Labels & { assignment?: readonly number[] }): string | undefined {
  if (coordinates === undefined || assignment === undefined) return undefined;
  const [sites, homes] = [pointsOf(coordinates.facilities), pointsOf(coordinates.clients)];
  const open = new Set(assignment.filter((u) => u !== UNSERVED));
  const shown = thinned([...homes.keys()]);
  const [across, along] = evenRanges(sites.concat(homes), coordinates.kind);
  const isGeographic = coordinates.kind === "geographic";
  const sample = shown.length < homes.length ? ` (${whole(shown.length)} of ${whole(homes.length)} shown)` : "";
  return figure(`Open facilities and their clients${sample}`, {
    legend: { ...LEGEND, data: ["client", "open facility", "closed facility"] },
    xAxis: axis(isGeographic ? "longitude (°)" : "x (the file's unit)", "x", across),
    yAxis: axis(isGeographic ? "latitude (°)" : "y (the file's unit)", "y", along),
    series: [
      {
        type: "lines",
        coordinateSystem: "cartesian2d",
        progressive: 0,
        lineStyle: { color: COLOURS[5], width: shown.length > 200 ? 0.6 : 1.5, opacity: 0.9 },
        data: shown
          .filter((v) => assignment[v] !== UNSERVED)
          .map((v) => ({ coords: [homes[v], sites[assignment[v]]] })),
      },
      {
        name: "closed facility",
        type: "scatter",
        symbol: "rect",
        symbolSize: 4,
        color: "#9aa3af",
        data: thinned(sites.filter((_, u) => !open.has(u))),
      },
      {
        name: "client",
        type: "scatter",
        symbolSize: shown.length > 200 ? 3 : 7,
        color: COLOURS[0],
        data: shown.map((v) => homes[v]),
      },
      {
        name: "open facility",
        type: "scatter",
        symbol: "rect",
        symbolSize: 10,
        color: COLOURS[4],
        progressive: 0,
        label: {
          show: open.size <= MOST_LABELS,
          position: "top",
          width: 90,
          overflow: "truncate",
          textBorderColor: "#fff",
          textBorderWidth: 2,
          color: "#1c2430",
          formatter: ({ name }) => name,
        },
        data: [...open].map((u) => ({ name: printable(facilityName(labels, u)), value: sites[u] })),
      },
    ],
  });
}
