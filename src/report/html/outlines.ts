// Coasts and borders from Natural Earth, at 1:50 million.

import topology from "world-atlas/countries-50m.json" with { type: "json" };

export interface Extent {
  west: number;
  east: number;
  south: number;
  north: number;
}

/** TopoJSON holds each border once, as steps on a grid. A line is cut where it crosses the date line. */
function* allLines(): Generator<number[]> {
  const { scale, translate } = topology.transform;
  for (const arc of topology.arcs) {
    let line: number[] = [];
    let [x, y] = [0, 0];
    for (const [across, up] of arc) {
      if (line.length > 0 && Math.abs(across * scale[0]) > 180) {
        yield line;
        line = [];
      }
      [x, y] = [x + across, y + up];
      line.push(x * scale[0] + translate[0], y * scale[1] + translate[1]);
    }
    yield line;
  }
}

/** The lines in and around an extent, as longitude, latitude, and so on. The extent may reach beyond ±180°. */
export function outlinesAround({ west, east, south, north }: Extent): number[][] {
  const margin = Math.max(3, east - west, north - south);
  const [from, to] = [
    Math.max(west - margin, (west + east) / 2 - 180),
    Math.min(east + margin, (west + east) / 2 + 180),
  ];
  const lines: number[][] = [];
  for (const line of allLines()) {
    for (const turn of [-360, 0, 360]) {
      const isNear = (x: number, i: number): boolean =>
        i % 2 === 0 &&
        x + turn >= from &&
        x + turn <= to &&
        line[i + 1] >= south - margin &&
        line[i + 1] <= north + margin;
      if (line.some(isNear)) lines.push(line.map((value, i) => Math.round(1000 * (value + (i % 2 ? 0 : turn))) / 1000));
    }
  }
  return lines;
}
