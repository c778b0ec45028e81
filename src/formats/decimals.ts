// Numbers as the decimals that people wrote.

/** A whole number below this and a power of ten up to 10²² are exact, so their quotient is rounded just as `Number` rounds. */
export const EXACT_WHOLE = 2 ** 53;
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** The shortest decimal that single precision stores as this value, which is what its owner sees: 0.1, and not 0.10000000149. */
export function asShown(single: number): number {
  if (Number.isInteger(single) || !Number.isFinite(single)) return single;
  const whole = Math.floor(Math.log10(Math.abs(single))) + 1;
  // Nine digits tell all such values apart, and up to six always come back as they were.
  for (let digits = 6; digits <= 9; digits++) {
    const scale = POWERS_OF_TEN[digits - whole];
    const decimal = scale ? Math.round(single * scale) / scale : Number(single.toPrecision(digits));
    if (Math.fround(decimal) === single) return decimal;
  }
  return single;
}
