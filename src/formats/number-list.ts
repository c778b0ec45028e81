const BLOCK = 2 ** 16;

/** Numbers that arrive one by one, in blocks so that growing copies nothing. */
export class NumberList {
  length = 0;
  private readonly blocks: Float64Array[] = [new Float64Array(256)];

  push(value: number): void {
    const block = Math.floor(this.length / BLOCK);
    const at = this.length++ % BLOCK;
    this.blocks[block] ??= new Float64Array(BLOCK);
    if (at === this.blocks[block].length) {
      const grown = new Float64Array(BLOCK);
      grown.set(this.blocks[block]);
      this.blocks[block] = grown;
    }
    this.blocks[block][at] = value;
  }

  get(index: number): number {
    return this.blocks[Math.floor(index / BLOCK)][index % BLOCK];
  }

  set(index: number, value: number): void {
    this.blocks[Math.floor(index / BLOCK)][index % BLOCK] = value;
  }

  toArray(): Float64Array {
    const values = new Float64Array(this.length);
    for (let i = 0; i < values.length; i++) values[i] = this.get(i);
    return values;
  }
}
