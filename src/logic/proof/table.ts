import type { Term } from "../../terms/term.js";
import { Cell, Structure, walk } from "./cells.js";
import type { ProofStore } from "./proof-store.js";
import { CONS, ListShape, Shape, Slot, type Template } from "./templates.js";

/** The value of an atomic term or the name of a structure. Terms with different keys do not unify. */
export type Key = string | number | boolean | undefined;

export function keyOf(template: Template): Key {
  if (typeof template !== "object") return template;
  if (template instanceof Structure || template instanceof Shape) return template.name;
  if (template instanceof Cell) return template.value === undefined ? undefined : keyOf(walk(template));
  return template instanceof ListShape ? CONS : undefined;
}

const ANYTHING = new Slot(0);

function partsOf(template: Template): readonly Template[] {
  const term = template instanceof Cell ? walk(template) : template;
  if (term instanceof ListShape) return [term.items[0]!, ANYTHING];
  return term instanceof Structure || term instanceof Shape ? term.args : [];
}

/** Some rows, by number, and how they divide by each of their arguments. */
interface Bucket {
  readonly rows: number[];
  columns?: { readonly byKey: Map<Key, Bucket>; readonly unknown: number[] }[];
}

const SMALLEST_INDEXED = 8;
const INDEXED_DEPTH = 3;

/** Rows in the order in which they were added, indexed by every argument and by the arguments of those. */
export class Table<Row extends { readonly head: readonly Template[] }> {
  readonly rows: Row[] = [];
  readonly #all: Bucket = { rows: [] };

  /** With a store, the row leaves again when that is undone. */
  add(row: Row, store?: ProofStore): void {
    const joined: number[][] = [];
    const made: [Map<Key, Bucket>, Key][] = [];
    const place = (bucket: Bucket, args: readonly Template[], depth: number) => {
      joined.push(bucket.rows);
      if (depth === INDEXED_DEPTH) return;
      args.forEach((argument, position) => {
        const { byKey, unknown } = ((bucket.columns ??= [])[position] ??= { byKey: new Map(), unknown: [] });
        const key = keyOf(argument);
        if (key === undefined) return void joined.push(unknown);
        if (!byKey.has(key)) made.push([byKey.set(key, { rows: [] }), key]);
        place(byKey.get(key)!, partsOf(argument), depth + 1);
      });
    };
    place(this.#all, row.head, 0);
    for (const rows of joined) rows.push(this.rows.length);
    this.rows.push(row);
    store?.remember(() => {
      for (const rows of joined) rows.pop();
      for (const [byKey, key] of made) byKey.delete(key);
      this.rows.pop();
    });
  }

  /** At least the rows that unify with the arguments, in order. The list may be the table's own. */
  candidates(args: readonly Term[]): readonly Row[] {
    if (this.rows.length < SMALLEST_INDEXED) return this.rows;
    const { size, lists } = narrowest(this.#all, args);
    if (size === this.rows.length) return this.rows;
    const numbers = lists.length === 1 ? lists[0]! : lists.flat().sort((a, b) => a - b);
    return numbers.map((number) => this.rows[number]!);
  }
}

function narrowest(bucket: Bucket, args: readonly Template[]): { size: number; lists: number[][] } {
  let best = { size: bucket.rows.length, lists: [bucket.rows] };
  for (let position = 0; position < args.length && best.size > 1; position++) {
    const [column, key] = [bucket.columns?.[position], keyOf(args[position]!)];
    if (!column || key === undefined) continue;
    const inner = column.byKey.get(key);
    const { size, lists } = inner ? narrowest(inner, partsOf(args[position]!)) : { size: 0, lists: [] };
    const { unknown } = column;
    if (size + unknown.length < best.size)
      best = { size: size + unknown.length, lists: unknown.length > 0 ? [...lists, unknown] : lists };
  }
  return best;
}
