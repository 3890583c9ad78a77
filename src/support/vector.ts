const BITS_PER_LEVEL = 5;
const NODE_SIZE = 1 << BITS_PER_LEVEL;
const SLOT_MASK = NODE_SIZE - 1;

/** A leaf holds items, and any other node holds nodes. */
type TrieNode = readonly unknown[];

/**
 * An immutable list that shares structure with its earlier versions. It is a trie with 32 children to a node. Each five
 * bits of an index choose a child, the highest bits at the root: of 100 items, item 70 is in slot 6 of leaf 2. A change
 * copies only the nodes on the path to its item.
 */
export class Vector<Item> implements Iterable<Item> {
  private constructor(
    readonly size: number,
    /** How far an index is shifted to give its slot in the root. It is 0 if the root is a leaf. */
    private readonly shift: number,
    private readonly root: TrieNode,
  ) {}

  static of<Item>(items: readonly Item[] = []): Vector<Item> {
    let level: TrieNode = items.slice();
    let shift = 0;
    while (level.length > NODE_SIZE) {
      level = groupIntoNodes(level);
      shift += BITS_PER_LEVEL;
    }
    return new Vector(items.length, shift, level);
  }

  get(index: number): Item | undefined {
    const isInRange = index >= 0 && index < this.size;
    if (!isInRange) return undefined;

    let node = this.root;
    for (let shift = this.shift; shift > 0; shift -= BITS_PER_LEVEL) {
      node = node[(index >> shift) & SLOT_MASK] as TrieNode;
    }
    return node[index & SLOT_MASK] as Item;
  }

  /** A vector with another item at an index that is in use. */
  set(index: number, item: Item): Vector<Item> {
    return new Vector(this.size, this.shift, withItem(this.root, this.shift, index, item));
  }

  /** A vector with one more item at its end. */
  push(item: Item): Vector<Item> {
    // A full trie becomes the first child of a new root.
    const isFull = this.size === NODE_SIZE << this.shift;
    const root = isFull ? [this.root] : this.root;
    const shift = isFull ? this.shift + BITS_PER_LEVEL : this.shift;
    return new Vector(this.size + 1, shift, withItem(root, shift, this.size, item));
  }

  toArray(): Item[] {
    const items = new Array<Item>(this.size);
    let count = 0;

    function collect(node: TrieNode, shift: number): void {
      if (shift > 0) {
        for (const child of node) collect(child as TrieNode, shift - BITS_PER_LEVEL);
        return;
      }
      for (let slot = 0; slot < node.length; slot++) items[count + slot] = node[slot] as Item;
      count += node.length;
    }

    collect(this.root, this.shift);
    return items;
  }

  [Symbol.iterator](): Iterator<Item> {
    return this.toArray().values();
  }
}

/** The level of the trie above the given one. */
function groupIntoNodes(level: TrieNode): TrieNode[] {
  const nodes: TrieNode[] = [];
  for (let start = 0; start < level.length; start += NODE_SIZE) nodes.push(level.slice(start, start + NODE_SIZE));
  return nodes;
}

/** A copy of a node with the item at the index. Nodes that are missing on the way are made. */
function withItem(node: TrieNode | undefined, shift: number, index: number, item: unknown): TrieNode {
  const copy = node ? node.slice() : [];
  const slot = (index >> shift) & SLOT_MASK;
  if (shift === 0) copy[slot] = item;
  else copy[slot] = withItem(copy[slot] as TrieNode | undefined, shift - BITS_PER_LEVEL, index, item);
  return copy;
}
