import { Situation } from "../../calculus/situation.js";
import { MEMBERSHIP, isValueList } from "../../model/domain.js";
import { FactSet } from "../../model/fact-set.js";
import { Universe } from "../../model/universe.js";
import { Vocabulary } from "../../model/vocabulary.js";
import { keyOf } from "../../terms/format.js";
import type { Fact, Term } from "../../terms/term.js";
import { MAX_RANGE_SIZE, type Inventory } from "./inventory.js";
import { unwritable } from "./refusal.js";
import { Shapes } from "./shapes.js";
import { Symbols } from "./symbols.js";
import { TaskNames } from "./task-names.js";
import { Typing } from "./typing.js";
import { ValueFlow } from "./value-flow.js";

/** What is decided for a task as a whole, before any of its parts is written. */
export class Translation {
  readonly names: TaskNames;
  readonly symbols: Symbols;
  readonly shapes: Shapes;
  readonly typing: Typing;
  readonly flow: ValueFlow;
  readonly universe: Universe;
  readonly start: Situation;
  /** The predicates that some action adds or removes. */
  readonly changing: ReadonlySet<string>;
  /** The facts of `:init`. Those of membership are said by types instead, unless a condition asks for them. */
  readonly facts: readonly Fact[];
  /** The values that are objects even if no formula names them. */
  readonly members: readonly Term[];

  constructor(inventory: Inventory) {
    const { types, goals, patterns, rules, domains } = inventory;
    const start = new FactSet(inventory.facts);
    const vocabulary = new Vocabulary(types.map(({ schema }) => schema)).read(goals, "the goals").agreeWith(start);
    const asksMembership = patterns.some(({ name }) => name === MEMBERSHIP);
    this.changing = vocabulary.changing;
    this.facts = [...start].filter(({ name }) => asksMembership || name !== MEMBERSHIP);
    this.universe = new Universe(start);
    this.start = Situation.of(start, this.universe);
    expectModestRanges(inventory);
    this.shapes = new Shapes(
      patterns.filter(({ name }) => !vocabulary.rules.has(name)),
      this.facts,
    );
    this.flow = new ValueFlow(types, this.facts, this.shapes, this.universe);
    this.names = new TaskNames(inventory);
    this.symbols = new Symbols(this.names, new Set([...patterns, ...this.facts, ...rules].map(({ name }) => name)));
    const members = [...domains.keys()].flatMap((domain) => [...this.universe.members(domain)]);
    this.members = [...new Map(members.map((value) => [keyOf(value), value])).values()];
    this.typing = new Typing([...domains.keys()], [...inventory.values.values()], this.universe, this.symbols);
  }
}

function expectModestRanges({ domains }: Inventory): void {
  for (const [domain, { owner, subject }] of domains) {
    if (isValueList(domain) || domain.kind !== "range" || domain.max - domain.min < MAX_RANGE_SIZE) continue;
    const problem = `${subject} ranges over ${domain.min}..${domain.max}, and each value would be an object`;
    throw unwritable(owner, problem, `Narrow the range to at most ${MAX_RANGE_SIZE} values.`);
  }
}
