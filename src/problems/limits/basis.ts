// The inverse of a simplex basis in product form: one sparse column for each pivot since it was the identity.

/** Smaller entries are rounding, since every row is scaled to weights of at most 1. */
const NEGLIGIBLE = 1e-14;

export class BasisInverse {
  /** Pivot p was in row `pivotRow[p]`. Its column stands from `first[p]` on, with the pivot itself first. */
  private readonly pivotRow: number[] = [];
  private readonly first = [0];
  private readonly row: number[] = [];
  private readonly value: number[] = [];

  get pivots(): number {
    return this.pivotRow.length;
  }

  reset(): void {
    this.pivotRow.length = this.row.length = this.value.length = 0;
    this.first.length = 1;
  }

  /** Puts a column, which has been through `solve`, in place of the one in this row. */
  pivot(column: Float64Array, at: number): void {
    const { row, value } = this;
    row.push(at);
    value.push(column[at]);
    for (let i = 0; i < column.length; i++) {
      if (i === at || Math.abs(column[i]) < NEGLIGIBLE) continue;
      row.push(i);
      value.push(column[i]);
    }
    this.pivotRow.push(at);
    this.first.push(row.length);
  }

  /** Turns b into B⁻¹ b. */
  solve(b: Float64Array): void {
    const { pivotRow, first, row, value } = this;
    for (let p = 0; p < pivotRow.length; p++) {
      if (b[pivotRow[p]] === 0) continue;
      const times = b[pivotRow[p]] / value[first[p]];
      b[pivotRow[p]] = times;
      for (let k = first[p] + 1; k < first[p + 1]; k++) b[row[k]] -= times * value[k];
    }
  }

  /** Turns c into c B⁻¹. */
  solveRow(c: Float64Array): void {
    const { pivotRow, first, row, value } = this;
    for (let p = pivotRow.length - 1; p >= 0; p--) {
      let rest = c[pivotRow[p]];
      for (let k = first[p] + 1; k < first[p + 1]; k++) rest -= c[row[k]] * value[k];
      c[pivotRow[p]] = rest / value[first[p]];
    }
  }
}
