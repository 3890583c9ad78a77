import type { Constraint } from "../../terms/constraints.js";
import type { Posted } from "../../terms/linear.js";
import { ConstraintStore } from "../../terms/store.js";
import type { Term, Var } from "../../terms/term.js";
import { intersect, type ValueSet } from "../../terms/value-set.js";
import { Cell, Structure, someCell, walk } from "./cells.js";
import type { Suspension } from "./residue.js";

/** A first-in, first-out queue whose changes are undone with the store's. */
export class Queue<Item> {
  readonly items: Item[] = [];
  #taken = 0;

  constructor(private readonly store: ProofStore) {}

  add(item: Item): void {
    this.store.push(this.items, item);
  }

  take(): Item | undefined {
    if (this.#taken === this.items.length) return undefined;
    this.store.remember(this.#giveBack);
    return this.items[this.#taken++];
  }

  readonly #giveBack = () => void this.#taken--;
}

/** The constraint solver over cells. Its trail also takes back whatever else a proof changes. */
export class ProofStore extends ConstraintStore {
  readonly posted: Posted[] = [];
  readonly woken = new Queue<Suspension>(this);
  /**
   * Set while a denial is explored. Then an existential cell is only supposed to have a value: it is listed here, and
   * nothing else hears of it.
   */
  supposed: Cell[] | undefined;
  #cells = 0;

  makeCell(universal = false): Cell {
    return new Cell(this.#cells++, universal);
  }

  remember(undo: () => void): void {
    this.trail.push(undo);
  }

  push<Item>(list: Item[], item: Item): void {
    list.push(item);
    this.trail.push(() => list.pop());
  }

  override walk(term: Term): Term {
    return walk(term);
  }

  override post(constraint: Constraint, positive = true): boolean {
    this.push(this.posted, { constraint, positive });
    return super.post(constraint, positive);
  }

  override narrow(variable: Var, values: ValueSet): boolean {
    if (!this.domainOf(variable)) this.#wake(variable as Cell);
    return super.narrow(variable, values);
  }

  /** Binds an unbound cell to a term that was just built, as `unify` would. */
  bindTo(cell: Cell, value: Term): boolean {
    return !this.occurs(cell, value) && this.bind(cell, value);
  }

  protected override assign(variable: Var, value: Term | undefined): void {
    (variable as Cell).value = value;
  }

  protected override occurs(variable: Var, term: Term): boolean {
    if (!(term instanceof Structure && term.open)) return false;
    // Most structures are flat, and need no walk.
    for (const given of term.args) {
      const part = walk(given);
      if (part === variable) return true;
      if (part instanceof Structure && part.open) return someCell(term.args, (cell) => cell === variable);
    }
    return false;
  }

  protected override bind(variable: Var, value: Term): boolean {
    const cell = variable as Cell;
    // A universal cell takes the value of an existential one, and otherwise the younger takes that of the older.
    if (value instanceof Cell && (value.universal === cell.universal ? value.id > cell.id : value.universal))
      return this.bind(value, cell);
    const domain = this.domainOf(cell);
    if (domain && value instanceof Structure) return false;
    if (this.supposed && !cell.universal) return this.#suppose(cell, value, domain);
    this.#wake(cell);
    return super.bind(cell, value);
  }

  #suppose(cell: Cell, value: Term, domain: ValueSet | undefined): boolean {
    if (
      domain &&
      (value instanceof Cell ? intersect(domain, this.domainOf(value) ?? domain).size === 0 : !domain.has(value))
    )
      return false;
    cell.value = value;
    this.trail.push(cell);
    this.push(this.supposed!, cell);
    return true;
  }

  #wake({ waiting }: Cell): void {
    if (waiting) for (const suspension of waiting) if (this.retire(suspension)) this.woken.add(suspension);
  }

  /** Takes a suspended denial out of service, and says whether it was in. */
  retire(suspension: Suspension): boolean {
    if (!suspension.live) return false;
    suspension.live = false;
    this.trail.push(() => (suspension.live = true));
    return true;
  }
}
