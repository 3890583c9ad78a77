import { unboundGoal } from "../../calculus/goals.js";
import type { Condition } from "../../model/conditions.js";
import type { Rule } from "../../model/derived.js";
import { MEMBERSHIP } from "../../model/domain.js";
import type { Instance } from "../../model/schema.js";
import { Pace, type Work } from "../../support/work.js";
import type { Task } from "../search.js";
import { ActionGrounder } from "./action-grounder.js";
import { AtomTable, DISJUNCTION } from "./atom-table.js";
import type { MemoryShare } from "../../support/memory-account.js";
import { FormulaCompiler, type Derivations } from "./condition-compiler.js";
import { RegisterFrame, DomainMembers } from "./register-frame.js";
import { NotGroundable } from "./not-groundable.js";
import { Gates } from "./gates.js";
import { GroundInstances } from "./ground-instances.js";
import { Join } from "./join.js";
import { JoinQuery } from "./join-query.js";
import { atomOf, isPositive, literalOf } from "../state-space/literals.js";
import { inOrder } from "../../support/tuple-table.js";

/*
 * Grounding by relaxed reachability (after Helmert, "Concise finite-domain representations for PDDL planning tasks",
 * 2009). Each atom that becomes reachable is joined with the earlier ones to find the actions whose plain preconditions
 * it completes. Whatever else such an action needs is grounded on the spot, and it waits at a gate until that is
 * reached too. Rules are grounded from the top down, only for the derived atoms that some condition mentions.
 *
 * An exploration only grows. It can be extended from another start and to other goals while the static facts stay the
 * same, and `project` cuts out the part that one request needs.
 */

/** One goal as literals. `undefined` means that the static facts refute it. */
export interface GroundGoal {
  readonly conditions: readonly Condition[];
  readonly literals: readonly number[] | undefined;
}

interface Trigger {
  readonly action: ActionGrounder;
  readonly seed: number;
  join?: Join;
}

const EFFORT_BETWEEN_PAUSES = 4000;
const EFFORT_PER_OPERATOR = 10;
const EFFORT_TO_COMPILE = 200;

export class Exploration implements Derivations {
  readonly atoms: AtomTable;
  readonly instances: GroundInstances;
  /** The work done so far, in index look-ups, and how much may be done. */
  effort = 0;
  allowance = Infinity;
  /** The effort and the atoms of the first request alone. */
  firstEffort: number | undefined;
  firstAtoms = 0;
  readonly #members: DomainMembers;
  readonly #gates: Gates;
  /** By predicate. */
  readonly #triggers: Trigger[][] = [];
  readonly #rules = new Map<Rule, (atom: number) => void>();
  readonly #demanded = new Set<number>();
  readonly #unexpanded: number[] = [];
  /** The changing atoms that have been true at every start so far. Every other is reachable as false. */
  #alwaysTrue: Set<number> | undefined;
  #negatedUpTo = 0;
  #pause = 0;

  constructor(
    readonly sources: readonly Instance[],
    { vocabulary, universe, start }: Task,
    readonly share: MemoryShare,
  ) {
    this.atoms = new AtomTable(vocabulary.changing, share);
    this.instances = new GroundInstances(share);
    this.#members = new DomainMembers(universe, this.atoms);
    this.#gates = new Gates(share, (target) => (target >= 0 ? this.#gates.reach(target) : this.#fire(~target)));
    this.membership = start.relations.get(MEMBERSHIP);
  }

  /** The facts that the members of types were read from. */
  readonly membership;

  /** Grounds all that is reachable from the task's start, and returns the start's changing atoms and the goals. */
  *extend({ start, vocabulary, goals }: Task): Work<{ initial: Set<number>; goals: GroundGoal[] }> {
    const { atoms } = this;
    yield* atoms.loadStatics(vocabulary.samples, start);
    const initial = new Set<number>();
    const pace = new Pace(1000);
    for (const name of vocabulary.changing) {
      for (const fact of start.relations.get(name)?.facts.values() ?? []) {
        initial.add(atoms.ofFact(fact));
        if (pace.due()) yield;
      }
    }
    const earlier = this.#alwaysTrue;
    this.#alwaysTrue = earlier ?? new Set(initial);
    for (const atom of initial) this.#gates.reach(literalOf(atom, true));
    for (const atom of earlier ?? [])
      if (!initial.has(atom) && earlier!.delete(atom)) this.#gates.reach(literalOf(atom, false));
    if (!earlier) for (const index of this.sources.keys()) yield* this.#addAction(index);
    yield* this.#saturate();
    const groundGoals: GroundGoal[] = [];
    const compiler = new FormulaCompiler(new RegisterFrame(atoms, this.#members), this);
    for (const condition of goals.closed) {
      const literals: number[] = [];
      groundGoals.push({
        conditions: [condition],
        literals: compiler.compile(condition)(literals) ? literals : undefined,
      });
      if (pace.due(5)) yield;
    }
    if (goals.open.length > 0) groundGoals.push({ conditions: goals.open, literals: yield* this.#openGoals(goals) });
    yield* this.#saturate();
    return { initial, goals: groundGoals };
  }

  disjunction(alternatives: readonly (readonly number[])[]): number {
    const key = alternatives.flatMap((literals) => [...literals, -1]);
    const known = this.atoms.count;
    const atom = this.atoms.tuples.intern(DISJUNCTION, inOrder(key.length), key);
    if (atom === known) for (const literals of alternatives) this.#addAxiom(atom, literals);
    return literalOf(atom, true);
  }

  demand(atom: number): void {
    if (this.#demanded.size < this.#demanded.add(atom).size) this.#unexpanded.push(atom);
  }

  *#addAction(index: number): Work {
    const action = new ActionGrounder(
      index,
      this.sources[index]!,
      new RegisterFrame(this.atoms, this.#members),
      this,
      this.instances,
    );
    let seeded = false;
    action.query.patterns.forEach(({ pattern: { predicate } }, seed) => {
      if (predicate.isStatic) return;
      seeded = true;
      while (this.#triggers.length <= predicate.id) this.#triggers.push([]);
      this.#triggers[predicate.id]!.push({ action, seed });
    });
    if ((this.effort += EFFORT_TO_COMPILE) >= this.#pause) yield this.#rest();
    if (seeded) return;
    const join = new Join(action.query);
    for (join.start(); !this.#drain(join, action);) yield this.#rest();
  }

  *#saturate(): Work {
    const { atoms } = this;
    for (;;) {
      for (; this.#negatedUpTo < atoms.count; this.#negatedUpTo++)
        if (!this.#alwaysTrue!.has(this.#negatedUpTo)) this.#gates.reach(literalOf(this.#negatedUpTo, false));
      if (++this.effort >= this.#pause) yield this.#rest();
      if (this.#unexpanded.length > 0) {
        this.#expand(this.#unexpanded.pop()!);
        continue;
      }
      const literal = this.#gates.visit();
      if (literal < 0) return;
      const predicate = isPositive(literal) ? atoms.predicateOf(atomOf(literal)) : undefined;
      if (!predicate || predicate.rule) continue;
      atoms.makeAvailable(atomOf(literal));
      for (const trigger of this.#triggers[predicate.id] ?? []) {
        if (!trigger.join) this.effort += EFFORT_TO_COMPILE;
        const join = (trigger.join ??= new Join(trigger.action.query, trigger.seed));
        join.start(atomOf(literal));
        while (!this.#drain(join, trigger.action)) yield this.#rest();
      }
    }
  }

  /** Records the join's solutions. It returns false if it is time to pause first. */
  #drain(join: Join, consumer: ActionGrounder | (() => void)): boolean {
    for (;;) {
      if (++this.effort >= this.#pause) return false;
      join.effort = this.effort;
      const found = join.next(this.#pause);
      this.effort = join.effort;
      if (!found) return found === false;
      if (typeof consumer === "function") consumer();
      else this.#record(consumer);
    }
  }

  #rest(): undefined {
    if (this.effort > this.allowance) throw new NotGroundable("it is too large");
    this.#pause = this.effort + EFFORT_BETWEEN_PAUSES;
  }

  #record(action: ActionGrounder): void {
    const { preconditions, effects, effectConditions: conditions } = this.instances;
    const [operator, from] = [preconditions.count, preconditions.items.length];
    const before = from + effects.items.length + conditions.items.length;
    const unseen = action.record();
    this.effort +=
      EFFORT_PER_OPERATOR + preconditions.items.length + effects.items.length + conditions.items.length - before;
    if (unseen >= 0) this.#gates.await(preconditions.items.data, from, from + unseen, ~operator);
  }

  #fire(operator: number): void {
    const { effects, firstConditional, effectConditions: conditions, conditionalEffects } = this.instances;
    for (let at = effects.starts.data[operator]!; at < effects.starts.data[operator + 1]!; at++)
      this.#gates.reach(effects.items.data[at]!);
    const { starts, items } = conditions;
    for (let effect = firstConditional.data[operator]!; effect < firstConditional.data[operator + 1]!; effect++)
      this.#gates.await(items.data, starts.data[effect]!, starts.data[effect + 1]!, conditionalEffects.data[effect]!);
  }

  #addAxiom(head: number, body: readonly number[]): void {
    this.instances.axiomHeads.push(head);
    this.instances.axiomBodies.add(body);
    this.effort += body.length;
    this.#gates.await(body, 0, body.length, literalOf(head, true));
  }

  #expand(atom: number): void {
    const rule = this.atoms.predicateOf(atom)!.rule!;
    let expand = this.#rules.get(rule);
    if (!expand) {
      const frame = new RegisterFrame(this.atoms, this.#members);
      const parameters = rule.parameters.map(
        ({ variable, domain }) => [frame.registerOf(variable), this.#members.testFor(domain)] as const,
      );
      const body = new FormulaCompiler(frame, this).compile(rule.body);
      expand = (head) => {
        const literals: number[] = [];
        const fits = parameters.every(([register, isMember], index) =>
          isMember((frame.values[register] = this.atoms.tuples.part(head, index + 1))),
        );
        if (fits && body(literals)) this.#addAxiom(head, literals);
      };
      this.#rules.set(rule, expand);
    }
    this.effort += EFFORT_TO_COMPILE;
    expand(atom);
  }

  /** Goals with variables hold if they do for some solution of their query. */
  *#openGoals({ open, variables }: Task["goals"]): Work<number[] | undefined> {
    const frame = new RegisterFrame(this.atoms, this.#members);
    const compiler = new FormulaCompiler(frame, this);
    const parameters = variables.map((variable) => ({ variable }));
    const join = new Join(new JoinQuery({ frame, compiler, parameters, conditions: open, unbound: unboundGoal }));
    const instantiate = compiler.all(open);
    const alternatives: number[][] = [];
    const collect = () => {
      const literals: number[] = [];
      this.share.claim(8 * open.length);
      if (instantiate(literals)) alternatives.push(literals);
    };
    for (join.start(); !this.#drain(join, collect);) yield this.#rest();
    if (alternatives.length <= 1) return alternatives[0];
    // The join's order depends on earlier requests, and the plan must not.
    const text = (literals: number[]) => literals.map((literal) => this.atoms.factOf(atomOf(literal))?.key).join();
    const sorted = alternatives
      .map((literals) => ({ literals, key: text(literals) }))
      .sort((a, b) => (a.key < b.key ? -1 : +(a.key > b.key)));
    return [this.disjunction(sorted.map(({ literals }) => literals))];
  }
}
