/** What a finished call leaves for the next, each under a key of its owner. It changes times, never results. */
type Workspace = Map<object, unknown>;

/** Held weakly, so that the garbage collector may drop all of it between calls. */
let current: WeakRef<Workspace> | undefined;

/** A place for one spare value. Taking it empties the place, so no two calls ever share it. */
export class Spare<Value> {
  private small: Value | undefined;

  take(): Value | undefined {
    const { small } = this;
    this.small = undefined;
    if (small !== undefined) return small;
    const workspace = current?.deref();
    const value = workspace?.get(this);
    workspace?.delete(this);
    return value as Value | undefined;
  }

  /** One that `isSmall` is kept from the collector, since losing it makes V8 compile all that used it anew. */
  leave(value: Value, isSmall = false): void {
    this.small = isSmall ? value : undefined;
    if (isSmall) return;
    const workspace = current?.deref();
    if (workspace === undefined) current = new WeakRef(new Map([[this, value]]));
    else workspace.set(this, value);
  }
}
