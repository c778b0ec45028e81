// Binary files, made from scratch.
import { strToU8, unzipSync, zipSync } from "fflate";

const SETTERS = {
  f8: "setFloat64",
  f4: "setFloat32",
  i4: "setInt32",
  i2: "setInt16",
  u1: "setUint8",
  b1: "setUint8",
  i8: "setBigInt64",
};

const shapeOf = (nested) => (Array.isArray(nested) ? [nested.length, ...shapeOf(nested[0])] : []);

/** With the first axis changing fastest. */
function byFirstAxis(nested) {
  if (!Array.isArray(nested)) return [nested];
  const parts = nested.map(byFirstAxis);
  return parts[0].flatMap((_, place) => parts.map((part) => part[place]));
}

/** A NumPy file of nested lists. */
export function npyBytes(rows, { type = "<f8", byColumns = false, shape = shapeOf(rows) } = {}) {
  const axes = shape.length === 1 ? `${shape},` : shape.join(", ");
  const header = `{'descr': '${type}', 'fortran_order': ${byColumns ? "True" : "False"}, 'shape': (${axes}), }`.padEnd(
    117,
  );
  const values = byColumns ? byFirstAxis(rows) : [rows].flat(3);
  const width = Number(type[2]);
  const data = new DataView(new ArrayBuffer(width * values.length));
  for (const [i, value] of values.entries()) {
    data[SETTERS[type.slice(1)]](i * width, type.endsWith("i8") ? BigInt(value) : value, type[0] !== ">");
  }
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, "latin1"), Buffer.from(data.buffer)]);
}

/** A NumPy archive of nested lists, or of the bytes of .npy files, by name. */
export function npzBytes(arrays, level = 0) {
  const parts = Object.entries(arrays).map(([name, array]) => [
    `${name}.npy`,
    array instanceof Uint8Array ? array : npyBytes(array),
  ]);
  return Buffer.from(zipSync(Object.fromEntries(parts), { level }));
}

/** The arrays of an archive that dualoc wrote, each as one flat list. */
export function arraysInNpz(bytes) {
  const arrays = Object.entries(unzipSync(bytes)).map(([path, part]) => {
    const start = 10 + part[8] + 256 * part[9];
    const [, kind, width] = /'descr': '.(\w)(\d+)'/.exec(Buffer.from(part.subarray(0, start)).toString());
    const values = [
      ...new { f: Float64Array, i: Int32Array, U: Int32Array, b: Uint8Array }[kind](
        new Uint8Array(part.subarray(start)).buffer,
      ),
    ];
    const text = (k) =>
      values
        .slice(k * width, (k + 1) * width)
        .filter(Boolean)
        .map((point) => String.fromCodePoint(point))
        .join("");
    return [
      path.slice(0, -4),
      kind === "U" ? Array.from({ length: values.length / width }, (_, k) => text(k)) : values,
    ];
  });
  return Object.fromEntries(arrays);
}

const columnLetters = (column) =>
  column < 0 ? "" : columnLetters(Math.floor(column / 26) - 1) + String.fromCharCode(65 + (column % 26));
const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** A cell is a number, a text, null, or a function that gives its XML from its address. */
function cellXml(cell, address) {
  if (typeof cell === "function") return cell(address);
  if (typeof cell === "number") return `<c r="${address}"><v>${cell}</v></c>`;
  return cell === null ? "" : `<c r="${address}" t="inlineStr"><is><t>${escaped(cell)}</t></is></c>`;
}

/** An xlsx workbook from lists of rows by sheet name. */
export function workbookBytes(sheets, extraParts = {}) {
  const main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
  const office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const relations = (list) =>
    `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">${list
      .map(([kind, target], i) => `<Relationship Id="rId${i + 1}" Type="${office}/${kind}" Target="${target}"/>`)
      .join("")}</Relationships>`;
  const names = Object.keys(sheets);
  const parts = {
    "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>',
    "_rels/.rels": relations([["officeDocument", "xl/workbook.xml"]]),
    "xl/_rels/workbook.xml.rels": relations(names.map((_, i) => ["worksheet", `worksheets/sheet${i + 1}.xml`])),
    "xl/workbook.xml": `<workbook ${main} xmlns:r="${office}"><sheets>${names
      .map((name, i) => `<sheet name="${escaped(name)}" sheetId="${i + 1}" r:id="rId${i + 1}"/>`)
      .join("")}</sheets></workbook>`,
  };
  for (const [i, name] of names.entries()) {
    const rows = sheets[name].map(
      (row, at) =>
        `<row r="${at + 1}">${row.map((cell, column) => cellXml(cell, columnLetters(column) + (at + 1))).join("")}</row>`,
    );
    parts[`xl/worksheets/sheet${i + 1}.xml`] = `<worksheet ${main}><sheetData>${rows.join("")}</sheetData></worksheet>`;
  }
  const encoded = Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)]);
  return Buffer.from(zipSync({ ...Object.fromEntries(encoded), ...extraParts }, { level: 1 }));
}
