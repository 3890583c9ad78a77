import { TRUE } from "../../calculus/truth.js";
import type { Condition, Quantifier } from "../../model/conditions.js";
import type { Domain } from "../../model/domain.js";
import { normalize } from "../../model/normal-form.js";
import { forEachLeaf, freeVariables, isConstraint, type Leaf } from "../../model/traverse.js";
import { quote } from "../../support/errors.js";
import { isArithmetic } from "../../terms/constraints.js";
import { isVariable, type Fact, type Term, type VariableId } from "../../terms/term.js";
import type { ValueSet } from "../../terms/value-set.js";
import { ROOT_TYPE } from "../read/type-hierarchy.js";
import { Namespace, spell } from "./names.js";
import { unwritable } from "./refusal.js";
import { isOpenStructure } from "./shapes.js";
import { list } from "./symbols.js";
import { tabulate, type TableSpace } from "./tabulate.js";
import type { Translation } from "./translation.js";
import type { Candidates } from "./value-flow.js";

/** A role, a parameter of a rule, or a variable of the goals or of a quantifier. */
export interface Declared {
  readonly id: VariableId;
  readonly name: string;
  readonly domain?: Domain | undefined;
}

export function declaredBy(quantifiers: readonly Quantifier[]): Declared[] {
  return quantifiers.map(({ variable: { id, name }, domain }) => ({ id, name, domain }));
}

/** Writes the conditions of one action, one rule or the goals. What PDDL cannot compute is tabulated. */
export class Formulas {
  readonly #names = new Map<VariableId, string>();
  readonly #namespace = new Namespace();
  readonly #candidates: Map<VariableId, ValueSet>;
  readonly #statics: readonly Condition[];

  /** `stem` begins the names of tables. Nothing matters unless the `required` conditions hold. */
  constructor(
    private readonly translation: Translation,
    private readonly owner: string,
    private readonly stem: string,
    required: readonly Condition[] = [],
    candidates: Candidates = new Map(),
  ) {
    this.#candidates = new Map(candidates);
    const changes = (leaf: Leaf) =>
      leaf.kind === "derived" || (leaf.kind === "fact" && translation.changing.has(leaf.name));
    this.#statics = required.filter((condition) => !someLeaf(condition, changes));
  }

  get space(): TableSpace {
    return { candidates: this.#candidates, statics: this.#statics, start: this.translation.start, owner: this.owner };
  }

  /** Names some variables. Gives their typed list, and the conditions that stand in for types. */
  declare(variables: readonly Declared[], kind: "role" | "variable"): { typed: string[]; guards: string[] } {
    const { typing, universe } = this.translation;
    const [typed, guards]: [string[], string[]] = [[], []];
    for (const { id, name, domain } of variables) {
      if (!this.#names.has(id)) this.#names.set(id, `?${this.#namespace.claim(spell(name, "v"))}`);
      const { type, guard } = domain ? typing.restrict(domain) : { type: ROOT_TYPE, guard: undefined };
      if (!this.#candidates.has(id) && domain) this.#candidates.set(id, universe.members(domain));
      if (!this.#candidates.has(id))
        throw unwritable(
          this.owner,
          `the ${kind} ${quote(name)} is unbounded`,
          "Give it a domain, or use it in a required plain fact.",
        );
      typed.push(typing.parents.size > 0 ? `${this.#names.get(id)!} - ${type}` : this.#names.get(id)!);
      if (guard) guards.push(list(guard, this.#names.get(id)!));
    }
    return { typed, guards };
  }

  variable(id: VariableId): string {
    return this.#names.get(id)!;
  }

  fact(fact: Fact): string {
    const { shapes, symbols } = this.translation;
    const args = shapes.argumentsOf(fact);
    return list(symbols.predicate(fact.name, args.length), ...args.map((term) => this.#term(term)));
  }

  condition(condition: Condition): string {
    const { requirements } = this.translation.symbols;
    if (isConstraint(condition) && someLeaf(condition, needsTable)) return this.#table(condition);
    switch (condition.kind) {
      case "fact":
        return this.fact(condition);
      case "derived":
        return this.#derived(condition.fact);
      case "predicate":
        return this.#table(condition);
      case "comparison": {
        requirements.add(":equality");
        const equality = list("=", this.#term(condition.left as Term), this.#term(condition.right as Term));
        if (condition.operator === "eq") return equality;
        requirements.add(":negative-preconditions");
        return list("not", equality);
      }
      case "not": {
        const isAtom = condition.operand.kind === "fact" || condition.operand.kind === "derived";
        requirements.add(":negative-preconditions").add(isAtom ? ":strips" : ":disjunctive-preconditions");
        return list("not", this.condition(condition.operand));
      }
      case "and":
        return conjunction(condition.parts.map((part) => this.condition(part)));
      case "or":
        requirements.add(":disjunctive-preconditions");
        return `(${["or", ...condition.parts.map((part) => this.condition(part))].join(" ")})`;
      default:
        return this.quantified(condition.kind, declaredBy(condition.quantifiers), [condition.body]);
    }
  }

  quantified(kind: "exists" | "forall", variables: readonly Declared[], body: readonly Condition[]): string {
    const { requirements } = this.translation.symbols;
    const { typed, guards } = this.declare(variables, "variable");
    const parts = body.map((part) => this.condition(part));
    if (typed.length === 0) return conjunction(parts);
    requirements.add(kind === "exists" ? ":existential-preconditions" : ":universal-preconditions");
    if (kind === "exists" || guards.length === 0) return list(kind, list(...typed), conjunction([...guards, ...parts]));
    requirements.add(":disjunctive-preconditions");
    return list(kind, list(...typed), list("imply", conjunction(guards), conjunction(parts)));
  }

  #term(term: Term): string {
    return isVariable(term) ? this.variable(term.id) : this.translation.symbols.object(term);
  }

  #derived(fact: Fact): string {
    if (!fact.args.some(isOpenStructure)) return this.fact(fact);
    throw unwritable(
      this.owner,
      `the derived fact ${String(fact)} holds a nested term`,
      "Give the rule a parameter for each part.",
    );
  }

  /** A static predicate that holds where the constraint does. */
  #table(constraint: Condition): string {
    const columns = [...freeVariables(constraint).keys()];
    // Two tables that each left out what the other forbids could both be wrong there, so only exact conditions count.
    const statics = this.#statics.filter((condition) => !someLeaf(condition, needsTable));
    const rows: Term[][] = [];
    tabulate({ ...this.space, statics }, `the constraint ${String(constraint)}`, { columns }, (values, lookup) => {
      const holds = this.translation.start.truthOf(normalize(constraint), lookup) === TRUE;
      if (holds) rows.push(columns.map((id) => values.get(id)!));
      return holds;
    });
    const name = this.translation.symbols.relation(`${this.stem}-allows`, columns.length, rows);
    return list(name, ...columns.map((id) => this.variable(id)));
  }
}

export function conjunction(parts: readonly string[], separator = " "): string {
  return parts.length === 1 ? parts[0]! : `(${["and", ...parts].join(separator)})`;
}

function someLeaf(condition: Condition, test: (leaf: Leaf) => boolean): boolean {
  let found = false;
  forEachLeaf(condition, (leaf) => (found ||= test(leaf)));
  return found;
}

/** PDDL can only ask whether two objects are the same. */
function needsTable(leaf: Leaf): boolean {
  if (leaf.kind !== "comparison") return leaf.kind === "predicate";
  const isComputed = [leaf.left, leaf.right].some((side) => isArithmetic(side) || isOpenStructure(side));
  return isComputed || (leaf.operator !== "eq" && leaf.operator !== "neq");
}
