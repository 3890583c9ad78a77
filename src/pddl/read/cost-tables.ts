import type { RoleValues } from "../../model/schema.js";
import { getOrCreate } from "../../support/maps.js";
import { sourceError, type SourcePlace } from "../../support/source.js";
import { compound } from "../../terms/construct.js";
import { isVariable, type Fact, type Term } from "../../terms/term.js";
import type { DeclaredObject } from "./declarations.js";
import type { CostTerm } from "./read-costs.js";
import { shareAType, type DeclaredType } from "./type-hierarchy.js";

/*
 * In PDDL, a step is inapplicable if its cost is a function that the problem gives no value for. The model has no such
 * rule, so the action gets a guard instead: for `(fare ?a ?b)` the precondition `fareDefined(?a, ?b)`, with a fact for
 * each value that there is. A function that has a value for every step of the action needs no guard.
 */

/** The types of an action's roles, by name and in order. */
export type RoleTypes = ReadonlyMap<string, DeclaredType>;

interface FunctionValue {
  readonly args: readonly Term[];
  readonly amount: number;
}

/** The values of one function, by the key of their arguments. */
type FunctionTable = Map<string, FunctionValue>;

/** The values that a problem gives to its functions, and the costs of actions that follow from them. */
export class CostTables {
  readonly #tables = new Map<string, FunctionTable>();
  /** The functions that lack a value for some step. */
  readonly #guardedFunctions = new Set<string>();
  readonly #memberCounts = new Map<DeclaredType, number>();

  constructor(private readonly objects: ReadonlyMap<string, DeclaredObject>) {}

  set({ name, args }: Fact, amount: number, place: SourcePlace): void {
    const table = this.#tableOf(name);
    const key = keyOfArguments(args);
    const earlier = table.get(key);
    if (earlier && earlier.amount !== amount) {
      throw sourceError(place, `This function was given the value ${earlier.amount} already. Keep one value.`);
    }
    table.set(key, { args, amount });
  }

  /** The sum of an action's increases. An inapplicable step can still be asked for its cost: a missing value adds 0. */
  costOf(terms: readonly CostTerm[]): number | ((roles: RoleValues) => number) {
    let constant = 0;
    const calls: { args: readonly Term[]; table: FunctionTable }[] = [];
    for (const term of terms) {
      if (typeof term === "number") constant += term;
      else calls.push({ args: term.args, table: this.#tableOf(term.name) });
    }

    const cost = (roles: RoleValues) => {
      let sum = constant;
      for (const { args, table } of calls) {
        const values = args.map((term) => (isVariable(term) ? roles[term.name] : term));
        sum += table.get(keyOfArguments(values))?.amount ?? 0;
      }
      return sum;
    };
    const dependsOnRoles = calls.some(({ args }) => args.some(isVariable));
    return dependsOnRoles ? cost : cost({});
  }

  /** The static preconditions that rule out the steps for which a function has no value. */
  guardsOf(terms: readonly CostTerm[], roleTypes: RoleTypes): Fact[] {
    const guards: Fact[] = [];
    for (const term of terms) {
      if (typeof term === "number" || this.#hasValueForEveryStep(term, roleTypes)) continue;
      this.#guardedFunctions.add(term.name);
      guards.push(guardFact(term.name, term.args));
    }
    return guards;
  }

  /** The facts that the guards ask for. It must be called after `guardsOf` has seen every action. */
  guardFacts(): Fact[] {
    return [...this.#guardedFunctions].flatMap((name) => {
      const values = [...this.#tableOf(name).values()];
      return values.map(({ args }) => guardFact(name, args));
    });
  }

  #tableOf(name: string): FunctionTable {
    return getOrCreate(this.#tables, name, (): FunctionTable => new Map());
  }

  /** Compares two counts, because the combinations of objects themselves may be far too many to list. */
  #hasValueForEveryStep(call: Fact, roleTypes: RoleTypes): boolean {
    const table = this.#tableOf(call.name);
    const roles = new Set(call.args.filter(isVariable));
    if (roles.size === 0) return table.has(keyOfArguments(call.args));

    let combinations = 1;
    for (const role of roles) combinations *= this.#countMembers(roleTypes.get(role.name)!);
    if (table.size < combinations) return false;

    const matching = [...table.values()].filter(({ args }) => this.#isInstanceOf(call, args, roleTypes));
    return matching.length === combinations;
  }

  /** Whether some step would call the function with these objects. */
  #isInstanceOf(call: Fact, objects: readonly Term[], roleTypes: RoleTypes): boolean {
    return call.args.every((term, position) => {
      const object = objects[position] as string;
      if (!isVariable(term)) return term === object;

      // A role that stands twice, as in `(f ?x ?x)`, has the same object at both places.
      const objectAtFirstUse = objects[call.args.indexOf(term)];
      return object === objectAtFirstUse && isMember(this.objects.get(object)!, roleTypes.get(term.name)!);
    });
  }

  #countMembers(type: DeclaredType): number {
    const count = () => [...this.objects.values()].filter((object) => isMember(object, type)).length;
    return getOrCreate(this.#memberCounts, type, count);
  }
}

/** PDDL names hold no spaces, so different arguments have different keys. */
function keyOfArguments(args: readonly unknown[]): string {
  return args.join(" ");
}

/** The capital letter keeps the name apart from all that are read, which are in lower case. */
function guardFact(functionName: string, args: readonly Term[]): Fact {
  return compound(`${functionName}Defined`, args);
}

function isMember(object: DeclaredObject, type: DeclaredType): boolean {
  return shareAType(object.types, type.covered);
}
