import type { Reading } from "../../../formats/reading.js";
import type { RowBatches } from "../../../formats/table/cells.js";
import { quote } from "../../../model/errors.js";
import { flag } from "../../../model/settings.js";
import type { Archive } from "../archive.js";
import { type Book, RichText, Sheet } from "./sheet.js";
import { readStyles } from "./styles.js";

const USUAL_MAIN_PART = "xl/workbook.xml";

interface Tab {
  name: string;
  isHidden: boolean;
  /** Absent from a sheet that is only a chart. */
  path?: string;
}

/** The package's relations name it. Undefined if there is none, or it is no workbook in XML. */
async function findMainPart(archive: Archive): Promise<string | undefined> {
  if (archive.has(USUAL_MAIN_PART)) return USUAL_MAIN_PART;
  const relations = archive.has("_rels/.rels") ? [...(await archive.relationsOf("")).values()] : [];
  const path = relations.find(({ kind }) => kind === "officeDocument")?.path;
  return path && archive.has(path) && !/^(word|ppt)\/|\.bin$/.test(path) ? path : undefined;
}

async function readStrings(archive: Archive, path: string): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText();
  await archive.visit(path, {
    open: (name) => rich.open(name),
    close: (name, text) => (name === "si" ? strings.push(rich.take()) : rich.close(name, text)),
  });
  return strings;
}

async function readBook(archive: Archive, main: string): Promise<Book & { tabs: Tab[] }> {
  const relations = await archive.relationsOf(main);
  const tabs: Tab[] = [];
  let [isUncalculated, dayOf1970] = [false, 25_569];
  const isOn = (value = ""): boolean => value === "1" || value === "true";
  await archive.visit(main, {
    open(name, attributes): void {
      if (name === "workbookPr" && isOn(attributes.date1904)) dayOf1970 = 24_107;
      if (name === "calcPr")
        isUncalculated =
          isOn(attributes.fullCalcOnLoad) || (attributes.calcMode === "manual" && !isOn(attributes.calcOnSave ?? "1"));
      if (name !== "sheet") return;
      const relation = relations.get(Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1] ?? "");
      const path = relation?.kind === "worksheet" ? relation.path : undefined;
      tabs.push({ name: attributes.name ?? "", isHidden: /hidden/i.test(attributes.state ?? ""), path });
    },
  });
  const [strings, styles] = ["sharedStrings", "styles"].map((kind) =>
    [...relations.values()].find((one) => one.kind === kind && archive.has(one.path)),
  );
  return {
    tabs,
    isUncalculated,
    dayOf1970,
    strings: strings ? await readStrings(archive, strings.path) : [],
    styles: styles ? await readStyles(archive, styles.path) : [],
  };
}

const namesOf = (tabs: readonly Tab[]): string => tabs.map(({ name }) => quote(name)).join(", ");

/** The sheets to choose among: the one that was asked for, or else the visible ones that hold neither the sites nor the demands. */
function candidatesOf(tabs: Tab[], reading: Reading): Tab[] {
  const { sheet, facilities, facilitiesSheet, demands, demandsSheet } = reading.options;
  const find = (wanted: string): Tab | undefined =>
    tabs.find(({ name }) => name === wanted) ?? tabs[Number(wanted) - 1];
  const tables = tabs.filter(({ path }) => path !== undefined);
  if (sheet !== undefined) {
    const found = find(sheet);
    if (found?.path !== undefined) return [found];
    throw reading.fileFault(`there is no sheet ${quote(sheet)} with cells; the sheets are ${namesOf(tables)}`);
  }
  const ownSheet = (path = reading.name, name?: string): Tab | undefined =>
    name !== undefined && path === reading.name ? find(name) : undefined;
  const sides = [ownSheet(facilities, facilitiesSheet), ownSheet(demands, demandsSheet)];
  return tables.filter((tab) => !sides.includes(tab) && !tab.isHidden);
}

async function chooseSheet(archive: Archive, main: string, reading: Reading): Promise<Sheet> {
  const book = await readBook(archive, main);
  const filled: { tab: Tab; sheet: Sheet }[] = [];
  for (const tab of candidatesOf(book.tabs, reading)) {
    const sheet = new Sheet(book, reading);
    await archive.visit(tab.path as string, sheet);
    if (!sheet.isEmpty) filled.push({ tab, sheet });
  }
  const numeric = filled.filter(({ sheet }) => sheet.hasNumbers);
  const [first, ...others] = numeric.length > 0 ? numeric : filled;
  const chooser = flag(reading.sheetOption);
  if (first === undefined)
    throw reading.fileFault(
      `expected a table, found no visible cell with content; the sheets are ${namesOf(book.tabs)}, and ${chooser} chooses one`,
    );
  if (others.length > 0)
    reading.warnOfFile(
      `read the sheet ${namesOf([first.tab])}, not ${namesOf(others.map(({ tab }) => tab))}; choose with ${chooser}`,
    );
  if (book.tabs.length > 1) reading.notes.push(`on the sheet ${namesOf([first.tab])}`);
  return first.sheet;
}

/** The rows of a workbook's sheet. Undefined if the archive is no workbook. */
export async function workbookRows(archive: Archive, reading: Reading): Promise<RowBatches | undefined> {
  const main = await findMainPart(archive);
  if (main === undefined) return undefined;
  reading.unit = "row";
  reading.obeyed.add("sheet");
  return { batches: [(await chooseSheet(archive, main, reading)).toRows()], impliesDecimalPoint: false };
}
