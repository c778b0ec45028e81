import { quote } from "../../model/errors.js";
import { type Role, roleOf } from "./labels.js";
import { isValue } from "./number-text.js";
import { isEmpty, type Row, type Table, widthOf } from "./rows.js";

/** A header whose cells say what each column holds, as lists of pairs and of points have. */
export class Columns {
  readonly header: Row;
  readonly width: number;
  private readonly roles: (Role | undefined)[];
  private readonly used = new Set<number>();

  constructor(header: Row) {
    this.header = header;
    this.width = widthOf(header);
    this.roles = header.cells.slice(0, this.width).map(roleOf);
  }

  has(...roles: Role[]): boolean {
    return roles.some((role) => this.roles.includes(role));
  }

  /** The column of the first of these roles that the header has, or −1. Only names may come in several. */
  take(table: Table, ...roles: Role[]): number {
    const role = roles.find((candidate) => this.has(candidate));
    if (role === undefined) return -1;
    const column = this.roles.indexOf(role);
    const twin = this.roles.lastIndexOf(role);
    if (twin !== column && !["name", "client", "facility", "origin", "destination"].includes(role)) {
      const both = `${quote(this.header.cells[column])} and ${quote(this.header.cells[twin])}`;
      throw table.reading.fault(this.header.line, `the columns ${both} mean the same; keep one`);
    }
    this.used.add(column);
    return column;
  }

  /** The columns that nobody took. */
  untaken(): number[] {
    return [...this.roles.keys()].filter((column) => !this.used.has(column));
  }

  /** A column of numbers that is passed over may be a demand or a cost under a label that we do not know. */
  warnOfIgnored(table: Table): void {
    const holdsNumbers = (column: number): boolean =>
      this.roles[column] !== "name" &&
      table.preview.some(({ cells }) => !isEmpty(cells[column]) && isValue(cells[column]));
    const ignored = this.untaken().filter((column) => !isEmpty(this.header.cells[column]) && holdsNumbers(column));
    if (ignored.length === 0) return;
    const labels = ignored.map((column) => quote(this.header.cells[column])).join(", ");
    table.reading.warn(this.header.line, `ignored the column ${labels}; the labels that count are in docs/formats.md`);
  }
}
