import { NO_CELL } from "../../support/linked-cells.js";
import type { Constraint } from "../../terms/constraints.js";
import { label, type Labelling } from "../../terms/label.js";
import { ConstraintStore } from "../../terms/store.js";
import { collectVariables, type Var } from "../../terms/term.js";
import type { ValueSet } from "../../terms/value-set.js";
import type { ArgumentIndex } from "./argument-index.js";
import { AtomMatcher } from "./atom-matcher.js";
import { NotGroundable } from "./not-groundable.js";
import type { AtomPattern, CompoundArgument, RegisterFrame } from "./register-frame.js";

/** The cursor has no more values. */
export const EXHAUSTED = 0;
/** The cursor has bound its registers to new values. */
export const HIT = 1;
/** The move took time and gave no values. Saying so lets the join count that time, and pause. */
const MISS = 2;

type MoveOutcome = typeof EXHAUSTED | typeof HIT | typeof MISS;

/** One loop of a nested-loop join. It binds registers, and can be left and taken up between any two moves. */
export interface JoinCursor {
  /** What a move costs, where an index look-up is 1. */
  readonly effort: number;
  /** Starts the loop afresh, under the values that the outer loops have bound. */
  open(): void;
  move(): MoveOutcome;
}

/** An atom that a pattern must not match, or -1. The join changes it from one run to the next. */
export interface ExcludedAtom {
  readonly atom: number;
}

/** Runs through the available atoms that match a pattern, by an index on the arguments that are bound. */
export class AtomCursor implements JoinCursor {
  readonly effort = 1;
  readonly #index: ArgumentIndex;
  /** The registers to look up in the index, and the compound arguments among them, which have to be built first. */
  readonly #keyRegisters: readonly number[];
  readonly #keyCompounds: readonly CompoundArgument[];
  readonly #matcher: AtomMatcher;
  #nextCell = NO_CELL;

  /** `bound` has the registers that the outer loops bind, and those that this one binds are added to it. */
  constructor(
    private readonly frame: RegisterFrame,
    pattern: AtomPattern,
    bound: Set<number>,
    private readonly excluded: ExcludedAtom,
  ) {
    const { predicate, registers, compounds } = pattern;
    const isBound = (variable: Var) => bound.has(frame.registerOf(variable));
    const keyCompounds = compounds.filter(({ term }) => [...collectVariables(term).values()].every(isBound));
    const isKey = (register: number) =>
      bound.has(register) || keyCompounds.some((compound) => compound.register === register);
    const keyPositions = registers.flatMap((register, position) => (isKey(register) ? [position] : []));

    this.#index = frame.atoms.indexOn(predicate, keyPositions);
    this.#keyRegisters = registers.filter(isKey);
    this.#keyCompounds = keyCompounds;
    this.#matcher = new AtomMatcher(frame, pattern, bound, keyPositions);
  }

  open(): void {
    if (this.#keyCompounds.length > 0) this.frame.build(this.#keyCompounds);
    this.#nextCell = this.#index.firstCell(this.#keyRegisters, this.frame.values);
  }

  move(): MoveOutcome {
    const cell = this.#nextCell;
    if (cell < 0) return EXHAUSTED;

    const { cells } = this.#index;
    const atom = cells.itemOf(cell);
    this.#nextCell = cells.nextOf(cell);
    return atom !== this.excluded.atom && this.#matcher.match(atom) ? HIT : MISS;
  }
}

/** Runs one register through the members of a domain. */
export class MemberCursor implements JoinCursor {
  readonly effort = 1;
  #next = 0;

  constructor(
    private readonly frame: RegisterFrame,
    private readonly register: number,
    private readonly members: readonly number[],
  ) {}

  open(): void {
    this.#next = 0;
  }

  move(): MoveOutcome {
    if (this.#next === this.members.length) return EXHAUSTED;
    this.frame.values[this.register] = this.members[this.#next]!;
    this.#next++;
    return HIT;
  }
}

/** What the constraint solver is to bind, and what it is given. */
export interface SolverProblem {
  /** The variables that the outer loops bind. */
  readonly known: readonly Var[];
  readonly unknown: readonly { readonly variable: Var; readonly values: ValueSet | undefined }[];
  readonly constraints: readonly Constraint[];
  /** The error for a variable that nothing bounds. */
  readonly unbound: (variable: Var) => Error;
}

/** Runs through the solutions of constraints, so that a range is narrowed before it is enumerated. */
export class SolverCursor implements JoinCursor {
  readonly effort = 200;
  readonly #store = new ConstraintStore();
  /** Where the store's trail stands once the constraints are posted. There is none if they have no solution at all. */
  readonly #postedMark: number | undefined;
  #labelling: Iterator<Labelling> | undefined;

  constructor(
    private readonly frame: RegisterFrame,
    private readonly problem: SolverProblem,
  ) {
    const store = this.#store;
    const isConsistent =
      problem.unknown.every(({ variable, values }) => !values || store.restrict(variable, values)) &&
      problem.constraints.every((constraint) => store.post(constraint));
    this.#postedMark = isConsistent ? store.mark() : undefined;
  }

  open(): void {
    this.#labelling = undefined;
    if (this.#postedMark === undefined) return;
    this.#store.undo(this.#postedMark);

    const { known, unknown } = this.problem;
    const knownValues = known.map((variable) => this.frame.lookup(variable)!);
    if (!this.#store.equate(known, knownValues)) return;
    const variables = unknown.map(({ variable }) => variable);
    this.#labelling = label(this.#store, variables);
  }

  move(): MoveOutcome {
    const step = this.#labelling?.next();
    if (!step || step.done) return EXHAUSTED;
    if (step.value === "working") return MISS;

    const { frame, problem } = this;
    for (const { variable } of problem.unknown) {
      const value = this.#store.resolve(variable);
      if (step.value === "solution") {
        frame.setTerm(frame.registerOf(variable), value);
      } else if (collectVariables(value).has(step.value.unbounded.id)) {
        throw new NotGroundable(`${variable.name} can take any value`, problem.unbound(variable));
      }
    }
    return HIT;
  }
}
