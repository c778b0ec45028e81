// What in a folder is plainly not an instance.
import { basename } from "node:path";
import { latin1 } from "../../formats/bytes/bytes.js";

const OTHER_NAMES =
  /^(\.|~\$)|^(read_?me|licen[cs]e|copying|changelog)(\..*)?$|^(files\.lst|thumbs\.db|desktop\.ini)$/i;
const OTHER_EXTENSIONS =
  /\.(opt|bub|md|html?|pdf|png|jpe?g|svg|lp|mps|cpuprofile|log|[cm]?js|ts|py|sh|shx|dbf|prj|cpg|qix|qmd|sb[nx]|shp\.xml|gpkg-(wal|shm))(\.gz)?$/i;

export const OWN_ASSIGNMENT =
  /^(instance,|scenario,)?client,facility,serving cost(,demand,distance(,facility load,facility capacity,capacity used)?)?\n|^\{"type":"FeatureCollection","name":"dualoc assignment"/;

/** How our records, tables and assignments begin, and what lies beside a set of instances. */
const OWN_OUTPUT = new RegExp(
  [
    String.raw`^\{"version":\d+,("instance":"(\\.|[^"\\])*",)?("facilities":\d+,"clients":\d+,)?"(method|repeats)":`,
    String.raw`^\{"(proof|checkpoint)":\d+,`,
    "^version,instance,facilities,clients,method,status,",
    "^instance,method,facilities,clients,bound,",
    "^instance +size +method +status +bound",
    OWN_ASSIGNMENT.source,
    // A table of known optima.
    String.raw`^(?:\xef\xbb\xbf)?"?(file|instance)"?[\t,;]([^\n]*[\t,;])?"?(best[_ ]known|optimum|optimal|reference)"?[\t,;\r\n]`,
    String.raw`^PK\x03\x04[^]{26}status\.npy`,
  ].join("|"),
);

export function hasOtherName(path: string): boolean {
  const name = basename(path);
  return OTHER_NAMES.test(name) || OTHER_EXTENSIONS.test(name);
}

/** What pyarrow, Spark and Dask call the parts of one table. */
const PARQUET_PART = /^(part[-.]\d+.*|[\da-f]{32}(-\d+)?)\.parquet$|^_(common_)?metadata$/i;

/** Whether this file shows that its folder is one table. */
export function isPartOfTable(folder: string, name: string): boolean {
  return PARQUET_PART.test(name) || (/\.parquet$/i.test(name) && /(\.parquet|=[^/\\]*)[/\\]$/i.test(folder));
}

export function isHidden(path: string): boolean {
  return basename(path).startsWith(".");
}

export function isOwnOutput(start: Uint8Array): boolean {
  // Most instances begin with a digit, and no output does.
  return !/^\d/.test(latin1(start, 1)) && OWN_OUTPUT.test(latin1(start, 2048));
}
