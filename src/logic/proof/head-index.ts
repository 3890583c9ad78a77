import type { Term } from "../../terms/term.js";
import { Cell, StructureTerm, walk } from "./cells.js";
import type { ProofStore } from "./proof-store.js";
import { ListTemplate, Slot, StructureTemplate, type Template } from "./templates.js";
import { CONS } from "./term-encoding.js";

/*
 * An index of clauses, hypotheses or watchers by their heads. The rows are divided by the key of each argument, and
 * each part again by the arguments of that argument. A look-up follows the one argument that leaves the fewest rows. So
 * `edge(X, f(b))` finds only rows whose second argument is `f(b)`, `f` of a variable, or a variable.
 */

/**
 * The value of an atomic term, the name of a structure, or `undefined` for a variable. Terms whose keys are known and
 * differ do not unify.
 */
export type ArgumentKey = string | number | boolean | undefined;

export function keyOf(template: Template): ArgumentKey {
  if (typeof template !== "object") return template;
  if (template instanceof StructureTerm || template instanceof StructureTemplate) return template.name;
  if (template instanceof Cell) return template.value === undefined ? undefined : keyOf(walk(template));
  return template instanceof ListTemplate ? CONS : undefined;
}

const ANYTHING = new Slot(0);

function argumentsOf(template: Template): readonly Template[] {
  const term = template instanceof Cell ? walk(template) : template;
  if (term instanceof ListTemplate) return [term.items[0]!, ANYTHING];
  if (term instanceof StructureTerm || term instanceof StructureTemplate) return term.args;
  return [];
}

/** Some rows, by number in ascending order, and how they divide by each of their arguments. */
interface IndexNode {
  readonly rows: number[];
  columns?: IndexColumn[];
}

/** How the rows of a node divide by one argument. */
interface IndexColumn {
  readonly byKey: Map<ArgumentKey, IndexNode>;
  /** The rows that have a variable there, and so match any key. */
  readonly unkeyed: number[];
}

/** What adding one row has changed, so that it can be taken back. */
interface IndexInsertion {
  readonly row: number;
  readonly extendedLists: number[][];
  readonly newKeys: { readonly column: IndexColumn; readonly key: ArgumentKey }[];
}

/** Lists of rows that do not overlap, and how many rows they have together. */
interface RowLists {
  readonly size: number;
  readonly lists: readonly number[][];
}

const NO_ROWS: RowLists = { size: 0, lists: [] };

/** Fewer rows than this are quicker to try than to look up. */
const FEWEST_INDEXED_ROWS = 8;
const INDEXED_DEPTH = 3;

/** Rows in the order in which they were added, indexed by every argument and by the arguments of those. */
export class HeadIndex<Row extends { readonly head: readonly Template[] }> {
  readonly rows: Row[] = [];
  readonly #root: IndexNode = { rows: [] };

  /** Adds a row for good. */
  add(row: Row): void {
    this.#insert(row);
  }

  /** Adds a row, which leaves again when the store is undone. */
  addUndoably(row: Row, store: ProofStore): void {
    const { extendedLists, newKeys } = this.#insert(row);
    store.onUndo(() => {
      for (const rows of extendedLists) rows.pop();
      for (const { column, key } of newKeys) column.byKey.delete(key);
      this.rows.pop();
    });
  }

  /** At least the rows that unify with the arguments, in order. The list may be the index's own, which can grow. */
  candidates(args: readonly Term[]): readonly Row[] {
    if (this.rows.length < FEWEST_INDEXED_ROWS) return this.rows;
    const { size, lists } = fewestRows(this.#root, args);
    if (size === this.rows.length) return this.rows;
    const numbers = lists.length === 1 ? lists[0]! : lists.flat().sort((first, second) => first - second);
    return numbers.map((number) => this.rows[number]!);
  }

  #insert(row: Row): IndexInsertion {
    const insertion: IndexInsertion = { row: this.rows.length, extendedLists: [], newKeys: [] };
    insertAt(this.#root, row.head, 0, insertion);
    this.rows.push(row);
    return insertion;
  }
}

function insertAt(node: IndexNode, args: readonly Template[], depth: number, insertion: IndexInsertion): void {
  extend(node.rows, insertion);
  if (depth === INDEXED_DEPTH) return;

  for (let position = 0; position < args.length; position++) {
    node.columns ??= [];
    node.columns[position] ??= { byKey: new Map(), unkeyed: [] };
    const column = node.columns[position]!;
    const argument = args[position]!;
    const key = keyOf(argument);
    if (key === undefined) {
      extend(column.unkeyed, insertion);
      continue;
    }
    if (!column.byKey.has(key)) {
      column.byKey.set(key, { rows: [] });
      insertion.newKeys.push({ column, key });
    }
    insertAt(column.byKey.get(key)!, argumentsOf(argument), depth + 1, insertion);
  }
}

function extend(rows: number[], insertion: IndexInsertion): void {
  rows.push(insertion.row);
  insertion.extendedLists.push(rows);
}

/** The rows of a node that are left by the most selective of the arguments. */
function fewestRows(node: IndexNode, args: readonly Template[]): RowLists {
  let best: RowLists = { size: node.rows.length, lists: [node.rows] };
  for (let position = 0; position < args.length && best.size > 1; position++) {
    const column = node.columns?.[position];
    const argument = args[position]!;
    const key = keyOf(argument);
    if (!column || key === undefined) continue;

    const child = column.byKey.get(key);
    const keyed = child ? fewestRows(child, argumentsOf(argument)) : NO_ROWS;
    const { unkeyed } = column;
    const size = keyed.size + unkeyed.length;
    if (size < best.size) best = { size, lists: unkeyed.length > 0 ? [...keyed.lists, unkeyed] : keyed.lists };
  }
  return best;
}
