// The shapes that the arrays of an instance, or of a stack of instances, must have.

/** An item's axes in each array that may be stacked, as the user names them. */
export const ARRAY_AXES = {
  connectionCosts: ["clients", "sites"],
  distances: ["clients", "sites"],
  points: ["points", "coordinates"],
  clientPoints: ["clients", "coordinates"],
  facilityPoints: ["sites", "coordinates"],
  openingCosts: ["sites"],
  demands: ["clients"],
  capacities: ["sites"],
  handlingCosts: ["sites"],
  order: ["clients"],
  open: ["sites"],
  closed: ["sites"],
} as const;

export type ArrayKey = keyof typeof ARRAY_AXES;
export const ARRAY_KEYS = Object.keys(ARRAY_AXES) as ArrayKey[];

export interface Shaped {
  /** As a message calls it. */
  name: string;
  shape: readonly number[];
  /** Those of one item. */
  axes: readonly string[];
}

export function shapeText(shape: readonly (number | string)[]): string {
  return `(${shape.join(", ")})`;
}

export function isStacked({ shape, axes }: Shaped): boolean {
  return shape.length === axes.length + 1;
}

/** Why these arrays do not make one instance or one stack, if they do not. It gives the shape of each. */
export function shapeFault(arrays: readonly Shaped[]): string | undefined {
  const lengths = new Map<string, [length: number, name: string]>();
  const faultOf = (array: Shaped): string | undefined => {
    const { name, shape } = array;
    const axes = isStacked(array) ? ["items", ...array.axes] : array.axes;
    if (shape.length !== axes.length)
      return `${name} must have the shape ${shapeText(axes)} or ${shapeText(["items", ...axes])}`;
    for (const [i, given] of axes.entries()) {
      if (shape[i] === 0) return `${name} has no ${given}`;
      for (const axis of given === "points" ? ["clients", "sites"] : [given]) {
        const [length, other] = lengths.get(axis) ?? [shape[i], name];
        if (length !== shape[i]) return `${other} has ${length} ${axis}, and ${name} has ${shape[i]}`;
        lengths.set(axis, [length, other]);
      }
    }
    return undefined;
  };
  const fault = arrays.map(faultOf).find((text) => text !== undefined);
  return fault && `the shapes do not fit: ${fault}; found ${shapesText(arrays)}`;
}

export function shapesText(arrays: readonly Pick<Shaped, "name" | "shape">[]): string {
  return arrays.map(({ name, shape }) => `${name} ${shapeText(shape)}`).join(", ");
}

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}
