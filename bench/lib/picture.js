// The README's picture: the time of dualoc and of its peer on each instance, on a logarithmic axis.
import { init } from "echarts";
import { time } from "./markdown.js";

const [OURS, THEIRS] = ["#0072b2", "#d55e00"];

/** Each run has a `title`, our `seconds`, and the `peer`'s outcome. */
export function speedPicture(title, runs) {
  const sorted = runs.toSorted((a, b) => b.seconds - a.seconds);
  const dots = (name, color, symbol, secondsOf) => ({
    name,
    type: "scatter",
    color,
    symbol,
    symbolSize: 10,
    itemStyle: { opacity: 1 },
    data: sorted.flatMap((run, row) => (secondsOf(run) ? [[secondsOf(run), row]] : [])),
  });
  const { name } = runs[0].peer;
  const chart = init(null, null, { renderer: "svg", ssr: true, width: 720, height: 330 });
  chart.setOption({
    animation: false,
    backgroundColor: "#fff",
    textStyle: { fontFamily: "sans-serif" },
    title: { text: title, left: 8, top: 6, textStyle: { fontSize: 13 } },
    legend: { top: 4, right: 8, itemWidth: 10, itemHeight: 10 },
    grid: { left: 100, right: 24, top: 34, bottom: 26 },
    xAxis: { type: "log", axisLabel: { formatter: time } },
    yAxis: {
      type: "category",
      data: sorted.map((run) => run.title),
      axisLabel: { interval: 0 },
      axisLine: { onZero: false },
    },
    series: [
      dots("dualoc", OURS, "circle", ({ seconds }) => seconds),
      dots(name, THEIRS, "diamond", ({ peer }) => peer.finished && peer.seconds),
      dots("stopped without a proof", THEIRS, "path://M0 0L10 5L0 10Z", ({ peer }) => !peer.finished && peer.seconds),
    ],
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return `${svg}\n`;
}
