import type { Instance } from "../../model/schema.js";
import { evevar } from "../../terms/construct.js";
import { unboundRole } from "../unbound.js";
import { FormulaCompiler, compileLoop, type Derivations, type Instantiate } from "./condition-compiler.js";
import type { AtomPattern, RegisterFrame } from "./register-frame.js";
import type { GroundInstances } from "./ground-instances.js";
import { JoinQuery } from "./join-query.js";
import { literalOf, negated } from "../state-space/literals.js";

/** Turns the solutions of one action's query into operators. */
export class ActionGrounder {
  readonly query: JoinQuery;
  /** The plain preconditions that can change. The join has seen them reached. */
  readonly #joined: AtomPattern[];
  readonly #residue: Instantiate;
  /** Additions come first. A removal's `rivals` are those that may be of the same atom, and then cancel it. */
  readonly #plainEffects: { pattern: AtomPattern; positive: boolean; rivals: number[] }[] = [];
  readonly #otherEffects: (() => void)[] = [];
  #literals: number[] = [];

  constructor(
    private readonly source: number,
    { schema, values }: Instance,
    private readonly frame: RegisterFrame,
    derivations: Derivations,
    private readonly instances: GroundInstances,
  ) {
    const compiler = new FormulaCompiler(frame, derivations);
    const roles = schema.roles.map(({ name, domain }, index) => ({
      variable: evevar(name),
      domain,
      value: values[index],
    }));
    const conditions = [...schema.constraints, ...schema.preconditions];
    this.query = new JoinQuery({
      frame,
      compiler,
      parameters: roles,
      conditions,
      unbound: ({ name }) => unboundRole(name, schema.name),
    });
    this.#joined = this.query.patterns.map(({ pattern }) => pattern).filter(({ predicate }) => !predicate.isStatic);
    this.#residue = compiler.all(this.query.residue);
    for (const { fact, positive, quantifiers, conditions } of schema.changes.toSorted(
      (a, b) => +b.positive - +a.positive,
    )) {
      const pattern = frame.pattern(fact);
      if (quantifiers.length + conditions.length === 0) {
        const competes = (other: { pattern: AtomPattern; positive: boolean }) =>
          other.positive && !positive && other.pattern.predicate === pattern.predicate;
        const rivals = this.#plainEffects.flatMap((other, index) => (competes(other) ? [index] : []));
        this.#plainEffects.push({ pattern, positive, rivals });
      } else {
        const [loop, condition] = [compileLoop(frame, quantifiers), compiler.all(conditions)];
        const record = () => this.#recordEffect(condition, pattern, positive);
        this.#otherEffects.push(() => loop(record));
      }
    }
  }

  /** Records the solution that the frame holds, and returns how many of its preconditions the join has not seen, or -1. */
  record(): number {
    const { frame, instances } = this;
    const literals = this.#freshLiterals();
    if (!this.#residue(literals)) return -1;
    const unseen = literals.length;
    const { preconditions, effects, args } = instances;
    for (let index = 0; index < unseen; index++) preconditions.items.push(literals[index]!);
    const joined = this.#joined;
    for (let index = 0; index < joined.length; index++)
      preconditions.items.push(literalOf(frame.find(joined[index]!), true));
    preconditions.close();
    const plain = this.#plainEffects;
    const first = effects.items.length;
    for (let index = 0; index < plain.length; index++) {
      const { pattern, positive, rivals } = plain[index]!;
      const literal = literalOf(frame.intern(pattern), positive);
      let rival = 0;
      while (rival < rivals.length && effects.items.data[first + rivals[rival]!] !== negated(literal)) rival++;
      if (rival === rivals.length) effects.items.push(literal);
    }
    for (let index = 0; index < this.#otherEffects.length; index++) this.#otherEffects[index]!();
    effects.close();
    instances.firstConditional.push(instances.effectConditions.count);
    const { registers } = this.query;
    for (let index = 0; index < registers.length; index++) args.items.push(frame.values[registers[index]!]!);
    args.close();
    instances.actionIndexes.push(this.source);
    return unseen;
  }

  #recordEffect(condition: Instantiate, pattern: AtomPattern, positive: boolean): true {
    const literals = this.#freshLiterals();
    if (!condition(literals)) return true;
    const literal = literalOf(this.frame.intern(pattern), positive);
    if (literals.length === 0) this.instances.effects.items.push(literal);
    else {
      this.instances.effectConditions.add(literals);
      this.instances.conditionalEffects.push(literal);
    }
    return true;
  }

  #freshLiterals(): number[] {
    return this.#literals.length === 0 ? this.#literals : (this.#literals = []);
  }
}
