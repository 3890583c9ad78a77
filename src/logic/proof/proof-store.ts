import type { Constraint } from "../../terms/constraints.js";
import type { PostedConstraint } from "../../terms/linear.js";
import { ConstraintStore } from "../../terms/store.js";
import type { Term, Var } from "../../terms/term.js";
import { intersect, type ValueSet } from "../../terms/value-set.js";
import { Cell, StructureTerm, containsCell, walk, type CellKind } from "./cells.js";
import type { Suspension } from "./residue.js";

/** A first-in, first-out queue whose changes are undone with the store's. */
export class UndoableQueue<Item> {
  /** All items, those that were taken included. */
  readonly items: Item[] = [];
  #taken = 0;

  constructor(private readonly store: ProofStore) {}

  get isEmpty(): boolean {
    return this.#taken === this.items.length;
  }

  add(item: Item): void {
    this.store.pushUndoably(this.items, item);
  }

  take(): Item | undefined {
    if (this.isEmpty) return undefined;
    const item = this.items[this.#taken];
    this.#taken++;
    this.store.onUndo(this.#putBack);
    return item;
  }

  readonly #putBack = (): void => {
    this.#taken--;
  };
}

/**
 * The constraint solver over cells. Its trail also takes back whatever else a proof changes, so to backtrack is to undo
 * the store to a mark.
 */
export class ProofStore extends ConstraintStore {
  /** The constraints of the current branch. */
  readonly posted: PostedConstraint[] = [];
  /** The suspended denials of which an awaited cell has been bound, or has been given a domain. */
  readonly woken = new UndoableQueue<Suspension>(this);
  /**
   * Set while a denial is explored. Then an existential cell is only supposed to have a value: it is listed here, and
   * neither constraints nor suspended denials are woken.
   */
  supposed: Cell[] | undefined;
  #cellCount = 0;

  makeCell(kind: CellKind = "existential"): Cell {
    const cell = new Cell(this.#cellCount, kind);
    this.#cellCount++;
    return cell;
  }

  /** Has a function called when the store is undone past this point. */
  onUndo(undo: () => void): void {
    this.trail.push(undo);
  }

  /** Adds an item to a list, which it leaves again when the store is undone. */
  pushUndoably<Item>(list: Item[], item: Item): void {
    list.push(item);
    this.trail.push(() => list.pop());
  }

  /** Binds an unbound cell to a term that was just built, as `unify` would. */
  bindTo(cell: Cell, value: Term): boolean {
    return !this.occurs(cell, value) && this.bind(cell, value);
  }

  /** Ends the wait of a suspended denial, so that no other cell wakes it. */
  endSuspension(suspension: Suspension): void {
    suspension.isWaiting = false;
    this.trail.push(() => {
      suspension.isWaiting = true;
    });
  }

  override walk(term: Term): Term {
    return walk(term);
  }

  override post(constraint: Constraint, positive = true): boolean {
    this.pushUndoably(this.posted, { constraint, positive });
    return super.post(constraint, positive);
  }

  override narrow(variable: Var, values: ValueSet): boolean {
    // With its first domain a cell can no longer differ from everything, which a suspended denial may have counted on.
    if (!this.domainOf(variable)) this.#wakeDenials(variable as Cell);
    return super.narrow(variable, values);
  }

  protected override assign(variable: Var, value: Term | undefined): void {
    (variable as Cell).value = value;
  }

  protected override occurs(variable: Var, term: Term): boolean {
    if (!(term instanceof StructureTerm && term.mentionsCell)) return false;
    // Most structures are flat, and need no traversal.
    for (const argument of term.args) {
      const part = walk(argument);
      if (part === variable) return true;
      if (part instanceof StructureTerm && part.mentionsCell) return containsCell(term.args, variable);
    }
    return false;
  }

  protected override bind(variable: Var, value: Term): boolean {
    const cell = variable as Cell;
    if (value instanceof Cell && shouldBeBoundTo(value, cell)) return this.bind(value, cell);

    const domain = this.domainOf(cell);
    if (domain && value instanceof StructureTerm) return false;
    if (this.supposed && !cell.universal) return this.#suppose(cell, value, domain);

    this.#wakeDenials(cell);
    return super.bind(cell, value);
  }

  #suppose(cell: Cell, value: Term, domain: ValueSet | undefined): boolean {
    if (domain && !this.#mayLieIn(value, domain)) return false;
    cell.value = value;
    this.trail.push(cell);
    this.pushUndoably(this.supposed!, cell);
    return true;
  }

  #mayLieIn(value: Term, domain: ValueSet): boolean {
    if (!(value instanceof Cell)) return domain.has(value);
    return intersect(domain, this.domainOf(value) ?? domain).size !== 0;
  }

  #wakeDenials({ waiting }: Cell): void {
    if (!waiting) return;
    for (const suspension of waiting) {
      if (!suspension.isWaiting) continue;
      this.endSuspension(suspension);
      this.woken.add(suspension);
    }
  }
}

/** Of two cells, a universal one is bound to an existential one, and otherwise the younger to the older. */
function shouldBeBoundTo(cell: Cell, other: Cell): boolean {
  if (cell.universal !== other.universal) return cell.universal;
  return cell.id > other.id;
}
