import type { Meter } from "../../search/meter.js";
import type { Term } from "../../terms/term.js";
import type { Work } from "../../support/work.js";
import { decideItem, postItems } from "./arithmetic.js";
import { CaseAnalysis } from "./case-analysis.js";
import { Structure, groundKey } from "./cells.js";
import { extract, type Explanation } from "./extraction.js";
import {
  append,
  deed,
  isAbductive,
  termsIn,
  equation,
  prepend,
  type Call,
  type Check,
  type Clause,
  type Compare,
  type Item,
  type Negation,
  type Predicate,
} from "./goals.js";
import { Hypotheses } from "./hypotheses.js";
import { Premises } from "./premises.js";
import { ProofStore, Queue } from "./proof-store.js";
import type { Query } from "./query.js";
import { Refutation } from "./refutation.js";
import { bodyOf } from "./residue.js";
import { Resolver } from "./resolver.js";
import { UNDECIDED, satisfiable } from "./satisfiability.js";
import { Table } from "./table.js";
import { buildAll, fromGround, type Frame } from "./templates.js";

/** What a search has met besides answers. */
export interface Findings {
  /** Why a branch is undefined, if one is. */
  doubt?: string;
  /** Whether a branch needed more hypotheses than the query's quota. */
  overQuota?: boolean;
}

type State = "working" | "unchecked" | "final" | "exhausted";

const STEPS_PER_YIELD = 200;
const STEPS_PER_CONSTRAINT = 20;
/** Generous sizes of what a branch holds. */
const [BYTES_PER_LENGTH, BYTES_PER_TRAIL_ENTRY] = [256, 96];

/**
 * One depth-first walk of the proof tree. A branch holds goals to prove, hypotheses, and what is left of its denials:
 * the integrity constraints and the negated goals. Work is taken in this order, the cheap and certain first:
 *
 * 1. denials that are new or were woken, by a {@link Refutation};
 * 2. goals, from left to right;
 * 3. disjunctions that denials have left to prove (splitting);
 * 4. denials that still wait for a value ({@link CaseAnalysis}).
 *
 * When none is left and the constraints have a solution, the branch is an answer.
 */
export class Derivation extends Resolver {
  steps = 0;
  /** Whether a branch was given up at the bound. */
  cutOff = false;
  readonly #hypotheses = new Hypotheses(this.store);
  readonly #disjunctions = new Queue<readonly Item<Negation>[]>(this.store);
  readonly #premises = new Premises(this.store);
  readonly #cases: CaseAnalysis;
  readonly #shown: Term[];
  readonly #allowed: Table<{ head: Term[] }> | undefined;
  #refutation: Refutation | undefined;
  #onBranch = true;
  /** Propagation does not see that more atoms must differ than there are values, and would let hypotheses pile up. */
  #needsCheck = false;
  /** The step before which no such check is made, so that checks take only a part of the time. */
  #nextCheck = 0;
  #claimed = 0;

  constructor(
    private readonly query: Query,
    /** On the cost of a branch. */
    private readonly bound: number,
    private readonly findings: Findings,
    private readonly meter: Meter,
  ) {
    super(new ProofStore(), false);
    this.#cases = new CaseAnalysis(this.store, {
      deny: (body, next) => this.#denial([body], next),
      refute: (negation) => this.inside(negation, true),
      prove: (negations, next, otherwise) => this.#obligation(negations, next, otherwise),
      defer: (negations) => this.#disjunctions.add(negations),
      spend: () => this.#spend(),
      choose: (alternatives) => this.branch(alternatives),
    });
    const frameOf = ({ size }: Clause, universal: boolean): Frame =>
      Array.from({ length: size }, () => this.store.makeCell(universal));
    const frame = frameOf(query.clause, false);
    this.#shown = buildAll(query.clause.head, frame, this.store);
    query.values?.forEach(
      (value, index) => value !== undefined && this.store.unify(this.#shown[index]!, fromGround(value)),
    );
    for (const atom of this.#shown.slice(query.variables.length)) (this.#allowed ??= new Table()).add({ head: [atom] });
    const denials = query.theory.denials.map((denial) => prepend(denial.denied, frameOf(denial, true)));
    this.goals = this.#denial(denials, prepend(query.clause.body, frame));
  }

  /** How many choices are open. */
  get openChoices(): number {
    return this.choices.length;
  }

  /** Yields each answer, and `undefined` wherever it may be paused. */
  *run(): Generator<Explanation | undefined, void> {
    try {
      for (let state = this.#advance(); state !== "exhausted"; state = this.#advance()) {
        const bytes =
          (this.length + (this.#refutation?.size ?? 0)) * BYTES_PER_LENGTH + this.store.mark() * BYTES_PER_TRAIL_ENTRY;
        this.meter.claim(bytes - this.#claimed);
        this.#claimed = bytes;
        if (state === "unchecked") yield* this.#check();
        yield state === "final" ? yield* this.#conclude() : undefined;
      }
    } finally {
      this.meter.release(this.#claimed);
    }
  }

  *#check(): Work {
    const checking = satisfiable(this.store.posted, this.store);
    let step = checking.next();
    for (this.#nextCheck = this.steps + this.store.posted.length; !step.done; step = checking.next()) {
      this.#nextCheck += STEPS_PER_YIELD;
      yield;
    }
    this.#onBranch = step.value !== false;
    if (!this.#onBranch) this.#nextCheck = this.steps;
  }

  *#conclude(): Generator<undefined, Explanation | undefined> {
    this.#onBranch = false;
    const solvable = yield* satisfiable(this.store.posted, this.store);
    if (solvable === false) return undefined;
    const [doubt] = this.#cases.doubts;
    if (solvable && doubt === undefined)
      return extract(this.store, this.query.variables, this.#shown, this.#hypotheses.atoms, this.#cases.inequalities());
    this.findings.doubt ??= doubt ?? UNDECIDED;
    return undefined;
  }

  #advance(): State {
    const first = this.steps;
    let state: State = "working";
    for (; state === "working" && this.steps - first < STEPS_PER_YIELD; this.steps++) {
      if (this.#refutation) {
        if (!this.#refutation.step()) this.#onBranch = this.#admit(this.#refutation);
      } else if (!this.#onBranch) {
        if (this.choices.length === 0) state = "exhausted";
        else this.#onBranch = this.backtrack();
      } else if (this.#needsCheck) {
        [state, this.#needsCheck] = ["unchecked", false];
      } else if (!this.#wake()) {
        const goals = this.goals ?? this.#nextDisjunction() ?? this.#cases.next();
        if (goals) this.#onBranch = this.#reduce(goals);
        else state = "final";
      }
    }
    this.meter.expanded += this.steps - first;
    return state;
  }

  #wake(): boolean {
    const first = this.store.woken.take();
    if (!first) return false;
    const denials = [];
    for (let woken: typeof first | undefined = first; woken; woken = this.store.woken.take())
      denials.push(bodyOf(woken.residue));
    return this.#refute(denials);
  }

  #nextDisjunction(): Item | undefined {
    const negations = this.#disjunctions.take();
    return negations && this.#obligation(negations);
  }

  #reduce(item: Item): boolean {
    const { goal, frame, next } = item;
    const { store } = this;
    this.goals = next;
    switch (goal.kind) {
      case "call":
        return this.#call(item as Item<Call>);
      case "unify":
        return store.equate(...(buildAll(goal.args, frame, store) as [Term, Term]));
      case "compare":
      case "test": {
        const constraint = item as Item<Compare | Check>;
        const truth = decideItem(constraint, store, () => true);
        if (truth !== undefined) return store.settle(truth);
        const posted = store.posted.length;
        const isConsistent = postItems([constraint], true, store);
        if (store.posted.length > posted) this.#premises.add();
        this.steps += STEPS_PER_CONSTRAINT;
        return isConsistent;
      }
      case "among": {
        const [term] = buildAll(goal.args, frame, store);
        return !(term instanceof Structure) && store.restrict(term!, goal.values);
      }
      case "not":
        return this.decideInequality(item as Item<Negation>) ?? this.#negate(item as Item<Negation>);
      case "or":
        if (!goal.denial) return this.branch(goal.branches.map((branch) => prepend(branch, frame, next)));
        this.#premises.add();
        return this.#refute([prepend(goal.denial, frame)]);
      case "do":
        return goal.action();
    }
  }

  /** Counts a step that an endless branch repeats, and says whether the bound allows it. */
  #spend(): boolean {
    return ++this.cost <= this.bound || !(this.cutOff = true);
  }

  #call({ goal: { predicate, args: templates }, frame, next }: Item<Call>): boolean {
    const args = buildAll(templates, frame, this.store);
    if (predicate.abducible) return this.#abduce(predicate, new Structure(predicate.name, args));
    if (predicate.recursive && !this.#spend()) return false;
    const { theory, least = false } = this.query;
    if (
      theory.isAbductive &&
      predicate.hasRules &&
      (!predicate.recursive || args.every((term) => typeof term !== "object"))
    ) {
      const key = predicate.abductive ? groundKey(new Structure(predicate.name, args)) : undefined;
      if (key !== undefined && this.#premises.given.has(key)) return true;
      // A recursive goal counts as given only once it is proved, or it would prove itself.
      if (!predicate.recursive) this.#premises.give(key);
      else if (theory.isStratified) next = deed(() => this.#premises.give(key) || true, next);
      next = this.#comparing(args, least || !predicate.abductive, next);
    }
    return this.resolve(args, predicate.candidates(args), next);
  }

  #negate(negation: Item<Negation>): true {
    const { theory } = this.query;
    const key = theory.isAbductive ? keyOfNegation(negation) : undefined;
    if (key === undefined || isAbductive(negation.goal)) {
      if (theory.isStratified && !this.#premises.give(key)) return true;
      this.#premises.add(key);
    }
    return this.#refute([this.inside(negation, true)]);
  }

  /** Factoring: an atom is one of the hypotheses so far, or else differs from all of them and is a new one. */
  #abduce(predicate: Predicate, atom: Structure): boolean {
    const { store, goals: next } = this;
    const candidates = this.#hypotheses.candidates(predicate, atom.args);
    const like = candidates
      .map(({ head }) => new Structure(atom.name, head as Term[]))
      .filter((hypothesis) => store.unifiable(hypothesis, atom));
    this.steps += candidates.length;
    if (like.some((hypothesis) => store.identical(hypothesis, atom))) return true;
    const assume = deed(() => this.#assume(predicate, atom, like), next);
    const isRestricted = (this.query.quota?.predicate ?? predicate) === predicate;
    const allowed = isRestricted ? this.#allowed?.candidates([atom]) : undefined;
    const fresh = allowed?.map(({ head }) => equation(atom, head[0]!, assume)) ?? [assume];
    const reuse = (hypothesis: Structure) =>
      deed(() => (this.#premises.reuse(hypothesis), true), equation(atom, hypothesis, next));
    return this.branch([...like.map(reuse), ...fresh]);
  }

  #assume(predicate: Predicate, atom: Structure, others: readonly Structure[]): boolean {
    const { quota, isRedundant } = this.query;
    const count = quota?.predicate ? this.#hypotheses.count(predicate) : this.#hypotheses.atoms.length;
    if (quota && (quota.predicate ?? predicate) === predicate && count >= quota.most)
      return !(this.findings.overQuota = true);
    const key = groundKey(atom);
    this.#premises.give(key);
    this.#premises.add(key);
    if (key !== undefined && isRedundant?.(key, this.#premises.given, this.#hypotheses.atoms.length + 1)) return false;
    this.length += 2 + atom.args.length;
    this.#needsCheck = this.store.posted.length > 0 && this.steps >= this.#nextCheck;
    const differences = others.map((other) => equation(atom, other));
    return this.#spend() && this.#refute([...differences, ...this.#hypotheses.assume(predicate, atom)]);
  }

  #refute(denials: readonly (Item | undefined)[]): true {
    if (denials.length > 0) this.#refutation = new Refutation(this.store, this.#hypotheses, denials, this.bound);
    return true;
  }

  #denial(bodies: readonly (Item | undefined)[], next: Item | undefined): Item {
    return deed(() => this.#refute(bodies), next);
  }

  /** Takes over what a refutation has left. */
  #admit({ violated, cutOff, watchers, residues, kept }: Refutation): boolean {
    this.#refutation = undefined;
    if (violated) return false;
    if (cutOff) return !(this.cutOff = true);
    this.length += kept;
    for (const watcher of watchers) this.#hypotheses.watch(watcher);
    this.goals = this.#cases.admit(residues, this.goals);
    return true;
  }

  /** A goal that proves what one of some negations negates, or else goes on with `otherwise`. */
  #obligation(negations: readonly Item<Negation>[], next?: Item, otherwise?: Item): Item {
    return deed(() => {
      const premises = this.#premises;
      const keys = negations.map(keyOfNegation);
      if (keys.includes(undefined)) premises.add();
      else if (this.query.theory.isStratified && !otherwise && !premises.give(`not ${keys.join()}`)) return true;
      const cases = negations.flatMap((negation) => {
        const first = this.inside(negation, false);
        const isChoice = first?.goal.kind === "or" && !first.goal.denial && !first.next;
        return isChoice ? first.goal.branches.map((branch) => prepend(branch, first.frame)) : [first];
      });
      const atoms = cases.map((first) =>
        first?.goal.kind === "call" && !first.next ? this.#groundAtom(first as Item<Call>) : undefined,
      );
      if (atoms.some((key) => key !== undefined && premises.given.has(key))) return true;
      const rest = this.#comparing(negations.flatMap(termsIn), true, next);
      // A hypothesis that an earlier case tried is ruled out in the later ones, or they would find the same answers.
      const tried = (count: number) =>
        cases
          .slice(0, count)
          .filter((first, index) => atoms[index] !== undefined && (first!.goal as Call).predicate.abducible);
      const alternatives = cases.map((first, index) => deed(() => this.#refute(tried(index)), append(first, rest)));
      if (otherwise) alternatives.push(deed(() => (premises.add(), true), append(otherwise, next)));
      return this.branch(alternatives);
    }, next);
  }

  #groundAtom({ goal: { predicate, args }, frame }: Item<Call>): string | undefined {
    return groundKey(new Structure(predicate.name, buildAll(args, frame, this.store)));
  }

  /** A goal that ends a proof that begins now. It fails if an earlier proof was as good, and cuts if no later can be. */
  #comparing(terms: readonly Term[], least: boolean, next: Item | undefined): Item {
    const [height, cost, count] = [this.choices.length, this.cost, this.#premises.count];
    const judge = this.#premises.watch(terms, least);
    return deed(() => {
      const outcome = judge();
      if (outcome === "free") this.choices.length = Math.min(height, this.choices.length);
      // This proof now stands for shorter ones too, so it must not leave less of the bound than they would.
      if (outcome !== "incomparable") this.cost = Math.min(this.cost, cost + this.#premises.count - count);
      return outcome !== "covered";
    }, next);
  }
}

/** Equal for equal ground uses of one negation. */
function keyOfNegation(negation: Item<Negation>): string | undefined {
  return groundKey(new Structure(String(negation.goal.id), termsIn(negation)))?.concat("¬");
}
