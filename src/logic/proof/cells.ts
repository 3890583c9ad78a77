import { TERM } from "../../support/brands.js";
import { type Fact, type Term, type Var } from "../../terms/term.js";
import type { Suspension } from "./residue.js";

/*
 * Terms as a proof holds them. They are the package's terms, laid out for speed: a variable carries its own value, and
 * lists and records are structures, so that every part is a cell, a structure or an atomic value.
 */

/** A variable of a proof. A universal one belongs to one denial, which must hold for all of its values. */
export class Cell implements Var<never> {
  value: Term | undefined = undefined;
  /** The denials to look at again when it is bound. */
  waiting: Suspension[] | undefined = undefined;

  constructor(
    /** Greater for a younger cell. */
    readonly id: number,
    readonly universal: boolean,
  ) {}

  get [TERM](): "variable" {
    return "variable";
  }
  get name(): string {
    return `_${this.id}`;
  }
}

export class Structure implements Fact {
  /** Whether any cell, bound or not, is among its parts at any depth. */
  readonly open: boolean;
  /** The same for universal cells. */
  readonly local: boolean;
  /** The last walk that came by, so that a shared part is visited once. */
  visit = 0;

  constructor(
    readonly name: string,
    readonly args: readonly Term[],
  ) {
    let [open, local] = [false, false];
    for (let index = 0; index < args.length; index++) {
      const part = args[index];
      if (typeof part !== "object") continue;
      open ||= part instanceof Cell || (part as Structure).open;
      local ||= isLocal(part);
    }
    this.open = open;
    this.local = local;
  }

  get [TERM](): "compound" {
    return "compound";
  }
  get kind(): "fact" {
    return "fact";
  }
  get key(): string {
    return groundKey(this) ?? "";
  }
}

/** Whether a term has a universal cell in it, bound or not. */
export function isLocal(term: Term): boolean {
  return term instanceof Cell ? term.universal : term instanceof Structure && term.local;
}

export function walk(term: Term): Term {
  while (term instanceof Cell && term.value !== undefined) term = term.value;
  return term;
}

let walks = 0;

/** Visits the unbound cells of some terms until told to stop. With `onlyLocal`, it skips parts without universal ones. */
export function someCell(terms: readonly Term[], visit: (cell: Cell) => boolean, onlyLocal = false): boolean {
  const stamp = ++walks;
  for (const pending = terms.toReversed(); pending.length > 0;) {
    const term = walk(pending.pop()!);
    if (term instanceof Cell) {
      if ((term.universal || !onlyLocal) && visit(term)) return true;
    } else if (term instanceof Structure && (onlyLocal ? term.local : term.open) && term.visit !== stamp) {
      term.visit = stamp;
      for (let index = term.args.length - 1; index >= 0; index--) pending.push(term.args[index]!);
    }
  }
  return false;
}

/** The unbound cells, in order of appearance. */
export function cellsOf(terms: readonly Term[]): Cell[] {
  const found = new Set<Cell>();
  someCell(terms, (cell) => !found.add(cell));
  return [...found];
}

const MOST_KEYED_PARTS = 50;

/** Whether finding the cells of some terms would take a long walk. */
export function isLarge(terms: readonly Term[]): boolean {
  for (let pending = [...terms], parts = 0; pending.length > 0; parts++) {
    const term = walk(pending.pop()!);
    if (parts > MOST_KEYED_PARTS) return true;
    if (term instanceof Structure && term.open) for (const part of term.args) pending.push(part);
  }
  return false;
}

/** A text that is equal for equal ground terms, and for no others. Large terms have none. */
export function groundKey(whole: Term): string | undefined {
  let key = "";
  for (let pending = [whole], parts = 0; pending.length > 0; parts++) {
    const term = walk(pending.pop()!);
    if (term instanceof Cell || parts > MOST_KEYED_PARTS) return undefined;
    if (term instanceof Structure) {
      key += `${term.args.length}/${term.name.length}:${term.name}`;
      for (const part of term.args) pending.push(part);
    } else key += typeof term === "string" ? `${term.length}:${term}` : `(${String(term)})`;
  }
  return key;
}

/** Copies terms out of a denial: bound universal cells give way to their values, and unbound ones to new cells. */
export class Copier {
  readonly #copies = new Map<Term, Term>();

  constructor(private readonly makeCell: () => Cell) {}

  copy(whole: Term): Term {
    if (!isLocal(whole)) return whole;
    const copies = this.#copies;
    const copyOf = (term: Term) => (isLocal(term) ? copies.get(term) : term);
    for (const pending = [whole as Cell | Structure]; pending.length > 0;) {
      const term = pending.at(-1)!;
      const parts = term instanceof Structure ? term.args : term.value === undefined ? [] : [term.value];
      const depth = pending.length;
      for (const part of parts) if (copyOf(part) === undefined) pending.push(part as Cell | Structure);
      if (pending.length > depth) continue;
      pending.pop();
      if (copies.has(term)) continue;
      const made = parts.map((part) => copyOf(part)!);
      copies.set(term, term instanceof Structure ? new Structure(term.name, made) : (made[0] ?? this.makeCell()));
    }
    return copies.get(whole)!;
  }
}
