import type { Term } from "../../terms/term.js";
import type { ValueSet } from "../../terms/value-set.js";
import { finish } from "../../support/work.js";
import { decideItem, postItems } from "./arithmetic.js";
import { Cell, Copier, cellsOf, isLocal } from "./cells.js";
import {
  chain,
  equation,
  listOf,
  prepend,
  termsIn,
  type Call,
  type Check,
  type Compare,
  type Item,
  type Negation,
} from "./goals.js";
import type { Hypotheses, Watcher } from "./hypotheses.js";
import type { ProofStore } from "./proof-store.js";
import { bodyOf, definitionIn, hasUniversal, type Residue } from "./residue.js";
import { Resolver } from "./resolver.js";
import { satisfiable } from "./satisfiability.js";
import { buildAll, type Frame } from "./templates.js";

/** Before a recursive call, only this many of the latest postponed goals are looked at, so that depth costs linear time. */
const RECENT = 8;
/** For a search for values that cannot be paused. */
const BRIEF_EFFORT = 50;

const isUniversal = (cell: Cell) => cell.universal;
const isConstraint = (item: Item): item is Item<Compare | Check> => item.goal.kind !== "not";

/**
 * Explores every way in which the bodies of some denials could hold, and leaves the store as it was. This is unfolding
 * and propagation in CIFF, and negative resolution in SLDNFA+. Universal cells are bound as in any resolution, while a
 * value for an existential cell is only supposed. A branch that fails needs nothing more. One that succeeds outright
 * violates the denial. Any other leaves a watcher or a residue, which the derivation must then make false.
 */
export class Refutation extends Resolver {
  readonly watchers: Watcher[] = [];
  readonly residues: Residue[] = [];
  violated = false;
  /** Whether a branch was given up at the bound. */
  cutOff = false;
  /** Constraints and negations that could not be decided when they were met, the latest first. */
  #postponed: Item | undefined;
  #onBranch = true;
  /** Grows with the memory of the watchers and the residues. */
  kept = 0;
  readonly #start: number;

  constructor(
    store: ProofStore,
    private readonly hypotheses: Hypotheses,
    denials: readonly (Item | undefined)[],
    private readonly bound: number,
  ) {
    super(store, true);
    this.#start = store.mark();
    store.supposed = [];
    this.#onBranch = this.branch(denials);
  }

  /** Grows with the memory that it holds. */
  get size(): number {
    return this.length + this.kept;
  }

  /** Takes one step, and says whether there are more. */
  step(): boolean {
    if (this.#onBranch) this.#onBranch = this.goals ? this.#reduce(this.goals) : this.#endBranch();
    else if (this.choices.length > 0 && !this.violated) this.#onBranch = this.backtrack();
    else {
      this.store.undo(this.#start);
      this.store.supposed = undefined;
      return false;
    }
    return true;
  }

  #reduce(item: Item): boolean {
    const { goal, frame, next } = item;
    if (goal.kind === "call") return this.#call(item as Item<Call>);
    this.goals = next;
    if (goal.kind === "or") return this.branch(goal.branches.map((branch) => prepend(branch, frame, next)));
    if (goal.kind !== "unify" && goal.kind !== "among")
      return this.#decide(item) ?? this.#postpone(chain([item], this.#postponed));
    const [left, right] = buildAll(goal.args, frame, this.store) as [Term, Term];
    if (goal.kind === "unify") return this.store.unify(left, right);
    return left instanceof Cell ? this.#expand(left, goal.values) : typeof left !== "object" && goal.values.has(left);
  }

  #decide(item: Item): boolean | undefined {
    return isConstraint(item)
      ? decideItem(item, this.store, isUniversal)
      : this.decideInequality(item as Item<Negation>);
  }

  #postpone(postponed: Item | undefined): true {
    const old = this.#postponed;
    this.store.remember(() => (this.#postponed = old));
    this.#postponed = postponed;
    return true;
  }

  #call(item: Item<Call>): boolean {
    const { predicate, args: templates } = item.goal;
    if (predicate.abducible && !this.#reconsider(RECENT)) return false;
    if (predicate.recursive) {
      if (!this.#reconsider(RECENT)) return false;
      // What is undecided so far may be the guard that ends the recursion.
      const recent = listOf(this.#postponed, RECENT);
      const isDecidable = (it: Item) => !hasUniversal(termsIn(it)) || definitionIn(it, this.store) !== undefined;
      if (this.store.supposed!.length > 0 || recent.some(isDecidable)) return this.#leave();
      const finite = this.#findFinite(recent);
      if (finite !== undefined) return finite && this.#expand(...finite);
      if (++this.cost > this.bound) return !(this.cutOff = true);
    }
    const args = buildAll(templates, item.frame, this.store);
    if (!predicate.abducible) return this.resolve(args, predicate.candidates(args), item.next);
    const { residue, copier } = this.#copy(item.next);
    this.watchers.push({ predicate, head: args.map((term) => copier.copy(term)), body: bodyOf(residue) });
    return this.resolve(args, this.hypotheses.candidates(predicate, args), item.next);
  }

  /** Drops the postponed goals that have come true, and says whether none has come false. */
  #reconsider(most: number): boolean {
    for (let again = this.#postponed !== undefined; again;) {
      const items = listOf(this.#postponed, most);
      const open: Item[] = [];
      for (const item of items) {
        const truth = this.#decide(item);
        if (truth === false) return false;
        if (truth === undefined) open.push(item);
      }
      again = open.length < items.length && this.#postpone(chain(open, items.at(-1)!.next));
    }
    return true;
  }

  #endBranch(): boolean {
    if (!this.#reconsider(Infinity)) return false;
    const postponed = listOf(this.#postponed);
    const supposes = this.store.supposed!.length > 0;
    if (postponed.length === 0 && !supposes) return !(this.violated = true);
    if (postponed.some((item) => definitionIn(item, this.store))) return this.#leave();
    const finite = this.#findFinite(postponed);
    if (finite !== undefined) return finite && this.#expand(...finite);
    const unbound = postponed.filter((item) => hasUniversal(termsIn(item)));
    const isClosed = (item: Item) => isConstraint(item) && cellsOf(termsIn(item)).every(isUniversal);
    if (supposes || unbound.length === 0 || !unbound.every(isClosed)) return this.#leave();
    // Constraints among universal cells alone hold for some values, or for none.
    const first = this.store.posted.length;
    const solvable = this.#having(unbound, () =>
      finish(satisfiable(this.store.posted.slice(first), this.store, BRIEF_EFFORT)),
    );
    if (solvable === undefined) return this.#leave();
    return solvable && this.#postpone(chain(postponed.filter((item) => !unbound.includes(item))));
  }

  /** The universal cell that constraints confine to the fewest values, or false if they contradict each other. */
  #findFinite(postponed: readonly Item[]): [Cell, ValueSet | Term[]] | false | undefined {
    const unbound = postponed.filter((item) => item.goal.kind === "compare" && hasUniversal(termsIn(item)));
    if (unbound.length === 0) return undefined;
    const cells = cellsOf(unbound.flatMap(termsIn)).filter(isUniversal);
    return this.#having(unbound, () => {
      let best: [Cell, ValueSet] | undefined;
      for (const cell of cells) {
        const term = this.store.walk(cell);
        if (!(term instanceof Cell)) return [cell, [term]];
        const domain = this.store.domainOf(term);
        if (domain && domain.size < (best?.[1].size ?? Infinity)) best = [cell, domain];
      }
      return best;
    });
  }

  /** Asks a question of the store as it would be with some constraints, or gives false if it could not be. */
  #having<Result>(constraints: readonly Item[], ask: () => Result): Result | false {
    const { store } = this;
    const [mark, supposed] = [store.mark(), store.supposed];
    store.supposed = undefined;
    const result = postItems(constraints as Item<Compare | Check>[], true, store) && ask();
    store.undo(mark);
    store.supposed = supposed;
    return result;
  }

  /** Finite-domain expansion (4.3.2): a denial holds for all values of a cell if it holds for each. */
  #expand(cell: Cell, values: Iterable<Term>): boolean {
    const { goals } = this;
    function* cases() {
      for (const value of values) yield equation(cell, value, goals);
    }
    return this.branch(cases());
  }

  #leave(): false {
    this.residues.push(this.#copy(this.goals).residue);
    return false;
  }

  /** What is left of the denial, with universal cells of its own so that it outlasts this branch. */
  #copy(rest: Item | undefined): { residue: Residue; copier: Copier } {
    const copier = new Copier(() => this.store.makeCell(true));
    const frames = new Map<Frame, Frame>();
    const copyItem = ({ goal, frame }: Item): Item => {
      if (!frames.has(frame)) frames.set(frame, frame.some(isLocal) ? frame.map((term) => copier.copy(term)) : frame);
      this.kept += 2;
      return { goal, frame: frames.get(frame)!, next: undefined };
    };
    const postponed = listOf(this.#postponed).reverse().map(copyItem);
    const decidable = postponed.filter((item) => !termsIn(item).some(isLocal));
    const residue: Residue = {
      equations: this.store.supposed!.map((cell) => [cell, copier.copy(cell.value!)]),
      constraints: decidable.filter(isConstraint),
      negations: decidable.filter((item): item is Item<Negation> => !isConstraint(item)),
      unbound: postponed.filter((item) => termsIn(item).some(isLocal)),
      rest: chain(listOf(rest).map(copyItem)),
    };
    this.kept += 2;
    return { residue, copier };
  }
}
