import type { Column } from "./column.js";

// One facility's step in a sweep. Each client asks for a share a_v of itself. The facility picks its opening x and a
// price p of its room, and serves y_v = min(x, max(0, a_v − p)). Clients that ask for about the same are merged, so that
// nothing has to be sorted.
/** More bins make the step more exact, and short columns slower. */
const MOST_BINS = 256;
/** The last digits of a bound need so many times the bins. */
const FINER = 16;

export class SiteStep {
  /** The answer. */
  opening = 0.5;
  price = 0.5;
  /** What the first bit of opening would cost, beyond what it gains. It is below 0 if the facility opens. */
  slack = 0.5;
  /** The weight of the clients that it could serve, by which to judge that slack. */
  stakes = 0.5;
  isFine = false;
  private bins = 0;
  /** Of each bin that has clients, by rising request: that request, their size and their weight. */
  private readonly request = new Float64Array(FINER * MOST_BINS + 1);
  private readonly size = new Float64Array(FINER * MOST_BINS + 1);
  private readonly weight = new Float64Array(FINER * MOST_BINS + 1);

  /** The column's entries ask for `requests`, of which `most` is the greatest. */
  gather({ size: demandUnits, weight: weights }: Column, requests: Float64Array, most: number): void {
    const { request, size, weight } = this;
    const last = Math.min(MOST_BINS, 32 + (demandUnits.length >> 1)) * (this.isFine ? FINER : 1);
    const perBin = (last - 1) / Math.max(most, 1e-9);
    for (let bin = 0; bin <= last; bin++) request[bin] = size[bin] = weight[bin] = 0;
    for (let i = 0; i < demandUnits.length; i++) {
      // Bin 0 takes those that ask for nothing, without a branch that no predictor could guess.
      const bin = (requests[i] * perBin + 1) & -(requests[i] > 0);
      request[bin] += weights[i] * requests[i];
      weight[bin] += weights[i];
      size[bin] += demandUnits[i];
    }
    let bins = 0;
    for (let bin = 1; bin <= last; bin++) {
      if (weight[bin] === 0) continue;
      request[bins] = request[bin] / weight[bin];
      weight[bins] = weight[bin];
      size[bins++] = size[bin];
    }
    this.bins = bins;
  }

  /**
   * Opens further while that gains. Opening costs `cost` + `stiffness` × x at the margin. The requests from `low` up are
   * served, and those from `high` up are served by the whole of x.
   */
  open(room: number, cost: number, stiffness: number): void {
    const { request, size, weight, bins } = this;
    let [high, highSize, highWeight, paid] = [bins, 0, 0, 0];
    for (; high > 0 && highSize + size[high - 1] <= room; high--) {
      highSize += size[high - 1];
      highWeight += weight[high - 1];
      paid += weight[high - 1] * request[high - 1];
    }
    let low = high - 1;
    let lowSize = low >= 0 ? highSize + size[low] : highSize;
    let price = low >= 0 ? request[low] : 0;
    let slack = cost - room * price - (paid - highWeight * price);
    let x = 0;
    this.slack = slack;
    this.stakes = low >= 0 ? Math.max(highWeight, room) : highWeight;
    while (slack < 0 && x < 1) {
      // So fast does the price fall, to keep the room full; and so fast does the slack rise.
      const fall = price > 0 ? Math.min(1, Math.max(0, (room - highSize) / (lowSize - highSize))) : 0;
      const rise = stiffness + room * fall + highWeight * (1 - fall);
      const toEnd = Math.min(1 - x, -slack / rise);
      const toLow = fall > 0 ? (price - (low > 0 ? request[low - 1] : 0)) / fall : Infinity;
      const toHigh = high < bins && fall < 1 ? (request[high] - price - x) / (1 - fall) : Infinity;
      const step = Math.max(0, Math.min(toEnd, toLow, toHigh));
      x += step;
      price -= fall * step;
      slack += rise * step;
      if (!(toEnd > Math.min(toLow, toHigh))) break;
      if (toHigh < toLow) {
        highSize -= size[high];
        highWeight -= weight[high++];
      } else if (low > 0) lowSize += size[--low];
      else price = 0;
    }
    this.opening = x;
    this.price = Math.max(0, price);
  }
}
