import { mergePolicies, toPolicy } from "../execution/policy.js";
import type { Condition, Literal } from "../model/conditions.js";
import type { Effect } from "../model/effects.js";
import { freeVariablesOf } from "../model/normal-form.js";
import type { EventValue } from "../model/plan-state.js";
import type { Run } from "../model/run.js";
import {
  expectAmount,
  normalizeLogic,
  type ActionSchema,
  type Instance,
  type Role,
  type RoleValues,
} from "../model/schema.js";
import type { StepPolicy } from "../model/step-policy.js";
import { Arities, expectConditions, expectLiterals, expectRoles } from "../model/well-formed.js";
import { expectList, expectName, quote } from "../support/errors.js";
import { collectVariables } from "../terms/term.js";
import { toConstraints, type Definition } from "./definition.js";
import { mergeRoles, rolesOfClass } from "./role.js";
import { askClass, construct, isUnderway, overrides } from "./template.js";

/** Makes an instance of a type, with the given roles bound. */
export const ADOPT: unique symbol = Symbol.for("eve-planner.adopt");

/** On a class: its steps only wait. */
export const IS_PASSIVE: unique symbol = Symbol.for("eve-planner.passive");

/** The members that a subclass may override, as far as this file needs them. */
interface Definable {
  [ADOPT](type: EventType, values: Instance["values"]): void;
  preconditions?(roles: object): readonly Condition[];
  effects?(roles: object): readonly Effect[];
  constraints?(roles: object): Definition["constraints"];
  during?(roles: object): readonly Literal[];
  cost?(roles: RoleValues): number;
  duration?(roles: RoleValues): number;
  perform?(run: Run): unknown;
}

export type DefinableClass = (new () => Definable) & {
  readonly id?: string;
  readonly policy?: StepPolicy;
  readonly prototype: Definable;
};

/** The fields of an event that are not roles. */
export type Fields = Readonly<Record<string, unknown>> | undefined;

/** A class and a definition together, read into a schema that can make instances of that class again. */
export interface EventType extends ActionSchema {
  readonly Class: DefinableClass;
  readonly definition: Definition;
  readonly fields: Fields;
  /** How many of the first roles are fields of the class. */
  readonly fieldRoles: number;
  /** As they were written, for `getConditions`. */
  readonly written: { readonly preconditions: readonly Condition[]; readonly effects: readonly Effect[] };
}

export interface EventState extends EventValue {
  readonly schema: EventType;
}

export function idOf(Class: DefinableClass, definition: Definition): string {
  if (definition.id !== undefined) return definition.id;
  if (Object.hasOwn(Class, "id")) return expectName(Class.id, `The static id of ${quote(Class.name)}`);
  return Class.name || idOf(Object.getPrototypeOf(Class) as DefinableClass, definition);
}

export function rolesOf(Class: DefinableClass, definition: Definition): readonly Role[] {
  const own = rolesOfClass(Class);
  return definition.roles.length === 0 ? own : mergeRoles([...own, ...definition.roles]);
}

/** A class's policy adds to those of its ancestors. */
function policyOf(Class: DefinableClass): StepPolicy | undefined {
  if (Class.policy === undefined) return undefined;
  return mergePolicies(policyOf(Object.getPrototypeOf(Class) as DefinableClass), toPolicy(Class.policy));
}

/** The last type that was read with fields, and the one without. Making steps from a class alternates between them. */
const latest = new WeakMap<Definition, WeakMap<DefinableClass, { plain?: EventType; withFields?: EventType }>>();

/** A class's conditions are read once, and again only for an object whose other fields differ. */
export function typeOf(Class: DefinableClass, definition: Definition, fields: Fields): EventType {
  let byClass = latest.get(definition);
  if (!byClass) latest.set(definition, (byClass = new WeakMap()));
  let slots = byClass.get(Class);
  if (!slots) byClass.set(Class, (slots = {}));
  const slot = fields ? "withFields" : "plain";
  const known = slots[slot];
  if (known && sameFields(known.fields, fields)) return known;
  const type = readType(Class, definition, fields);
  // Such a type lacks what the class's methods say, and serves only the checks of its own constructor.
  return isUnderway(Class) ? type : (slots[slot] = type);
}

function sameFields(first: Fields, second: Fields): boolean {
  if (!first || !second) return first === second;
  const keys = Object.keys(first);
  return (
    keys.length === Object.keys(second).length &&
    keys.every((key) => Object.hasOwn(second, key) && Object.is(first[key], second[key]))
  );
}

function readType(Class: DefinableClass, definition: Definition, fields: Fields): EventType {
  const name = idOf(Class, definition);
  const roles = rolesOf(Class, definition);
  const own = askClass(Class, fields, roles, name);
  const preconditions = [
    ...expectConditions(own.preconditions, `The preconditions of ${quote(name)}`),
    ...definition.preconditions,
  ];
  const effects = [...expectList(own.effects, `The effects of ${quote(name)}`), ...definition.effects];
  const during = [
    ...expectLiterals(own.during, `The during-conditions of ${quote(name)}`),
    ...(definition.during ?? []),
  ];
  const constraints = [own.constraints, definition.constraints].flatMap((list) => toConstraints(list, roles, name));
  const logic = normalizeLogic(name, { preconditions, constraints, effects, during });
  expectRoles(freeVariablesOf(logic.during ?? [], new Map(logic.footprint.variables)).values(), roles, name);
  const arities = new Arities();
  for (const atom of logic.footprint.atoms) {
    if (atom.kind === "literal") arities.note(atom.fact, quote(name));
  }
  expectRoles(collectVariables(definition.parameters).values(), roles, name);
  const instance = (values: Instance["values"]): Definable => {
    const made = construct(Class);
    made[ADOPT](type, values);
    return made;
  };
  // A method may also be written as a field that holds an arrow function.
  const hasOwn = (method: "cost" | "duration" | "perform") =>
    overrides(Class, method) || own.fieldNames.includes(method);
  const amount = (kind: "cost" | "duration") =>
    definition[kind] ??
    (hasOwn(kind) ? (bound: RoleValues) => instance(roles.map(({ name }) => bound[name]))[kind]!(bound) : 1);
  const { execution } = definition;
  const type: EventType = {
    Class,
    definition,
    fields,
    fieldRoles: rolesOfClass(Class).length,
    written: { preconditions, effects },
    name,
    roles,
    ...logic,
    parameters: definition.parameters,
    cost: amount("cost"),
    duration: amount("duration"),
    isPassive: IS_PASSIVE in Class,
    policy: mergePolicies(policyOf(Class), definition.policy),
    perform: execution
      ? (run) => execution(run)
      : hasOwn("perform")
        ? (run, values) => instance(values).perform!(run)
        : () => {},
  };
  for (const kind of ["cost", "duration"] as const)
    if (typeof type[kind] === "number") expectAmount(type[kind], kind, () => quote(name));
  return type;
}
