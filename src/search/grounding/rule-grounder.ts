import type { Rule } from "../../model/derived.js";
import { normalBodyOf } from "../../model/normal-form.js";
import { ConditionCompiler, type Derivations, type Instantiate } from "./condition-compiler.js";
import type { RegisterFrame } from "./register-frame.js";

interface RuleParameter {
  readonly register: number;
  readonly isMember: (symbol: number) => boolean;
}

/** Grounds the body of one rule, for one derived atom at a time. */
export class RuleGrounder {
  readonly #parameters: readonly RuleParameter[];
  readonly #instantiateBody: Instantiate;

  constructor(
    rule: Rule,
    private readonly frame: RegisterFrame,
    derivations: Derivations,
  ) {
    this.#parameters = rule.parameters.map(({ variable, domain }) => ({
      register: frame.registerOf(variable),
      isMember: frame.members.testFor(domain),
    }));
    this.#instantiateBody = new ConditionCompiler(frame, derivations).compile(normalBodyOf(rule));
  }

  /** The literals that together make the atom true. There are none if the domains or the static facts refute it. */
  bodyOf(head: number): number[] | undefined {
    const { values, atoms } = this.frame;
    for (let position = 0; position < this.#parameters.length; position++) {
      const { register, isMember } = this.#parameters[position]!;
      const symbol = atoms.tuples.argumentOf(head, position);
      if (!isMember(symbol)) return undefined;
      values[register] = symbol;
    }

    const literals: number[] = [];
    return this.#instantiateBody(literals) ? literals : undefined;
  }
}
