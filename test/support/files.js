// Binary files, made from scratch.
import { strToU8, zipSync } from "fflate";

const SETTERS = {
  f8: "setFloat64",
  f4: "setFloat32",
  i4: "setInt32",
  i2: "setInt16",
  u1: "setUint8",
  i8: "setBigInt64",
};

/** A NumPy file of a list of rows, or of one list. */
export function npyBytes(rows, { type = "<f8", byColumns = false } = {}) {
  const isMatrix = Array.isArray(rows[0]);
  const shape = isMatrix ? `${rows.length}, ${rows[0].length}` : `${rows.length},`;
  const header = `{'descr': '${type}', 'fortran_order': ${byColumns ? "True" : "False"}, 'shape': (${shape}), }`.padEnd(
    117,
  );
  const values = byColumns ? rows[0].flatMap((_, column) => rows.map((row) => row[column])) : rows.flat();
  const width = Number(type[2]);
  const data = new DataView(new ArrayBuffer(width * values.length));
  for (const [i, value] of values.entries()) {
    data[SETTERS[type.slice(1)]](i * width, type.endsWith("i8") ? BigInt(value) : value, type[0] !== ">");
  }
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, "latin1"), Buffer.from(data.buffer)]);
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
