import type { Term } from "../../terms/term.js";
import { prepend, type Clause, type Item, type Negation } from "./goals.js";
import type { ProofStore } from "./proof-store.js";
import { keyOf } from "./table.js";
import { buildAll, matchAll, type Frame } from "./templates.js";

interface Choice {
  readonly mark: number;
  readonly cost: number;
  readonly length: number;
  /** Takes the next alternative, and leaves a choice for the one after it. */
  readonly retry: () => boolean;
}

/** Depth-first resolution over an explicit stack of choices, which both a proof and the refutation of a denial use. */
export abstract class Resolver {
  /** What is left to do on this branch. */
  protected goals: Item | undefined;
  protected readonly choices: Choice[] = [];
  /** The steps on this branch that an endless branch has no end of. */
  protected cost = 0;
  /** Grows with the memory that this branch holds. */
  protected length = 0;

  constructor(
    protected readonly store: ProofStore,
    /** Whether the goals are the body of a denial. */
    private readonly denying: boolean,
  ) {}

  /** Goes on with the first of some clauses that matches. `count` keeps out rows that a table gains later. */
  protected resolve(
    args: readonly Term[],
    clauses: readonly Clause[],
    next: Item | undefined,
    from = 0,
    count = clauses.length,
  ): boolean {
    const index = findClause(args, clauses, from, count);
    if (index === count) return false;
    const following = findClause(args, clauses, index + 1, count);
    if (following < count) this.#leaveChoice(() => this.resolve(args, clauses, next, following, count));
    const { head, body, denied, size } = clauses[index]!;
    const frame: Frame = new Array<Term>(size);
    if (!this.store.settle(matchAll(head, args, frame, this.store))) return false;
    if (body.length > 0) for (let slot = 0; slot < size; slot++) frame[slot] ??= this.store.makeCell(this.denying);
    this.length += 1 + ((size + body.length) >> 2);
    this.goals = prepend(this.denying ? denied : body, frame, next);
    return true;
  }

  /** Goes on with each of some lists of goals in turn. */
  protected branch(alternatives: Iterable<Item | undefined>): boolean {
    const iterator = alternatives[Symbol.iterator]();
    const take = (current: IteratorResult<Item | undefined>): boolean => {
      if (current.done) return false;
      const following = iterator.next();
      if (!following.done) this.#leaveChoice(() => take(following));
      this.goals = current.value;
      return true;
    };
    return take(iterator.next());
  }

  /** Returns to the latest choice, of which there must be one, and says whether its next alternative could be taken. */
  protected backtrack(): boolean {
    const { mark, cost, length, retry } = this.choices.pop()!;
    this.store.undo(mark);
    this.cost = cost;
    this.length = length;
    return retry();
  }

  /** The goals inside a negation, with new cells for the variables that belong to it. */
  protected inside({ goal, frame }: Item<Negation>, universal: boolean, next?: Item): Item | undefined {
    if (goal.locals.length > 0) frame = frame.slice();
    for (const slot of goal.locals) frame[slot] = this.store.makeCell(universal);
    return prepend(goal.body, frame, next);
  }

  /** Decides a negation if it is an inequality between terms that are the same or cannot become so. */
  protected decideInequality({ goal, frame }: Item<Negation>): boolean | undefined {
    const [only] = goal.body;
    if (goal.body.length !== 1 || only!.kind !== "unify" || goal.locals.length > 0) return undefined;
    const [left, right] = buildAll(only!.args, frame, this.store) as [Term, Term];
    if (typeof left !== "object" && typeof right !== "object") return left !== right;
    return this.store.identical(left, right) ? false : !this.store.unifiable(left, right) || undefined;
  }

  #leaveChoice(retry: () => boolean): void {
    this.choices.push({ mark: this.store.mark(), cost: this.cost, length: this.length++, retry });
  }
}

/** The first clause that the keys of the arguments do not rule out, or `count`. */
function findClause(args: readonly Term[], clauses: readonly Clause[], from: number, count: number): number {
  search: for (; from < count; from++) {
    const { keys } = clauses[from]!;
    for (let position = 0; position < keys.length; position++) {
      const key = keys[position];
      if (key !== undefined && key !== (keyOf(args[position]!) ?? key)) continue search;
    }
    break;
  }
  return from;
}
