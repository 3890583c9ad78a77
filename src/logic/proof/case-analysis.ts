import { comparison } from "../../terms/constraints.js";
import { quote } from "../../support/errors.js";
import type { Term } from "../../terms/term.js";
import { isIrregular, postItems } from "./arithmetic.js";
import { Cell, Copier, cellsOf } from "./cells.js";
import {
  callsIn,
  deed,
  equation,
  isAbductive,
  termsIn,
  type Compare,
  type Goal,
  type Item,
  type Negation,
} from "./goals.js";
import { Queue, type ProofStore } from "./proof-store.js";
import { awaitedBy, bodyOf, definitionIn, type Residue, type Suspension } from "./residue.js";

/** What the derivation does for a case analysis. */
interface Prover {
  /** A goal that adds a denial. */
  readonly deny: (body: Item | undefined, next?: Item) => Item;
  /** The denial that a negation stands for. */
  readonly refute: (negation: Item<Negation>) => Item | undefined;
  /** A goal that proves what one of the negations negates, or else goes on with `otherwise`. */
  readonly prove: (negations: readonly Item<Negation>[], next?: Item, otherwise?: Item) => Item;
  /** Leaves such a goal until the others are proved. */
  readonly defer: (negations: readonly Item<Negation>[]) => void;
  readonly spend: () => boolean;
  readonly choose: (alternatives: readonly Item[]) => boolean;
}

/**
 * Makes the residues of denials false. One that is a plain constraint goes to the solver, and one that only needs
 * something proved becomes a goal. The others wait for their cells, and are split into cases if those stay unbound.
 */
export class CaseAnalysis {
  /** Why this branch is undefined, if it is: CIFF's dynamic allowedness. */
  readonly doubts: string[] = [];
  readonly #suspended: Queue<Suspension>;

  constructor(
    private readonly store: ProofStore,
    private readonly prover: Prover,
  ) {
    this.#suspended = new Queue(store);
  }

  /** Puts the goals that some residues call for in front of `next`, those that choose nothing first. */
  admit(residues: readonly Residue[], next: Item | undefined): Item | undefined {
    const posts: Residue[] = [];
    const obligations: Residue[] = [];
    for (const residue of residues) {
      const definition = this.#definitionOf(residue);
      if (definition && this.#haveDomains(termsIn(definition)) && this.#isTotal(definition)) posts.push(residue);
      else if (residue.equations.length + residue.constraints.length === 0 && !definition) {
        if (residue.unbound.length > 0 && !residue.rest) this.#suspend(residue, false);
        else if (residue.rest || !isChoice(residue.negations)) obligations.push(residue);
        else this.prover.defer(residue.negations);
      } else if (!this.#isConstraint(residue)) this.#suspend(residue, false);
      else if (residue.equations.some((sides) => sides.some((side) => this.#isFree(side))))
        this.#suspend(residue, residue.constraints.length === 0);
      else if (this.#suitsSolver(residue)) posts.push(residue);
      else this.#suspend(residue, false);
    }
    for (const residue of obligations.reverse()) next = this.#oblige(residue, next);
    for (const residue of posts.reverse()) next = this.#post(residue, next);
    return next;
  }

  /** A goal that splits the oldest denial that cannot stay as it is. */
  next(): Item | undefined {
    for (let suspension = this.#suspended.take(); suspension; suspension = this.#suspended.take())
      if (!suspension.final && this.store.retire(suspension)) return this.#split(suspension.residue);
    return undefined;
  }

  inequalities(): Residue[] {
    return this.#suspended.items.filter(({ live }) => live).map(({ residue }) => residue);
  }

  #definitionOf({ unbound }: Residue): Item<Compare> | undefined {
    return unbound.find((item) => definitionIn(item, this.store)) as Item<Compare> | undefined;
  }

  #isTotal(definition: Item<Compare>): boolean {
    return !isIrregular(definitionIn(definition, this.store)![1], this.store);
  }

  /** There are endlessly many terms, so a cell without a domain can differ from any few (Malcev's lemma, 4.3.1). */
  #isFree(term: Term): boolean {
    return term instanceof Cell && !term.universal && !this.store.domainOf(term);
  }

  #haveDomains(terms: readonly Term[]): boolean {
    return !cellsOf(terms).some((cell) => this.#isFree(cell));
  }

  #isConstraint({ constraints, negations, unbound, rest }: Residue): boolean {
    return negations.length + unbound.length === 0 && !rest && this.#haveDomains(constraints.flatMap(termsIn));
  }

  /** The solver can refute a disjunction only by trying values. */
  #suitsSolver(residue: Residue): boolean {
    if (residue.equations.length + residue.constraints.length === 1) return true;
    return awaitedBy(residue).every((cell) => this.store.domainOf(cell)!.size < Infinity);
  }

  #suspend(residue: Residue, final: boolean): void {
    const suspension = { residue, final, live: true };
    this.#suspended.add(suspension);
    for (const cell of awaitedBy(residue)) this.store.push((cell.waiting ??= []), suspension);
  }

  #post(residue: Residue, next: Item | undefined): Item {
    const { store, prover } = this;
    const definition = this.#definitionOf(residue);
    if (!definition) {
      const equations = residue.equations.map(([cell, value]) => comparison("eq", cell, value));
      return deed(() => postItems(residue.constraints, false, store, equations), next);
    }
    // A function has exactly one value, so an existential cell can stand for the universal one.
    const [universal] = definitionIn(definition, store)!;
    const value = store.makeCell();
    const frame = definition.frame.map((term) => (term === universal ? value : term));
    const denial = prover.deny(equation(universal, value, bodyOf(residue, definition)), next);
    return deed(() => (!residue.rest || prover.spend()) && postItems([{ ...definition, frame }], true, store), denial);
  }

  #oblige(residue: Residue, next: Item | undefined): Item {
    const { prover } = this;
    if (!residue.rest) return prover.prove(residue.negations, next);
    // Either the guard of a recursion fails, or it holds and the recursion must fail (4.3.2).
    const guard = residue.negations[0]!;
    const otherwise = prover.deny(prover.refute(guard), prover.deny(bodyOf(residue, guard)));
    return deed(prover.spend, prover.prove([guard], next, otherwise));
  }

  #split(residue: Residue): Item {
    const { store, prover } = this;
    const either = (...cases: Item[]) => deed(() => prover.spend() && prover.choose(cases));
    const [constraint] = residue.constraints;
    if (residue.equations.length > 0) {
      const [cell, value] = residue.equations[0]!;
      const instance = new Copier(() => store.makeCell()).copy(value);
      return either(prover.deny(equation(cell, value)), equation(cell, instance, prover.deny(bodyOf(residue))));
    }
    if (constraint) {
      const holds = deed(() => postItems([constraint], true, store), prover.deny(bodyOf(residue, constraint)));
      return either(
        deed(() => postItems([constraint], false, store)),
        holds,
      );
    }
    const definition = this.#definitionOf(residue);
    if (definition && this.#isTotal(definition)) return this.#post(residue, undefined);
    const finite = awaitedBy(residue).find((cell) => (store.domainOf(cell)?.size ?? Infinity) < Infinity);
    if (finite) {
      const again = prover.deny(bodyOf(residue));
      return either(
        ...store
          .domainOf(finite)!
          .halves()
          .map((half) => deed(() => store.restrict(finite, half), again)),
      );
    }
    const doubt = deed(() => {
      store.push(this.doubts, describeDoubt(residue.unbound[0]!.goal));
      return true;
    });
    return prover.prove(residue.negations, undefined, doubt);
  }
}

/** Whether making a residue false means choosing among ways that may assume something. */
function isChoice(negations: readonly Item<Negation>[]): boolean {
  const [first] = negations[0]!.goal.body;
  const isDisjunction = negations.length > 1 || first?.kind === "or";
  return isDisjunction && negations.some(({ goal }) => isAbductive(goal));
}

function describeDoubt(goal: Goal): string {
  const [call] = callsIn(goal);
  const subject = call ? `A goal on ${quote(call.name)}` : "A constraint";
  const remedy = "Bind that variable by a positive literal in the same body, or give it a finite domain.";
  return `${subject} would have to be settled for all of the endlessly many values of a variable. ${remedy}`;
}
