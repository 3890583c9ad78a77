import type { Lists } from "../../support/graph.js";
import { Pace, inPieces, type Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { groupBy, invert, tabulate } from "../../support/counting-sort.js";
import type { InstanceSelection, InstanceTables } from "./instance-tables.js";
import { atomOf, literalOf, negated } from "../state-space/literals.js";

/** Literals that are flagged once and then visited in order. */
class Agenda {
  readonly #queue: Int32Array;
  #added = 0;
  #visited = 0;

  constructor(private readonly flags: Uint8Array) {
    this.#queue = new Int32Array(flags.length);
  }

  add(literal: number): void {
    if (this.flags[literal] === 1) return;
    this.flags[literal] = 1;
    this.#queue[this.#added++] = literal;
  }

  addAll({ starts, items }: Lists, list: number): void {
    for (let at = starts[list]!; at < starts[list + 1]!; at++) this.add(items[at]!);
  }

  next(): number {
    return this.#visited < this.#added ? this.#queue[this.#visited++]! : -1;
  }
}

/** Calls `visit` on each item of a list, and returns their number. */
function each({ starts, items }: Lists, list: number, visit: (item: number) => void): number {
  for (let at = starts[list]!; at < starts[list + 1]!; at++) visit(items[at]!);
  return starts[list + 1]! - starts[list]!;
}

/** What can be reached from one start if nothing is ever lost. A derived atom always counts as possibly false. */
export function* reachableFrom(
  tables: InstanceTables,
  initial: ReadonlySet<number>,
  account: MemoryAccount,
): Work<InstanceSelection> {
  const { preconditions, conditions, bodies, literalCount, firstConditional } = tables;
  const reached = tables.nothing();
  const agenda = new Agenda(reached.literals);
  function* gate(lists: Lists, extra: number, open: (index: number) => void) {
    const missing = yield* tabulate(lists.count, (index) => {
      if (lists.lengthOf(index) + extra === 0) open(index);
      return lists.lengthOf(index) + extra;
    });
    const arrive = (index: number) => --missing[index]! === 0 && open(index);
    return { arrive, users: yield* invert(lists, literalCount, account) };
  }
  const effectGate = yield* gate(conditions, 1, (effect) => {
    reached.conditionals[effect] = 1;
    agenda.add(tables.conditionalEffects[effect]!);
  });
  const operatorGate = yield* gate(preconditions, 0, (operator) => {
    reached.operators[operator] = 1;
    agenda.addAll(tables.effects, operator);
    for (let effect = firstConditional[operator]!; effect < firstConditional[operator + 1]!; effect++)
      effectGate.arrive(effect);
  });
  const axiomGate = yield* gate(bodies, 0, (axiom) => {
    reached.axioms[axiom] = 1;
    agenda.add(literalOf(tables.heads[axiom]!, true));
  });
  yield* inPieces(literalCount / 2, (from, to) => {
    for (let atom = from; atom < to; atom++) agenda.add(literalOf(atom, initial.has(atom)));
  });
  const pace = new Pace(20_000);
  for (let literal = agenda.next(); literal >= 0; literal = agenda.next()) {
    const spent =
      each(operatorGate.users, literal, operatorGate.arrive) + each(effectGate.users, literal, effectGate.arrive);
    if (pace.due(1 + spent + each(axiomGate.users, literal, axiomGate.arrive))) yield;
  }
  return reached;
}

/**
 * The reachable part that can matter to the goal. An operator matters if it gives a literal that is needed, or if it is
 * `pinned`, in which case its failure may be needed too.
 */
export function* relevantTo(
  tables: InstanceTables,
  reached: InstanceSelection,
  goal: readonly number[],
  pinned: readonly number[],
  account: MemoryAccount,
): Work<InstanceSelection> {
  const { preconditions, conditions, bodies, literalCount, conditionalEffects, heads, owners } = tables;
  const relevant = tables.nothing();
  const agenda = new Agenda(relevant.literals);
  const givers = yield* invert(tables.effects, literalCount, account);
  const changedAtoms = yield* tabulate(conditionalEffects.length, (effect) => atomOf(conditionalEffects[effect]!));
  const conditionalsOn = yield* groupBy(changedAtoms, literalCount / 2);
  const axiomsOf = yield* groupBy(heads, literalCount / 2);
  const needBothWays = (literal: number) => (agenda.add(literal), agenda.add(negated(literal)));
  const needOperator = (operator: number) => {
    if (reached.operators[operator] === 0 || relevant.operators[operator] === 1) return;
    relevant.operators[operator] = 1;
    agenda.addAll(preconditions, operator);
  };
  for (const literal of goal) agenda.add(literal);
  for (const operator of pinned) {
    needOperator(operator);
    each(preconditions, operator, needBothWays);
  }
  const pace = new Pace(10_000);
  for (let literal = agenda.next(); literal >= 0; literal = agenda.next()) {
    // A literal whose opposite is out of reach is always true, and needs nothing.
    if (reached.literals[negated(literal)] === 0) continue;
    const sign = literal & 1;
    let spent = 1 + each(givers, literal, needOperator);
    spent += each(conditionalsOn, atomOf(literal), (effect) => {
      if (reached.conditionals[effect] === 0) return;
      relevant.conditionals[effect] = 1;
      const helps = conditionalEffects[effect] === literal;
      if (helps) needOperator(owners[effect]!);
      each(conditions, effect, (condition) => agenda.add(helps ? condition : negated(condition)));
    });
    spent += each(axiomsOf, atomOf(literal), (axiom) => {
      if (reached.axioms[axiom] === 0) return;
      relevant.axioms[axiom] = 1;
      each(bodies, axiom, (part) => agenda.add(part ^ sign));
    });
    if (pace.due(spent)) yield;
  }
  return relevant;
}
