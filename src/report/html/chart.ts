// The one place that loads the charting library. It draws to SVG here, so the page needs none of it.
import type { EChartsOption } from "echarts";
import { BarChart, LineChart, ScatterChart } from "echarts/charts";
import { GridComponent, LegendPlainComponent } from "echarts/components";
import { init, use } from "echarts/core";
import { SVGRenderer } from "echarts/renderers";
import { element, escaped } from "./markup.js";

use([BarChart, LineChart, ScatterChart, GridComponent, LegendPlainComponent, SVGRenderer]);

const WIDTH = 440;
const HEIGHT = 320;
export const MARGINS = { left: 76, right: 24, top: 40, bottom: 48 };
/** Okabe and Ito's colours, which the colour-blind can tell apart. */
export const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9"];

/** Enough digits to tell close bounds apart, and no more. */
function tick(value: number): string {
  const size = Math.abs(value);
  if (size !== 0 && (size >= 1e9 || size < 1e-4)) return Number(value.toPrecision(6)).toExponential();
  return value.toLocaleString("en", { maximumSignificantDigits: 9 });
}

export function axis(name: string, direction: "x" | "y", extra: object = {}): object {
  return {
    type: "value",
    name,
    nameLocation: "middle",
    nameGap: direction === "x" ? 28 : 60,
    scale: true,
    splitNumber: 4,
    axisLine: { onZero: false },
    axisLabel: { formatter: tick, hideOverlap: true },
    ...extra,
  };
}

export function figure(caption: string, option: EChartsOption): string {
  const chart = init(null, null, { renderer: "svg", ssr: true, width: WIDTH, height: HEIGHT });
  try {
    chart.setOption({
      animation: false,
      color: COLOURS,
      grid: MARGINS,
      textStyle: { fontFamily: "sans-serif" },
      ...option,
    });
    const svg = chart.renderToSVGString().replace("<svg", `<svg role="img" aria-label="${escaped(caption)}"`);
    return `<figure>${element("figcaption", caption)}${svg}</figure>`;
  } finally {
    chart.dispose();
  }
}

export const LEGEND = { top: 4, itemWidth: 14, itemHeight: 8, itemGap: 8, textStyle: { fontSize: 11 } };
