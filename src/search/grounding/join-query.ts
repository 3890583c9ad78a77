import type { Condition } from "../../model/conditions.js";
import type { Domain } from "../../model/domain.js";
import { freeVariables, isConstraint } from "../../model/traverse.js";
import type { Constraint } from "../../terms/constraints.js";
import { isVariable, type Term, type Var } from "../../terms/term.js";
import { isDecided, type FormulaCompiler } from "./condition-compiler.js";
import type { AtomPattern, RegisterFrame } from "./register-frame.js";

/** A role of an action, or a variable of the goals. */
export interface JoinParameter {
  readonly variable: Var;
  readonly domain?: Domain | undefined;
  readonly value?: Term | undefined;
}

type Test = () => boolean;

const NO_LITERALS: number[] = [];

export interface JoinQueryOptions {
  readonly frame: RegisterFrame;
  readonly compiler: FormulaCompiler;
  readonly parameters: readonly JoinParameter[];
  readonly conditions: readonly Condition[];
  /** The error for a parameter that nothing bounds. */
  readonly unbound: (variable: Var) => Error;
}

/** A conjunction of conditions on some parameters, split by how grounding deals with each. */
export class JoinQuery {
  readonly registers: readonly number[];
  /** The plain facts, which bind parameters. */
  readonly patterns: { readonly pattern: AtomPattern; readonly needs: readonly number[] }[] = [];
  /** What static facts and values decide, with the registers that each needs. */
  readonly filters: { readonly test: Test; readonly needs: readonly number[] }[] = [];
  readonly constraints: Constraint[] = [];
  /** The rest, which becomes literals. */
  readonly residue: Condition[] = [];
  readonly domains = new Map<number, Domain>();

  readonly frame: RegisterFrame;
  readonly parameters: readonly JoinParameter[];
  readonly unbound: (variable: Var) => Error;

  constructor({ frame, compiler, parameters, conditions, unbound }: JoinQueryOptions) {
    this.frame = frame;
    this.parameters = parameters;
    this.unbound = unbound;
    this.registers = parameters.map(({ variable, domain, value }) => {
      const register = frame.registerOf(variable);
      if (domain) this.#confine(register, domain);
      if (value !== undefined) frame.values[register] = frame.atoms.symbols.idOf(value);
      if (value !== undefined) frame.constants.add(register);
      return register;
    });
    const hasChoice = parameters.some(({ value }) => value === undefined);
    for (const condition of conditions) {
      const needs = Array.from(freeVariables(condition).values(), (variable) => frame.registerOf(variable));
      if (condition.kind === "fact" && hasChoice) this.patterns.push({ pattern: frame.pattern(condition), needs });
      else if (isDecided(frame, condition)) {
        const instantiate = compiler.compile(condition);
        this.filters.push({ test: () => instantiate(NO_LITERALS), needs });
        if (isConstraint(condition)) this.constraints.push(condition);
      } else this.residue.push(condition);
      if (condition.kind !== "derived") continue;
      condition.fact.args.forEach((term, index) => {
        if (isVariable(term)) this.#confine(frame.registerOf(term), condition.rule.parameters[index]!.domain);
      });
    }
  }

  #confine(register: number, domain: Domain): void {
    const [isMember, { values }] = [this.frame.members.testFor(domain), this.frame];
    this.filters.push({ test: () => isMember(values[register]!), needs: [register] });
    if (!this.domains.has(register)) this.domains.set(register, domain);
  }
}
