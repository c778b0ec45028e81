// All that a thread keeps from one call for the next. It changes times, never results.

/** Making an array takes longer than a tiny instance's arithmetic, so small ones are cut from a slab of this size. A larger one is renewed less often, and kept alive by more strays. */
const SLAB_BYTES = 2 ** 16;
/** Of one kind. Calls nest no deeper: a tree, and a scan within it. */
const MOST_SPARES = 2;

/** Names a kind of spare value, and gives it its type. */
export type SpareKind<Value> = string & { value?: Value };
type Spares = Map<string, unknown[]>;

export const workspace = {
  slab: new ArrayBuffer(0),
  slabUsed: 0,
  /** Of all instances so far. Enough of them repay setting up WebAssembly. */
  cellsSeen: 0,
  /** Kept from the collector, since losing one makes V8 compile all that used it anew. */
  smallSpares: new Map() as Spares,
  /** The garbage collector may drop all of these between calls. */
  largeSpares: undefined as WeakRef<Spares> | undefined,
};

/** Taking one removes it, so no two calls ever share it. */
export function takeSpare<Value>(kind: SpareKind<Value>): Value | undefined {
  return (workspace.smallSpares.get(kind)?.pop() ?? workspace.largeSpares?.deref()?.get(kind)?.pop()) as Value;
}

export function leaveSpare<Value>(kind: SpareKind<Value>, value: Value, isSmall = false): void {
  const spares: Spares = isSmall ? workspace.smallSpares : (workspace.largeSpares?.deref() ?? new Map());
  if (!isSmall && spares.size === 0) workspace.largeSpares = new WeakRef(spares);
  const list = spares.get(kind) ?? [];
  if (list.length < MOST_SPARES) list.push(value);
  spares.set(kind, list);
}

export type ArrayKind<Values> = {
  new (length: number): Values;
  new (buffer: ArrayBuffer, offset: number, length: number): Values;
  BYTES_PER_ELEMENT: number;
};

/**
 * A zeroed working array. Small ones are cut from a common slab, because a buffer of its own costs more than a tiny
 * instance's arithmetic. A view keeps its whole slab alive and drags it to other threads, so store none for long.
 */
export function scratch<Values>(kind: ArrayKind<Values>, length: number): Values {
  const bytes = 8 * Math.ceil((length * kind.BYTES_PER_ELEMENT) / 8);
  if (bytes > SLAB_BYTES / 16) return new kind(length);
  if (workspace.slabUsed + bytes > workspace.slab.byteLength) {
    workspace.slab = new ArrayBuffer(SLAB_BYTES);
    workspace.slabUsed = 0;
  }
  workspace.slabUsed += bytes;
  return new kind(workspace.slab, workspace.slabUsed - bytes, length);
}

export function scratchCopy<Values extends Uint8Array | Uint16Array | Int32Array | Float64Array>(
  values: Values,
): Values {
  const copy = scratch(values.constructor as ArrayKind<Values>, values.length);
  copy.set(values);
  return copy;
}
