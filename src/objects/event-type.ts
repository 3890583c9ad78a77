import type { Condition, Effect } from "../state/conditions.js";
import type { EventValue } from "../state/plan-state.js";
import { expectCost, toChanges, type ActionSchema, type Role, type RoleValues, type Run } from "../state/schema.js";
import { conjuncts, forEachLeaf, freeVariables } from "../state/traverse.js";
import { Arities, expectConditions, expectEffects, expectRoles, unknownRole } from "../state/well-formed.js";
import { evevar } from "../terms/construct.js";
import { EveError, expectName, quote } from "../terms/errors.js";
import { collectVariables } from "../terms/term.js";
import { toConstraints, type Definition } from "./definition.js";
import { mergeRoles, rolesOfClass } from "./role.js";

/** Makes an instance of a type, with the given roles bound. */
export const ADOPT: unique symbol = Symbol.for("eve-planner.adopt");
/** On a method: it is the default, which need not be called. */
export const IS_DEFAULT: unique symbol = Symbol.for("eve-planner.default");

/** The members that a subclass may override, as far as this file needs them. */
interface Definable {
  [ADOPT](type: EventType, roles: RoleValues): void;
  preconditions?(roles: object): readonly Condition[];
  effects?(roles: object): readonly Effect[];
  constraints?(roles: object): Definition["constraints"];
  cost?(): number;
  perform?(run: Run): unknown;
}

export type DefinableClass = (new () => Definable) & { readonly id?: string; readonly prototype: Definable };

/** The fields of an event that are not roles. */
export type Fields = Readonly<Record<string, unknown>> | undefined;

/** A class and a definition together, read into a schema that can make instances of that class again. */
export interface EventType extends ActionSchema {
  readonly Class: DefinableClass;
  readonly definition: Definition;
  readonly fields: Fields;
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

export function construct<Instance>(Class: new () => Instance): Instance {
  try {
    return new Class();
  } catch (cause) {
    const problem = `The constructor of ${quote(Class.name)} threw when it was called without arguments.`;
    throw new EveError("invalid-definition", `${problem} Hand services to perform() in the context.`, { cause });
  }
}

const latest = new WeakMap<Definition, WeakMap<DefinableClass, EventType>>();

/** A class's conditions are read once, and again only for an object whose other fields differ. */
export function typeOf(Class: DefinableClass, definition: Definition, fields: Fields): EventType {
  let byClass = latest.get(definition);
  if (!byClass) latest.set(definition, (byClass = new WeakMap()));
  let type = byClass.get(Class);
  if (!type || !sameFields(type.fields, fields)) byClass.set(Class, (type = readType(Class, definition, fields)));
  return type;
}

function sameFields(first: Fields, second: Fields): boolean {
  if (!first || !second) return first === second;
  const keys = Object.keys(first);
  return keys.length === Object.keys(second).length && keys.every((key) => Object.is(first[key], second[key]));
}

function overrides(Class: DefinableClass, method: keyof Definable): boolean {
  const implementation = Class.prototype[method];
  return implementation !== undefined && !(IS_DEFAULT in implementation);
}

function readType(Class: DefinableClass, definition: Definition, fields: Fields): EventType {
  const name = idOf(Class, definition);
  const roles = rolesOf(Class, definition);
  const own = askClass(Class, fields, roles, name);
  const preconditions = [
    ...expectConditions(own.preconditions, `The preconditions of ${quote(name)}`),
    ...definition.preconditions,
  ];
  const effects = [...expectEffects(own.effects, `The effects of ${quote(name)}`), ...definition.effects];
  const arities = new Arities();
  for (const node of [...preconditions, ...effects]) {
    expectRoles(freeVariables(node).values(), roles, name);
    forEachLeaf(node, (leaf) => leaf.kind === "fact" && arities.note(leaf, quote(name)));
  }
  expectRoles(collectVariables(definition.parameters).values(), roles, name);
  const instance = (values: RoleValues): Definable => {
    const made = new Class();
    made[ADOPT](type, values);
    return made;
  };
  // A method may also be written as a field that holds an arrow function.
  const hasOwn = (method: "cost" | "perform") => overrides(Class, method) || own.fieldNames.includes(method);
  const type: EventType = {
    Class,
    definition,
    fields,
    written: { preconditions, effects },
    name,
    roles,
    preconditions: conjuncts(preconditions),
    constraints: [own.constraints, definition.constraints].flatMap((list) => toConstraints(list, roles, name)),
    changes: toChanges(effects),
    parameters: definition.parameters,
    cost: definition.cost ?? (hasOwn("cost") ? (values) => instance(values).cost!() : 1),
    perform: definition.execution ?? (hasOwn("perform") ? (run) => instance(run.roles).perform!(run) : () => {}),
  };
  if (typeof type.cost === "number") expectCost(type.cost, () => quote(name));
  return type;
}

/** Calls the class's own definition methods with a variable for each role. */
function askClass(Class: DefinableClass, fields: Fields, roles: readonly Role[], name: string) {
  const template = Object.assign(construct(Class), fields);
  const fieldNames = Object.keys(template);
  for (const role of rolesOfClass(Class)) {
    const get = () => {
      const problem = `${quote(name)} reads this.${role.name} while its conditions are defined, when no role has a value.`;
      throw new EveError("invalid-definition", `${problem} Take ${quote(role.name)} from the method's argument.`);
    };
    Object.defineProperty(template, role.name, { get, configurable: true });
  }
  const variables = new Proxy(Object.fromEntries(roles.map((role) => [role.name, evevar(role.name)])), {
    get(target, key) {
      if (typeof key === "symbol" || key in target || key === "toJSON") return Reflect.get(target, key) as unknown;
      throw unknownRole(key, roles, name, "Mark the field with @role(), or list it in static roles.");
    },
  });
  return {
    fieldNames,
    preconditions: template.preconditions ? template.preconditions(variables) : [],
    effects: template.effects ? template.effects(variables) : [],
    constraints: template.constraints ? template.constraints(variables) : [],
  };
}
