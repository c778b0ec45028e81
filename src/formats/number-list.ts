/** Larger blocks are fewer, and the last wastes more. */
const BLOCK_BITS = 16;
const BLOCK = 2 ** BLOCK_BITS;
const FIRST_BLOCK = 256;

/** Numbers that arrive one by one, in blocks so that growing copies nothing. */
export class NumberList<Block extends Float64Array | Int32Array = Float64Array> {
  length = 0;
  private last: Block;
  private readonly blocks: Block[];
  /** If the length was known beforehand: one array, of which the blocks are parts. */
  private whole: Block | undefined;

  constructor(private readonly kind = Float64Array as unknown as new (length: number) => Block) {
    this.last = new kind(0);
    this.blocks = [this.last];
  }

  /** Makes room for so many more, so that `toArray` need not copy them. */
  expect(count: number): void {
    const whole = new this.kind(BLOCK * Math.ceil((this.length + Math.max(1, count)) / BLOCK));
    whole.set(this.toArray());
    this.whole = whole;
    for (let i = 0; i < this.blocks.length; i++) this.last = this.blocks[i] = this.partOfWhole(i) as Block;
  }

  private partOfWhole(block: number): Block | undefined {
    const { whole } = this;
    return whole && block * BLOCK < whole.length
      ? (whole.subarray(block * BLOCK, (block + 1) * BLOCK) as Block)
      : undefined;
  }

  push(value: number): void {
    const at = this.length & (BLOCK - 1);
    if (at === 0 || at === this.last.length) this.makeRoom();
    this.last[at] = value;
    this.length++;
  }

  pushAll(values: Float64Array | Int32Array): void {
    const at = this.length & (BLOCK - 1);
    if (at > 0 && at + values.length <= this.last.length) {
      this.last.set(values, at);
      this.length += values.length;
    } else for (const value of values) this.push(value);
  }

  /** The first block begins small, since most lists are. */
  private makeRoom(): void {
    const block = this.length >>> BLOCK_BITS;
    this.last = this.partOfWhole(block) ?? new this.kind(this.length === 0 ? FIRST_BLOCK : BLOCK);
    this.last.set(this.blocks[block] ?? []);
    this.blocks[block] = this.last;
  }

  get(index: number): number {
    return this.blocks[index >>> BLOCK_BITS][index & (BLOCK - 1)];
  }

  set(index: number, value: number): void {
    this.blocks[index >>> BLOCK_BITS][index & (BLOCK - 1)] = value;
  }

  toArray(): Block {
    if (this.whole && this.length <= this.whole.length) return this.whole.subarray(0, this.length) as Block;
    const values = new this.kind(this.length);
    for (const [i, block] of this.blocks.entries()) values.set(block.subarray(0, this.length - i * BLOCK), i * BLOCK);
    return values;
  }
}
