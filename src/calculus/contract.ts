import type { Condition, Literal } from "../model/conditions.js";
import { formatInstance, roleLookup } from "../model/schema.js";
import { forEachLeaf, isConstraint, substituteIn } from "../model/traverse.js";
import { junction, not } from "../terms/connectives.js";
import { EveError } from "../support/errors.js";
import type { Fact } from "../terms/term.js";
import type { Work } from "../support/work.js";
import { changesOf } from "./changes.js";
import { flawsOfStep } from "./flaws.js";
import { patternReader } from "./patterns.js";
import { sets, type Timeline } from "./timeline.js";
import { FALSE, TRUE, UNKNOWN } from "./truth.js";

/** A plan's overall conditions (12.2.6). From any start that meets them, it runs in every order as it does from this one. */
export interface Contract {
  readonly preconditions: Literal[];
  readonly effects: Literal[];
  /** What is so only for a while, and what one step gives another, which nothing outside may undo in between. */
  readonly during: Literal[];
  /** Conditions of a step, in terms of its roles, that no step can change and that must have this truth. */
  readonly carried: { readonly time: number; readonly condition: Condition; readonly truth: boolean }[];
  /** The facts that the steps change or hold. */
  readonly touched: Fact[];
}

const refuse = (cause: string) => new EveError("unsupported", `The plan has no abstraction: ${cause}`);

export function* contractOf(timeline: Timeline): Work<Contract> {
  const [preconditions, during, written] = [
    new Map<string, Literal>(),
    new Map<string, Literal>(),
    new Map<string, Fact>(),
  ];
  const note = (literals: Map<string, Literal>, fact: Fact, value: boolean) =>
    literals.set(`${value} ${fact.key}`, value ? fact : not(fact));
  const carried: Contract["carried"] = [];
  const changing = new Set(
    timeline.plan.steps.flatMap(({ event }) => event.schema.changes.map(({ fact }) => fact.name)),
  );
  const isGivenInside = (fact: Fact, value: boolean, at: number) =>
    timeline
      .touches(fact, value)
      .findLast(
        (it) =>
          timeline.before(it.time, at) &&
          sets(it, value) === TRUE &&
          (timeline.maintenance ? timeline.unrepaired(fact, value, at) : timeline.clipped(fact, value, it.time, at)) ===
            undefined,
      );
  for (let time = 0; time < timeline.end; time++, yield) {
    const { event } = timeline.stepAt(time);
    if (timeline.fails(time) !== FALSE)
      throw refuse(`it does not work from the knowledge base. ${flawsOfStep(timeline, time)[0]!.message}`);
    const [situation, roles] = [timeline.situationAt(time), roleLookup(event)];
    const pin = (condition: Condition, truth: boolean): void => {
      if (condition.kind === "not") pin(condition.operand, !truth);
      else if (condition.kind === "fact") {
        const fact = substituteIn(condition, roles);
        note(isGivenInside(fact, truth, time) ? during : preconditions, fact, truth);
      } else if (isConstraint(condition) || !predicatesOf(condition).some((name) => changing.has(name)))
        carried.push({ time, condition, truth });
      else if ("parts" in condition) {
        const parts = condition.parts.filter((part) => situation.truthOf(part, roles) === (truth ? TRUE : FALSE));
        for (const part of (condition.kind === "and") === truth ? parts : parts.slice(0, 1)) pin(part, truth);
      } else
        throw refuse(
          `${formatInstance(event)} needs ${String(condition)}, which is quantified or derived, and which the plan itself may change.`,
        );
    };
    for (const condition of [...event.schema.constraints, ...event.schema.preconditions]) pin(condition, true);
    for (const { quantifiers, conditions, fact } of event.schema.changes) {
      if (quantifiers.length > 0)
        throw refuse(`${formatInstance(event)} changes ${String(fact)} for all values of a variable.`);
      const truth = situation.truthOfAll(conditions, roles);
      if (truth === UNKNOWN)
        throw refuse(`whether ${formatInstance(event)} changes ${String(fact)} depends on the order of the steps.`);
      if (conditions.length > 0) pin(junction("and", conditions), truth === TRUE);
    }
    for (const { fact } of changesOf(event, timeline.universe)) written.set(fact.key, fact);
    for (const literal of event.schema.during ?? [])
      forEachLeaf(substituteIn(literal, roles), (fact, value) => note(during, fact as Fact, value));
  }
  const effects = new Map<string, Literal>();
  for (const fact of written.values()) {
    const values = [true, false].filter((value) =>
      timeline.touches(fact, value).some((touch) => sets(touch, value) === TRUE),
    );
    const last = values.find((value) => isGivenInside(fact, value, timeline.end));
    if (values.length > 0 && last === undefined)
      throw refuse(`whether ${String(fact)} holds at its end depends on the order of the steps.`);
    if (values.length > 1) note(during, fact, !last);
    if (last !== undefined && (values.length === 1 || !preconditions.has(`${last} ${fact.key}`)))
      note(effects, fact, last);
  }
  const held = [...during.values()].map((literal) => (literal.kind === "not" ? literal.operand : literal));
  return {
    preconditions: [...preconditions.values()],
    effects: [...effects.values()],
    during: [...during.values()],
    carried,
    touched: [...written.values(), ...held],
  };
}

/** The plain predicates that a condition rests on. */
function predicatesOf(condition: Condition): string[] {
  const names: string[] = [];
  patternReader(({ name }) => names.push(name))(condition, true, () => undefined);
  return names;
}
