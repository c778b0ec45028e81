import { quote } from "../../model/errors.js";
import { canonical } from "../../model/names.js";
import { TextIndex } from "../../runtime/text-index.js";
import type { Reading } from "../reading.js";
import { type Cell, cellOf, type TypedColumn } from "./cells.js";

/** Names in order of arrival, each with its position. Accents count the same however they are composed. */
export class NameList {
  readonly names: string[] = [];
  /** The same, with their accents composed. */
  private readonly keys = new TextIndex();
  /** By the cell as it stood, where that is not its key. It spares a long list the cleaning of each name. */
  private readonly byCell = new Map<Cell, number>();
  private lastCell: Cell | undefined;
  private last: number | undefined;
  /** The dictionary of the column in hand, and the position of each of its entries that was looked up, or −1. */
  private dictionary: ArrayLike<unknown> | undefined;
  private byEntry = new Int32Array(0);

  /** The name's position, adding it if it is new. */
  place(name: string): number {
    const position = this.keys.place(canonical(name));
    if (position === this.names.length) this.names.push(name);
    return position;
  }

  /** Like `place`, and `knownAs` then knows the cell. */
  placeCell(cell: Cell, name: string): number {
    this.lastCell = cell;
    this.last = this.place(name);
    if (!mayBeKey(cell) || cell !== this.keys.texts[this.last]) this.byCell.set(cell, this.last);
    return this.last;
  }

  knownAs(cell: Cell): number | undefined {
    // A list of pairs mostly repeats one end from row to row.
    if (cell === this.lastCell) return this.last;
    const position = mayBeKey(cell) ? this.keys.find(cell) : -1;
    this.last = position >= 0 ? position : this.byCell.size > 0 ? this.byCell.get(cell) : undefined;
    this.lastCell = cell;
    return this.last;
  }

  /** Writes the position of each cell's name from `from` on, as far as the names are known. Returns where that ends. */
  findRun({ values, start, dictionary }: TypedColumn, from: number, to: number, positions: Int32Array): number {
    if (dictionary !== undefined && dictionary !== this.dictionary)
      [this.dictionary, this.byEntry] = [dictionary, new Int32Array(dictionary.length).fill(-1)];
    const { byEntry } = this;
    for (let i = from; i < to; i++) {
      const entry = values[start + i] as number;
      let position = dictionary ? byEntry[entry] : -1;
      if (!(position >= 0)) {
        position = this.knownAs(cellOf(dictionary ? dictionary[entry] : entry)) ?? -1;
        if (position < 0) return i;
        if (dictionary) byEntry[entry] = position;
      }
      positions[i] = position;
    }
    return to;
  }

  find(name: string): number | undefined {
    const position = this.keys.find(canonical(name));
    return position < 0 ? undefined : position;
  }

  /** Two names that differ only in case, blanks or a last full stop, which may be one name typed in two ways. */
  lookalikes(): [string, string] | undefined {
    const seen = new TextIndex();
    for (const [position, name] of this.names.entries()) {
      const plain = /[^!-~]/.test(name) ? name.normalize("NFKC").replace(/\s|\.$/g, "") : name.replace(/\.$/, "");
      const first = seen.place(plain.toLowerCase());
      if (first < position) return [this.names[first], name];
    }
    return undefined;
  }

  addNew(name: string, line: number, reading: Reading): void {
    const count = this.names.length;
    if (this.place(name) < count) throw reading.fault(line, `the name ${quote(name)} appears twice; give each its own`);
  }
}

/** An apostrophe may only guard a name, and so says nothing of which name it is. */
function mayBeKey(cell: Cell): cell is string {
  return typeof cell === "string" && cell[0] !== "'";
}

export function areUnique(names: readonly string[]): boolean {
  return names.every((name, i) => name === String(i + 1)) || new Set(names.map(canonical)).size === names.length;
}

/** The second "Oak Farm" becomes "Oak Farm (2)". Also returns the names that came more than once. */
export function toldApart(names: readonly string[]): { names: string[]; repeated: string[] } {
  const taken = new Set(names.map(canonical));
  const counts = new Map<string, number>();
  const apart = names.map((name) => {
    const key = canonical(name);
    let count = (counts.get(key) ?? 0) + 1;
    while (count > 1 && taken.has(`${key} (${count})`)) count++;
    counts.set(key, count);
    return count > 1 ? `${name} (${count})` : name;
  });
  return { names: apart, repeated: [...counts].filter(([, count]) => count > 1).map(([name]) => name) };
}
