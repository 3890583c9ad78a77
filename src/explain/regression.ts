import type { Condition, Quantifier } from "../model/conditions.js";
import { MEMBERSHIP } from "../model/domain.js";
import { asWritten } from "../model/normal-form.js";
import { formatInstance, type Instance } from "../model/schema.js";
import { conjuncts, isConstraint } from "../model/traverse.js";
import type { Task } from "../search/search.js";
import type { Work } from "../support/work.js";
import { Bindings } from "../terms/bindings.js";
import { evevar, freshVariable, substituteFact } from "../terms/construct.js";
import { formatTerm } from "../terms/format.js";
import { collectVariables, isVariable, type Fact } from "../terms/term.js";
import type { Unreachable } from "./failure-kinds.js";
import { obstaclesTo, type Obstacle } from "./obstacles.js";
import type { Reach } from "./reach.js";
import { Spelling } from "./spelling.js";

/** The most conditions that are traced back, and the most obstacles that are taken from one effect. */
const [MOST_TRACED, MOST_PER_EFFECT] = [2000, 20];

/** How a chain can end, the most telling first. */
const ENDINGS = ["misspelt", "missing", "refused", "circular", "unknown"] as const;

interface Trace extends Obstacle {
  /** The action that needs it, for the sake of a later one. */
  readonly action?: string;
  readonly later?: Trace;
}

interface Ending {
  readonly trace: Trace;
  readonly kind: (typeof ENDINGS)[number];
  readonly similar?: Fact | undefined;
}

/** Follows a goal that is out of reach back through the actions that could bring it about, breadth first. */
export function* regress(goal: Condition, reach: Reach, task: Task): Work<Unreachable | undefined> {
  const spelling = new Spelling(task);
  const traces = new Map<string, Trace>();
  const add = (trace: Trace) => traces.size < MOST_TRACED && !traces.has(trace.text) && traces.set(trace.text, trace);
  for (const obstacle of obstaclesTo(conjuncts([goal]), [], new Bindings(), reach, task)) add(obstacle);
  let best: Ending | undefined;
  const offer = (ending: Ending) =>
    (best = best && ENDINGS.indexOf(best.kind) <= ENDINGS.indexOf(ending.kind) ? best : ending);
  for (const trace of traces.values()) {
    const { condition } = trace;
    const effects = [...effectsFor(condition, task)];
    const similar = condition.kind === "fact" && effects.length === 0 ? spelling.similarTo(condition) : undefined;
    if (effects.length === 0)
      offer({ trace, kind: similar ? "misspelt" : isConstraint(condition) ? "refused" : "missing", similar });
    if (best?.kind === "misspelt") break;
    for (const { type, conditions, variables, bindings } of effects) {
      let taken = 0;
      for (const obstacle of obstaclesTo(conditions, variables, bindings, reach, task)) {
        const values = type.schema.roles.map(({ name }) => bindings.resolve(evevar(name)));
        const action = formatInstance({ ...type, values: values.map((it) => (isVariable(it) ? undefined : it)) });
        const next = { ...obstacle, action, later: trace };
        if (!add(next) && isOnTheWay(obstacle, trace)) offer({ trace: next, kind: "circular" });
        if (++taken === MOST_PER_EFFECT) break;
      }
      yield;
    }
  }
  const last = [...traces.values()].at(-1);
  return best ? describe(goal, best, task) : last && describe(goal, { trace: last, kind: "unknown" }, task);
}

function isOnTheWay({ text }: Obstacle, trace: Trace | undefined): boolean {
  for (; trace; trace = trace.later) if (trace.text === text) return true;
  return false;
}

interface Effect {
  readonly type: Instance;
  readonly conditions: readonly Condition[];
  readonly variables: readonly Quantifier[];
  readonly bindings: Bindings;
}

/** The effects that could make a literal so, with all that they depend on. */
export function* effectsFor(literal: Condition, { types }: Task): Generator<Effect> {
  const atom = literal.kind === "not" ? literal.operand : literal;
  if (atom.kind !== "fact") return;
  // Its variables may have the names of roles.
  const fresh = new Map([...collectVariables(atom)].map(([id, { name }]) => [id, freshVariable(name)]));
  const wanted = substituteFact(atom, ({ id }) => fresh.get(id));
  for (const type of types) {
    const { roles, footprint, requirements } = type.schema;
    for (const { kind, fact, conditions, quantifiers } of footprint.factEffects) {
      if (fact.name !== wanted.name || (kind === "add") !== (atom === literal)) continue;
      const bindings = new Bindings();
      roles.forEach(
        ({ name }, index) => type.values[index] !== undefined && bindings.unify(evevar(name), type.values[index]),
      );
      if (!bindings.unify(wanted, fact)) continue;
      const typed = roles.flatMap(({ name, domain }) => (domain ? [{ variable: evevar(name), domain }] : []));
      yield {
        type,
        conditions: conjuncts([...requirements, ...conditions].map(asWritten)),
        variables: [...typed, ...quantifiers],
        bindings,
      };
    }
  }
}

function describe(goal: Condition, { trace, kind, similar }: Ending, { start }: Task): Unreachable {
  const way: Trace[] = [];
  let first = trace;
  for (; first.later; first = first.later) way.push(first);
  const chain = way.reverse().map(({ action, condition }) => ({ action: action!, needs: condition }));
  const { condition, text } = trace;
  const lines = [
    `The goal ${String(goal)} cannot be reached${first.text === String(goal) ? "" : `, for want of ${first.text}`}.`,
    ...way.map(({ action, text }, index) => `${action} could give ${index === 0 ? "it" : "that"}, but needs ${text}.`),
  ];
  if (kind === "unknown") lines.push(`No action that can ever run leaves ${text} so.`);
  else if (kind === "circular") lines.push(`Every way to ${text} needs something that is itself out of reach.`);
  else if (kind === "refused") lines.push(way.length > 0 ? "That is false." : `${text} is false.`);
  else if (condition.kind === "fact" && condition.name === MEMBERSHIP) {
    const [value, type] = condition.args.map(formatTerm);
    const lack = isVariable(condition.args[0])
      ? `The type ${type} has no members`
      : `${value} is not of the type ${type}`;
    lines.push(`${lack}. Members are facts of the start, which a type's objects() makes.`);
  } else lines.push(`${text} does not hold at the start, and no action brings it about.`);
  if (similar)
    lines.push(
      `${start.has(similar) ? "The start has" : "An action gives"} ${String(similar)}. Is one of the two misspelt?`,
    );
  return { kind: "unreachable", goal, chain, condition, ...(similar && { similar }), message: lines.join("\n") };
}
