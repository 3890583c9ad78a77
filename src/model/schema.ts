import type { Constraint } from "../terms/constraints.js";
import { compound, evevar, type Lookup } from "../terms/construct.js";
import { EveError, describeValue, printable } from "../support/errors.js";
import { formatTerms } from "../terms/format.js";
import type { Fact, Term } from "../terms/term.js";
import type { Condition, Effect, Literal, Quantifier } from "./conditions.js";
import type { Domain } from "./domain.js";
import type { StepPolicy } from "./step-policy.js";

export interface Role {
  readonly name: string;
  readonly domain?: Domain | undefined;
}

/** The values of a step's roles, by name. */
export type RoleValues = Readonly<Record<string, Term>>;

/** One fact that an action adds or removes, for each value of the quantifiers under which the conditions hold. */
export interface Change {
  readonly fact: Fact;
  readonly positive: boolean;
  readonly quantifiers: readonly Quantifier[];
  readonly conditions: readonly Condition[];
}

/** What a running step is given. */
export interface Run<Context = unknown, Roles = RoleValues> {
  /** Aborted when the run ends early or the attempt times out. A step that gives up must throw: one that returns counts as done. */
  readonly signal: AbortSignal;
  /** The `context` given to `execute`: the application's services. */
  readonly context: Context;
  /** The values of the step's roles. */
  readonly roles: Roles;
  /** What `addExecutionParameters` listed, with the roles filled in. */
  readonly parameters: readonly Term[];
  /** The number of this attempt, from 1. */
  readonly attempt: number;
  /** The same for every attempt at this step, also in a resumed run, and different for any other step or run. */
  readonly idempotencyKey: string;
  /** Emits `step:progress` with any value. */
  readonly progress: (detail: unknown) => void;
}

/** An action type as a value. Its free variables are its roles, by name. */
export interface ActionSchema {
  readonly name: string;
  readonly roles: readonly Role[];
  /** Split into conjuncts. */
  readonly preconditions: readonly Condition[];
  readonly constraints: readonly Constraint[];
  readonly changes: readonly Change[];
  readonly parameters: readonly Term[];
  readonly cost: number | ((roles: RoleValues) => number);
  /** Absent means 1. */
  readonly duration?: number | ((roles: RoleValues) => number) | undefined;
  /** What may be so while a step runs. */
  readonly during?: readonly Literal[] | undefined;
  /** Whether its steps only wait, and so take no place under a bound on concurrency. */
  readonly isPassive?: boolean | undefined;
  readonly policy?: StepPolicy | undefined;
  readonly perform: (run: Run, values: Instance["values"]) => unknown;
}

/** A schema with a value for some of its roles, in the order of the roles. */
export interface Instance {
  readonly schema: ActionSchema;
  readonly values: readonly (Term | undefined)[];
}

export function toChanges(
  effects: readonly Effect[],
  quantifiers: readonly Quantifier[] = [],
  conditions: readonly Condition[] = [],
): Change[] {
  return effects.flatMap((effect): Change[] => {
    if (effect.kind === "and") return toChanges(effect.parts, quantifiers, conditions);
    if (effect.kind === "forall") return toChanges([effect.body], [...quantifiers, ...effect.quantifiers], conditions);
    if (effect.kind === "when") return toChanges([effect.effect], quantifiers, [...conditions, effect.condition]);
    const positive = effect.kind === "fact";
    return [{ fact: positive ? effect : effect.operand, positive, quantifiers, conditions }];
  });
}

export function roleIndex(schema: Pick<ActionSchema, "roles">, name: unknown): number {
  const { roles } = schema;
  for (let index = 0; index < roles.length; index++) if (roles[index]!.name === name) return index;
  return -1;
}

/** Looks the roles of an instance up by their variables. */
export function roleLookup({ schema, values }: Instance): Lookup {
  return (variable) => values[roleIndex(schema, variable.id)];
}

/** The bound roles, by name. */
export function roleValues({ schema, values }: Instance): RoleValues {
  const roles: Record<string, Term> = {};
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value !== undefined) roles[schema.roles[index]!.name] = value;
  }
  return roles;
}

function argumentsOf({ schema, values }: Instance): Term[] {
  return schema.roles.map((role, index) => values[index] ?? evevar(role.name));
}

/** The type and the values as one term, whose key identifies a ground step. */
export function callOf(instance: Instance): Fact {
  return compound(instance.schema.name, argumentsOf(instance));
}

/** `Stack(robo1, a, b)`, safe to print. */
export function formatInstance(instance: Instance): string {
  return `${printable(instance.schema.name)}(${formatTerms(argumentsOf(instance))})`;
}

/** The cost of a ground instance. */
export const costOf = (instance: Instance): number => amountOf(instance, "cost");

export const durationOf = (instance: Instance): number => amountOf(instance, "duration");

function amountOf(instance: Instance, kind: "cost" | "duration"): number {
  const amount = instance.schema[kind] ?? 1;
  return typeof amount === "number"
    ? amount
    : expectAmount(amount(roleValues(instance)), kind, () => formatInstance(instance));
}

export function expectAmount(amount: unknown, kind: "cost" | "duration", owner: () => string): number {
  if (typeof amount === "number" && amount >= 0 && amount < Infinity) return amount;
  const problem = `The ${kind} of ${owner()} is ${describeValue(amount)}. It must be a finite number, zero or more.`;
  throw new EveError("invalid-definition", problem);
}
