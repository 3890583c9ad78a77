import { getOrCreate } from "../../support/maps.js";
import { Pace, type Work } from "../../support/work.js";
import { callsIn, subgoalsOf, type CompiledGoal, type CompiledPredicate } from "./compiled-clauses.js";

/** A predicate on the path of the depth-first search. */
interface PredicateVisit {
  readonly predicate: CompiledPredicate;
  /** Its place on the stack of predicates whose component is not known yet. */
  readonly place: number;
  /** The predicates that it calls, and that have yet to be taken into account. */
  readonly callees: CompiledPredicate[];
}

/**
 * Which predicates call which. Predicates that call each other form a strongly connected component, which Tarjan's
 * algorithm finds. It runs on a stack of its own, as a chain of calls may be very long.
 */
export class CallGraph {
  readonly #callees = new Map<CompiledPredicate, Set<CompiledPredicate>>();
  readonly #negatedCalls: { readonly caller: CompiledPredicate; readonly callee: CompiledPredicate }[] = [];

  readonly #components = new Map<CompiledPredicate, readonly CompiledPredicate[]>();
  /** The visited predicates whose component is not known yet. */
  readonly #stack: CompiledPredicate[] = [];
  /** The lowest place on that stack that a visited predicate is known to reach, or Infinity once it has left it. */
  readonly #lowestPlace = new Map<CompiledPredicate, number>();

  /** The predicates that one calls, for the theory to add to. */
  calleesOf(caller: CompiledPredicate): Set<CompiledPredicate> {
    return getOrCreate(this.#callees, caller, () => new Set());
  }

  /** Notes the calls that the body of a clause makes under a negation. */
  addNegatedCalls(caller: CompiledPredicate, body: readonly CompiledGoal[]): void {
    for (const goal of body) {
      for (const callee of negatedCallsIn(goal)) this.#negatedCalls.push({ caller, callee });
    }
  }

  /** Finds the components, and sets `isRecursive` and `dependsOnAbducible` of each predicate. */
  *classifyPredicates(): Work {
    const pace = new Pace();
    for (const root of this.#callees.keys()) {
      if (this.#lowestPlace.has(root)) continue;
      const path = [this.#enter(root)];
      while (path.length > 0) {
        this.#step(path);
        if (pace.due()) yield;
      }
    }
  }

  /** Whether no predicate depends on its own negation. The predicates must have been classified. */
  isStratified(): boolean {
    const components = this.#components;
    return this.#negatedCalls.every(({ caller, callee }) => components.get(caller) !== components.get(callee));
  }

  #step(path: PredicateVisit[]): void {
    const { predicate, place, callees } = path.at(-1)!;
    const callee = callees.at(-1);
    if (!callee) {
      path.pop();
      if (this.#lowestPlace.get(predicate) === place) this.#closeComponent(place);
    } else if (this.#lowestPlace.has(callee)) {
      callees.pop();
      this.#inherit(predicate, callee);
    } else {
      // The callee stays in the list, and is taken into account when the search is back.
      path.push(this.#enter(callee));
    }
  }

  #enter(predicate: CompiledPredicate): PredicateVisit {
    const place = this.#stack.length;
    this.#stack.push(predicate);
    this.#lowestPlace.set(predicate, place);
    return { predicate, place, callees: [...(this.#callees.get(predicate) ?? [])] };
  }

  #inherit(caller: CompiledPredicate, callee: CompiledPredicate): void {
    const lowest = Math.min(this.#lowestPlace.get(caller)!, this.#lowestPlace.get(callee)!);
    this.#lowestPlace.set(caller, lowest);
    caller.dependsOnAbducible ||= callee.dependsOnAbducible;
    caller.isRecursive ||= callee === caller;
  }

  /** The predicates from this place to the top of the stack are one component. */
  #closeComponent(place: number): void {
    const component = this.#stack.splice(place);
    const dependsOnAbducible = component.some((member) => member.dependsOnAbducible);
    for (const member of component) {
      this.#lowestPlace.set(member, Infinity);
      this.#components.set(member, component);
      member.dependsOnAbducible = dependsOnAbducible;
      member.isRecursive ||= component.length > 1;
    }
  }
}

function negatedCallsIn(goal: CompiledGoal): CompiledPredicate[] {
  return goal.kind === "not" ? callsIn(goal) : subgoalsOf(goal).flatMap(negatedCallsIn);
}
