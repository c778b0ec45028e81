import { MOST_NAMES } from "../facts.js";
import { printable, someOf } from "../text.js";
import mapScript from "./map.page.js";
import tableScript from "./table.page.js";

const STYLE = `
body{font:15px/1.5 system-ui,sans-serif;color:#1c2430;background:#f6f7f9;margin:0}
main{max-width:1160px;margin:auto;padding:16px}
h1{font-size:24px;margin:8px 0}h2{font-size:18px;margin:28px 0 4px}h1,h2,p,dd{overflow-wrap:anywhere}p{margin:4px 0;color:#485466}
.charts{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(100%,420px),1fr));gap:14px;margin:14px 0}
figure,.scroll,dl{background:#fff;border:1px solid #dde1e7;border-radius:8px;margin:0;padding:12px}
figcaption{font-weight:600}figure svg{width:100%;height:auto;display:block}
dl{display:flex;flex-wrap:wrap;gap:8px 32px;margin:12px 0}dt{font-size:13px;color:#485466}dd{margin:0;font-weight:600}
.scroll{overflow-x:auto;margin:12px 0}table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums;font-size:14px}
th,td{padding:4px 8px;text-align:right;white-space:nowrap;border-bottom:1px solid #edf0f3}
th:first-child,td:first-child,.text{text-align:left}
th button{font:inherit;color:inherit;background:none;border:0;padding:0;cursor:pointer}
th[aria-sort=ascending] button:after{content:" ▲"}th[aria-sort=descending] button:after{content:" ▼"}
nav{display:flex;flex-wrap:wrap;gap:8px;align-items:center;margin-top:8px}nav input,nav button{font:inherit;padding:3px 10px}
main>figure,section>figure{margin:14px 0}summary{cursor:pointer;padding:4px 0;overflow-wrap:anywhere}
.map{position:relative;overflow:hidden;background:#fbfcfd;border:1px solid #edf0f3;cursor:grab;touch-action:pan-x pan-y!important}
.map canvas,.map svg{position:absolute;width:100%;height:100%}figure nav{float:right;gap:4px;margin:-4px 0 4px}.map{clear:both}
.map text{font:12px sans-serif;fill:#1c2430;stroke:#fff;stroke-width:3px;stroke-linejoin:round;paint-order:stroke}.scale{fill:none;stroke:#1c2430}
.tip{position:absolute;max-width:240px;padding:4px 8px;font-size:13px;background:#1c2430;color:#fff;border-radius:4px;pointer-events:none;overflow-wrap:anywhere}
td button{font:inherit;color:#0b5cad;background:none;border:0;padding:0;text-align:left;text-decoration:underline;cursor:pointer}
.note{padding:8px 12px;background:#fff7e0;border:1px solid #ecd9a0;border-radius:8px;color:#1c2430}.long{white-space:normal;text-align:left;min-width:10em;overflow-wrap:anywhere}td details,dd details{margin:0}th{white-space:normal}
details{margin:20px 0}a{color:#0b5cad}.found{fill:none;stroke:#d00;stroke-width:2.5}.key{font-size:13px}.key span{display:inline-block;margin-right:16px}
.map .faint{fill:#6b7686;font-size:11px}@media print{body{background:#fff}nav{display:none}figure{break-inside:avoid}.scroll{overflow:visible}table{font-size:11px}}
@media screen and (max-width:700px){table,thead,tbody{display:block}tr{display:flex;flex-wrap:wrap;gap:0 14px;padding:6px 0;border-bottom:1px solid #edf0f3}
th,td{border:0;padding:0;text-align:left;white-space:normal;overflow-wrap:anywhere}th:not(:has(button)),td:empty,tr:not(:has(td,button)){display:none}
td:first-child{width:100%;font-weight:600}td+td:before{content:attr(data-title) " ";color:#485466;font-size:12px}}`;

/** The page may load nothing at all. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

export function escaped(text: string): string {
  return printable(text).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

export function element(tag: string, text: string): string {
  return `<${tag}>${escaped(text)}</${tag}>`;
}

/** Text, or a list of names. */
export type Content = string | readonly string[];

/** A long list is folded, and has every name. */
function contentOf(content: Content, most = MOST_NAMES): string {
  if (typeof content === "string") return escaped(content);
  if (content.length <= most) return escaped(someOf(content, most));
  return `<details>${element("summary", someOf(content, most))}${escaped(content.join(", "))}</details>`;
}

export function facts(entries: Record<string, Content | undefined>): string {
  const items = Object.entries(entries).map(([term, value]) =>
    value ? `<div>${element("dt", term)}<dd>${contentOf(value)}</dd></div>` : "",
  );
  return `<dl>${items.join("")}</dl>`;
}

/** The columns whose text may be broken into lines. */
export const LONG_COLUMNS = /^(sites open|left unserved|what else changes|error)$/;
/** A list of the unserved is folded sooner, since it is seldom read. */
const MOST_UNSERVED = 4;

/** It needs no script, unless it `sorts` by a click on a title. */
export function staticTable([titles, ...rows]: readonly (readonly Content[])[], sorts = false): string {
  const header = titles as string[];
  const kinds = header.map((title) => (LONG_COLUMNS.test(title) ? ' class="long"' : ""));
  // On a narrow screen the header is hidden, and each cell shows its own title.
  const cells = (row: readonly Content[]): string[] =>
    row.map(
      (cell, i) =>
        `<td data-title="${escaped(header[i])}"${kinds[i]}>${contentOf(cell, header[i] === "left unserved" ? MOST_UNSERVED : undefined)}</td>`,
    );
  const heads = header.map((title, i) => `<th${kinds[i]}>${sorts ? element("button", title) : escaped(title)}</th>`);
  const lines = [heads, ...rows.map(cells)].map((line) => `<tr>${line.join("")}</tr>`);
  return `<div class="scroll${sorts ? " sorts" : ""}"><table>${lines.join("")}</table></div>`;
}

/** Data for a page's script, in which no text can end the element. */
export function dataScript(kind: string, data: unknown): string {
  return `<script type="application/json" class="${kind}">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>`;
}

export function gallery(figures: readonly (string | undefined)[]): string {
  return `<div class="charts">${figures.join("")}</div>`;
}

/** The maps of one page mostly have the same outlines and places. Each later copy becomes the number of the first. */
function withoutRepeats(text: string): string {
  const seen = new Map<string, number>();
  return text.replace(
    /(<script type="application\/json" class="(?:outlines|homes|closed)")>([^<]*)/g,
    (_, start, data) => {
      if (seen.has(data)) return `${start}>${seen.get(data)}`;
      seen.set(data, seen.size);
      return `${start} id="data${seen.size - 1}">${data}`;
    },
  );
}

/** Adds the scripts that its parts need, once. */
export function page(title: string, body: readonly string[]): string {
  const text = withoutRepeats(body.join("\n"));
  const scripts = [
    text.includes('<div class="map">') &&
      `<!-- With d3-zoom and its dependencies: © Mike Bostock, ISC and BSD licences. --><script>${mapScript}</script>`,
    /<div class="(paged|scroll sorts)"/.test(text) && `<script>${tableScript}</script>`,
  ];
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}"><link rel="icon" href="data:,">
<meta name="generator" content="dualoc">
${element("title", title)}<style>${STYLE}</style></head>
<body><main>${element("h1", title)}
${text}
</main>${scripts.filter(Boolean).join("")}</body></html>
`;
}
