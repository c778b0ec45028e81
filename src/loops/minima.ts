// Each client's best facility, on a matrix. `Minima` explains the results.
import { type Doubles, type f64, findSum, type Integers, type i32, leastSum } from "./portable.js";

/**
 * For `count` rows of cells, whose results go to `from` and on. `barred` is Infinity where the surcharge is, and else 0.
 * Sums that round alike are told apart exactly.
 */
export function findRowMinima(
  cells: Doubles,
  width: i32,
  from: i32,
  count: i32,
  surcharge: Doubles,
  barred: Doubles,
  least: Doubles,
  best: Integers,
  cheapest: Doubles,
): void {
  for (let i = 0; i < count; i++) {
    const row = i * width;
    const sum = leastSum(cells, row, surcharge, width);
    let chosen = 0;
    let leastLost: f64 = Infinity;
    for (let u = findSum(cells, row, surcharge, 0, width, sum); u < width && sum < Infinity; ) {
      // Knuth's two-sum.
      const fromSurcharge = sum - cells[row + u];
      const lost = cells[row + u] - (sum - fromSurcharge) + (surcharge[u] - fromSurcharge);
      if (lost < leastLost) {
        chosen = u;
        leastLost = lost;
      }
      u = findSum(cells, row, surcharge, u + 1, width, sum);
    }
    // Adding 0 turns −0 into 0, of which the builds may have picked either.
    least[from + i] = sum + 0;
    best[from + i] = chosen;
    cheapest[from + i] = leastSum(cells, row, barred, width);
  }
}
