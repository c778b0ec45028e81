// Doubles as exact numbers. Nothing here rounds, except where a value is handed back for display.

const bits = new DataView(new ArrayBuffer(8));

/** A finite double as mantissa × 2^exponent, with a mantissa that is odd or 0. */
function split(value: number): [mantissa: bigint, exponent: number] {
  if (value === 0) return [0n, 0];
  bits.setFloat64(0, value);
  const biased = (bits.getUint16(0) >> 4) & 0x7ff;
  const low = bits.getUint32(4);
  const high = (bits.getUint32(0) & 0xfffff) | (biased > 0 ? 0x100000 : 0);
  const zeros = low !== 0 ? 31 - Math.clz32(low & -low) : 63 - Math.clz32(high & -high);
  const mantissa = ((BigInt(high) << 32n) | BigInt(low)) >> BigInt(zeros);
  return [value < 0 ? -mantissa : mantissa, Math.max(biased, 1) - 1075 + zeros];
}

/** An immutable number of the form integer × 2^exponent. Sums and whole multiples of doubles stay in that form. */
export class Exact {
  static readonly ZERO = new Exact(0n, 0);

  private constructor(
    private readonly mantissa: bigint,
    private readonly exponent: number,
  ) {}

  static of(value: number): Exact {
    return Number.isSafeInteger(value) ? new Exact(BigInt(value), 0) : new Exact(...split(value));
  }

  plus(other: Exact): Exact {
    const exponent = Math.min(this.exponent, other.exponent);
    return new Exact(this.scaledTo(exponent) + other.scaledTo(exponent), exponent);
  }

  minus(other: Exact): Exact {
    return this.plus(other.times(-1));
  }

  times(whole: number | bigint): Exact {
    return new Exact(this.mantissa * BigInt(whole), this.exponent);
  }

  timesNumber(value: number): Exact {
    const { mantissa, exponent } = Exact.of(value);
    return new Exact(this.mantissa * mantissa, this.exponent + exponent);
  }

  /** This × part ÷ whole, to at least 100 bits. It is exact if they are equal. */
  timesShare(part: number, whole: number): Exact {
    if (part === whole) return this;
    const [above, below] = [Exact.of(part), Exact.of(whole)];
    const mantissa = ((this.mantissa * above.mantissa) << 160n) / below.mantissa;
    return new Exact(mantissa, this.exponent + above.exponent - below.exponent - 160);
  }

  /** A double that is not above it, and within a few ulps. */
  roundedDown(): number {
    let value = Math.min(Number.MAX_VALUE, this.approximately());
    while (Number.isFinite(value) && this.isBelow(Exact.of(value)))
      value -= Number.EPSILON * Math.abs(value) + Number.MIN_VALUE;
    return value;
  }

  roundedUpToWhole(): Exact {
    return this.exponent >= 0 ? this : new Exact(-(-this.mantissa >> BigInt(-this.exponent)), 0);
  }

  isBelow(other: Exact): boolean {
    return this.minus(other).mantissa < 0n;
  }

  compare(other: Exact): number {
    const { mantissa } = this.minus(other);
    return mantissa < 0n ? -1 : +(mantissa > 0n);
  }

  abs(): Exact {
    return this.mantissa < 0n ? this.times(-1) : this;
  }

  /** Within an ulp or two. */
  approximately(): number {
    const excess = Math.max(0, this.abs().mantissa.toString(2).length - 64);
    const exponent = this.exponent + excess;
    return Number(this.mantissa >> BigInt(excess)) * 2 ** Math.ceil(exponent / 2) * 2 ** Math.floor(exponent / 2);
  }

  private scaledTo(exponent: number): bigint {
    return exponent === this.exponent ? this.mantissa : this.mantissa << BigInt(this.exponent - exponent);
  }
}

/** Below this size, no sum of the doubles that fit in memory can overflow. */
const SAFE_SIZE = 1e295;

/** Keeps the running sum as a few doubles, each addition's exact error among them, and so spares most big integers. */
export function exactSum(values: ArrayLike<number>): Exact {
  const parts: number[] = [];
  let count = 0;
  let sum = Exact.ZERO;
  for (let at = 0; at < values.length; at++) {
    let carried = values[at];
    if (Math.abs(carried) > SAFE_SIZE) {
      sum = sum.plus(Exact.of(carried));
      continue;
    }
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const rounded = carried + parts[i];
      const lost =
        Math.abs(carried) > Math.abs(parts[i]) ? parts[i] - (rounded - carried) : carried - (rounded - parts[i]);
      if (lost !== 0) parts[kept++] = lost;
      carried = rounded;
    }
    parts[kept] = carried;
    count = kept + 1;
  }
  return parts.slice(0, count).reduce((total, part) => total.plus(Exact.of(part)), sum);
}
