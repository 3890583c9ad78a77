const BITS = 5;
const MASK = (1 << BITS) - 1;

type Branch = readonly unknown[];

/** An immutable list that shares structure with its earlier versions: a trie with 32 children to a node. */
export class Vector<Item> implements Iterable<Item> {
  private constructor(
    readonly size: number,
    private readonly shift: number,
    private readonly root: Branch,
  ) {}

  static of<Item>(items: readonly Item[] = []): Vector<Item> {
    let level: Branch = items.slice();
    let shift = 0;
    for (; level.length > MASK + 1; shift += BITS) {
      const below = level;
      level = Array.from({ length: Math.ceil(below.length / (MASK + 1)) }, (_, index) =>
        below.slice(index << BITS, (index + 1) << BITS),
      );
    }
    return new Vector(items.length, shift, level);
  }

  get(index: number): Item | undefined {
    if (!(index >= 0 && index < this.size)) return undefined;
    let node = this.root;
    for (let shift = this.shift; shift > 0; shift -= BITS) node = node[(index >> shift) & MASK] as Branch;
    return node[index & MASK] as Item;
  }

  set(index: number, item: Item): Vector<Item> {
    return new Vector(this.size, this.shift, withItem(this.root, this.shift, index, item));
  }

  push(item: Item): Vector<Item> {
    const full = this.size === 1 << (this.shift + BITS);
    const shift = full ? this.shift + BITS : this.shift;
    return new Vector(this.size + 1, shift, withItem(full ? [this.root] : this.root, shift, this.size, item));
  }

  toArray(): Item[] {
    const items = new Array<Item>(this.size);
    let count = 0;
    const collect = (node: Branch, shift: number): void => {
      if (shift === 0) for (let slot = 0; slot < node.length; slot++) items[count++] = node[slot] as Item;
      else for (const child of node) collect(child as Branch, shift - BITS);
    };
    collect(this.root, this.shift);
    return items;
  }

  [Symbol.iterator](): Iterator<Item> {
    return this.toArray().values();
  }
}

function withItem(node: Branch | undefined, shift: number, index: number, item: unknown): Branch {
  const copy = node ? node.slice() : [];
  const slot = (index >> shift) & MASK;
  copy[slot] = shift === 0 ? item : withItem(copy[slot] as Branch | undefined, shift - BITS, index, item);
  return copy;
}
