import type { Domain } from "../../model/domain.js";
import { asWritten, freeVariablesOf, testsOnlyValues, type NormalCondition } from "../../model/normal-form.js";
import type { Constraint } from "../../terms/constraints.js";
import { isVariable, type Term, type Var } from "../../terms/term.js";
import { isDecided, type ConditionCompiler } from "./condition-compiler.js";
import type { AtomPattern, RegisterFrame } from "./register-frame.js";

/** A role of an action, or a variable of the goals. */
export interface JoinParameter {
  readonly variable: Var;
  readonly domain?: Domain | undefined;
  /** Its value, if that is fixed beforehand. */
  readonly value?: Term | undefined;
}

export interface JoinQueryOptions {
  readonly frame: RegisterFrame;
  readonly compiler: ConditionCompiler;
  readonly parameters: readonly JoinParameter[];
  readonly conditions: readonly NormalCondition[];
  /** The error for a parameter that nothing bounds. */
  readonly unbound: (variable: Var) => Error;
}

/** A plain fact of a query. It `needs` the registers of its variables. */
export interface JoinPattern {
  readonly pattern: AtomPattern;
  readonly needs: readonly number[];
}

/** A test of the frame's values, which can run once the registers that it `needs` are bound. */
export interface JoinFilter {
  readonly test: () => boolean;
  readonly needs: readonly number[];
}

/** A condition that grounding decides gives no literals, so this stays empty. */
const NO_LITERALS: number[] = [];

/**
 * A conjunction of conditions on some parameters, split by how grounding deals with each. Of the preconditions
 * `at(x), road(x, y), neq(x, y), not(visited(y))`, the first two are patterns, the third is a filter, and the last is
 * the residue.
 */
export class JoinQuery {
  readonly frame: RegisterFrame;
  readonly parameters: readonly JoinParameter[];
  readonly unbound: (variable: Var) => Error;
  /** By parameter: its register. */
  readonly registers: readonly number[];
  /** The plain facts, which bind parameters. There are none if every parameter has a fixed value. */
  readonly patterns: JoinPattern[] = [];
  /** The conditions that static facts and values decide, and the tests that parameters lie in their domains. */
  readonly filters: JoinFilter[] = [];
  /** The filters that the constraint solver can also use to find values. */
  readonly constraints: Constraint[] = [];
  /** The other conditions. The join ignores them, and they become literals of each solution. */
  readonly residue: NormalCondition[] = [];
  /** By register: the first domain that it was confined to. */
  readonly domains = new Map<number, Domain>();

  constructor({ frame, compiler, parameters, conditions, unbound }: JoinQueryOptions) {
    this.frame = frame;
    this.parameters = parameters;
    this.unbound = unbound;
    this.registers = parameters.map((parameter) => this.#addParameter(parameter));

    const hasOpenParameter = parameters.some(({ value }) => value === undefined);
    for (const condition of conditions) {
      const needs = Array.from(freeVariablesOf([condition]).values(), (variable) => frame.registerOf(variable));
      if (condition.kind === "literal" && condition.positive && hasOpenParameter) {
        this.patterns.push({ pattern: frame.pattern(condition.fact), needs });
      } else if (isDecided(frame, condition)) {
        const instantiate = compiler.compile(condition);
        this.filters.push({ test: () => instantiate(NO_LITERALS), needs });
        if (testsOnlyValues(condition)) this.constraints.push(asWritten(condition) as Constraint);
      } else {
        this.residue.push(condition);
      }
      this.#confineToRuleDomains(condition);
    }
  }

  /** Returns the parameter's register. */
  #addParameter({ variable, domain, value }: JoinParameter): number {
    const register = this.frame.registerOf(variable);
    if (domain) this.#confine(register, domain);
    if (value !== undefined) this.frame.setConstant(register, value);
    return register;
  }

  /** A derived fact holds only for members of its rule's domains, which may be all that bounds a variable. */
  #confineToRuleDomains(condition: NormalCondition): void {
    if (condition.kind !== "derived" || !condition.positive) return;
    condition.fact.args.forEach((term, position) => {
      if (isVariable(term)) this.#confine(this.frame.registerOf(term), condition.rule.parameters[position]!.domain);
    });
  }

  #confine(register: number, domain: Domain): void {
    const { values, members } = this.frame;
    const isMember = members.testFor(domain);
    this.filters.push({ test: () => isMember(values[register]!), needs: [register] });
    if (!this.domains.has(register)) this.domains.set(register, domain);
  }
}
