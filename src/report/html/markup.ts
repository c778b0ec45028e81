import { printable } from "../text.js";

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
nav{display:flex;flex-wrap:wrap;gap:8px;align-items:center;margin-top:8px}nav input,nav button{font:inherit;padding:3px 10px}`;

/** The page may load nothing at all. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

export function escaped(text: string): string {
  return printable(text).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

export function element(tag: string, text: string): string {
  return `<${tag}>${escaped(text)}</${tag}>`;
}

export function facts(entries: Record<string, string | undefined>): string {
  const items = Object.entries(entries).map(([term, value]) =>
    value ? `<div>${element("dt", term)}${element("dd", value)}</div>` : "",
  );
  return `<dl>${items.join("")}</dl>`;
}

export function staticTable([header, ...rows]: readonly string[][]): string {
  const line = (cells: readonly string[], tag: string): string =>
    `<tr>${cells.map((cell) => element(tag, cell)).join("")}</tr>`;
  return `<div class="scroll"><table>${line(header, "th")}${rows.map((row) => line(row, "td")).join("")}</table></div>`;
}

export function gallery(figures: readonly (string | undefined)[]): string {
  return `<div class="charts">${figures.join("")}</div>`;
}

export function page(title: string, body: readonly string[]): string {
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}"><link rel="icon" href="data:,">
${element("title", title)}<style>${STYLE}</style></head>
<body><main>${element("h1", title)}
${body.join("\n")}
</main></body></html>
`;
}
