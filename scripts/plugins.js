// What the build teaches esbuild.
import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { deflateRawSync } from "node:zlib";
import { build } from "esbuild";
import { assemble, WEBASSEMBLY_SOURCE } from "./assemble.js";

/** esbuild's own loader for bytes needs Buffer, which a browser lacks. */
function portableBytes(bytes) {
  return `const text = atob("${Buffer.from(bytes).toString("base64")}");
const bytes = new Uint8Array(text.length);
for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
export default bytes;`;
}

export const webAssembly = (isPortable) => ({
  name: "WebAssembly",
  setup: ({ onLoad }) =>
    onLoad({ filter: WEBASSEMBLY_SOURCE }, async ({ path }) => {
      const bytes = await assemble(path);
      return isPortable ? { contents: portableBytes(bytes), loader: "js" } : { contents: bytes, loader: "binary" };
    }),
});

/** The sources name the CSV libraries' builds for any platform. The command takes those for Node, which are quicker. */
export const csvForNode = {
  name: "CSV for Node",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^csv-.*\/browser\/esm/ }, ({ path }) => ({
      path: path.replace("/browser/esm", ""),
      external: true,
    })),
};

/** A `.page.js` file runs in a report. It is imported as the text of its own bundle, whose files go to `inputs`. */
export const pageScripts = (inputs) => ({
  name: "page scripts",
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.page\.js$/ }, async ({ path }) => {
      const page = await build({ entryPoints: [path], bundle: true, minify: true, write: false, metafile: true });
      inputs.push(...Object.keys(page.metafile.inputs));
      return { contents: page.outputFiles[0].text, loader: "text" };
    }),
});

/** The reports are a file of their own, so that a command without one need not parse the charts and the outlines. */
export const reportsApart = {
  name: "reports apart",
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/html\/pages\.js$/ }, () => ({ path: "./report.cjs", external: true })),
};

/** Large libraries that few commands need. Each is a file of its own, which the others never parse. */
export const LIBRARIES_APART = {
  proj4: "proj4",
  epsg: "epsg-index/all.json",
  shpjs: "shpjs",
  sqlite: "sql.js/dist/sql-wasm-inline.js",
  hyparquet: "hyparquet",
  "parquet-pages": "hyparquet/src/column.js",
  "parquet-values": "hyparquet/src/convert.js",
  "parquet-packing": "hyparquet/src/datapage.js",
  "parquet-bits": "hyparquet/src/encoding.js",
  compressors: "hyparquet-compressors",
  "parquet-writer": "hyparquet-writer",
  "workbook-writer": "write-excel-file/node",
};

export const librariesApart = {
  name: "libraries apart",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^[a-z]/ }, ({ path }) => {
      const [name] = Object.entries(LIBRARIES_APART).find(([, library]) => library === path) ?? [];
      return name && { path: `./libraries/${name}.cjs`, external: true };
    }),
};

/** The EPSG registry without the fields that we do not read, and packed to a tenth of its size. */
export const slimRegistry = {
  name: "slim registry",
  setup: ({ onLoad }) =>
    onLoad({ filter: /epsg-index.all\.json$/ }, ({ path }) => {
      const systems = Object.values(JSON.parse(readFileSync(path, "utf8")))
        .filter(({ proj4 }) => proj4?.includes("+proj="))
        .map(({ code, name, proj4, unit, wkt }) => [
          code,
          {
            name,
            unit,
            wkt: /"\d+"\]\],PROJECTION/.exec(wkt)?.[0],
            proj4: proj4.replace(/ \+(no_defs|type=crs)/g, ""),
          },
        ]);
      const packed = deflateRawSync(JSON.stringify(Object.fromEntries(systems))).toString("base64");
      const contents = `import { inflateSync, strFromU8, strToU8 } from "fflate/browser";
export default JSON.parse(strFromU8(inflateSync(strToU8(atob("${packed}"), true))));`;
      return { contents, resolveDir: process.cwd() };
    }),
};

/** shpjs can unzip, for which it needs Node. We use only its parser of shapes, which must load in a browser. */
export const withoutUnzip = {
  name: "without unzip",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^but-unzip$/ }, ({ path }) => ({ path, namespace: "unused" }));
    onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "export const iter = undefined;" }));
  },
};

/** An ES module has no `require`, so a bundled CommonJS package gets Node's own modules by import. */
export const requireByImport = {
  name: "require by import",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[\w:/]+$/, namespace: "file" }, ({ path, kind }) =>
      kind === "require-call" && isBuiltin(path) ? { path, namespace: "required" } : undefined,
    );
    onResolve({ filter: /./, namespace: "required" }, ({ path }) => ({ path, namespace: "imported" }));
    onLoad({ filter: /./, namespace: "required" }, ({ path }) => ({
      contents: `module.exports = require("${path}").default;`,
    }));
    onLoad({ filter: /./, namespace: "imported" }, ({ path }) => ({ contents: `export { default } from "${path}";` }));
  },
};

/** Modules of Node that take long to load, and whose functions most commands never call. */
const SELDOM_CALLED = {
  "node:child_process": ["spawn"],
  "node:module": ["createRequire"],
  "node:timers/promises": ["setImmediate", "setTimeout"],
};

export const lazyBuiltins = {
  name: "lazy builtins",
  setup({ onResolve, onLoad }) {
    onResolve(
      { filter: /^node:/, namespace: "file" },
      ({ path }) => SELDOM_CALLED[path] && { path, namespace: "lazy" },
    );
    onResolve({ filter: /./, namespace: "lazy" }, ({ path }) => ({ path, external: true }));
    onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
      contents: SELDOM_CALLED[path]
        .map((name) => `export const ${name} = (...given) => require("${path}").${name}(...given);`)
        .join("\n"),
    }));
  },
};
