import { settingIn } from "../execution/policy.js";
import type { Condition, Literal } from "../model/conditions.js";
import type { Effect } from "../model/effects.js";
import type { Role } from "../model/schema.js";
import { unknownRole } from "../model/well-formed.js";
import { EveError, isEveError, printable, quote } from "../support/errors.js";
import { evevar, notAValue } from "../terms/construct.js";
import { assignField } from "./copy.js";
import type { Definition } from "./definition.js";
import type { DefinableClass, Fields } from "./event-type.js";
import { rolesOfClass } from "./role.js";

/*
 * A class is read by making a throwaway instance and calling its methods. Its constructor may itself call definition
 * methods, which read the class, so the class that is being made or read is noted and not entered again.
 */

let underway: unknown;

/** Whether the library is inside a constructor or a definition method of this class. */
export function isUnderway(Class: DefinableClass): boolean {
  return underway === Class;
}

export function construct<Instance>(Class: new () => Instance): Instance {
  const outer = underway;
  underway = Class;
  try {
    return new Class();
  } catch (cause) {
    if (isEveError(cause) && Class.length === 0) throw cause;
    const detail = cause instanceof Error ? ` (${printable(cause.message)})` : "";
    const problem = `The constructor of ${quote(Class.name)} threw when it was called without arguments${detail}.`;
    throw new EveError("invalid-definition", `${problem} Hand services to perform() in the context.`, { cause });
  } finally {
    underway = outer;
  }
}

export function assignFields(target: object, fields: NonNullable<Fields>): void {
  for (const key of Object.keys(fields)) assignField(target, key, fields[key]);
}

/** What a class says of itself. */
interface Answers {
  readonly fieldNames: readonly string[];
  readonly preconditions: readonly Condition[];
  readonly effects: readonly Effect[];
  readonly during: readonly Literal[];
  readonly constraints: Definition["constraints"];
}

/** Calls the class's own definition methods with a variable for each role. */
export function askClass(Class: DefinableClass, fields: Fields, roles: readonly Role[], name: string): Answers {
  if (isUnderway(Class)) return { fieldNames: [], preconditions: [], effects: [], during: [], constraints: [] };
  const template = construct(Class);
  if (fields) assignFields(template, fields);
  const fieldNames = Object.keys(template);
  for (const method of ["preconditions", "effects", "during", "constraints", "cost", "duration", "perform"] as const) {
    const own = Reflect.get(template, method) as unknown;
    const slips = method === "perform" ? ["preform", "Perform", "perfom", "peform"] : [method.replace(/s$/, "")];
    const slip = slips.find((it) => it !== method && typeof Reflect.get(template, it) === "function");
    if (slip && !overrides(Class, method))
      throw new EveError("invalid-definition", `${quote(name)} has a method ${slip}. Name it ${method}.`);
    if (own !== undefined && typeof own !== "function")
      throw new EveError(
        "invalid-definition",
        `${quote(name)} has a field ${method}. Make it a method: ${method}() { ... }.`,
      );
  }
  if (settingIn(Reflect.get(template, "policy")) && !roles.some((role) => role.name === "policy"))
    throw new EveError("invalid-definition", `${quote(name)} has a field policy. Make it static.`);
  for (const role of rolesOfClass(Class)) {
    const get = () => {
      const problem = `${quote(name)} reads this.${role.name} while its conditions are defined, when no role has a value.`;
      throw new EveError("invalid-definition", `${problem} Take ${quote(role.name)} from the method's argument.`);
    };
    Object.defineProperty(template, role.name, { get, enumerable: false, configurable: true });
  }
  // While the class is read, a role inside a template string is a mistake too.
  const guarded = roles.map((role) => {
    const refuse = () => {
      throw notAValue(role.name);
    };
    return Object.defineProperty(evevar(role.name), Symbol.toPrimitive, { value: refuse, configurable: true });
  });
  const variables = new Proxy(Object.fromEntries(guarded.map((variable) => [variable.name, variable])), {
    get(target, key) {
      if (typeof key === "symbol" || key in target || key === "toJSON") return Reflect.get(target, key) as unknown;
      throw unknownRole(key, roles, name, "Mark the field with @role(), or list it in static roles.");
    },
  });
  const outer = underway;
  underway = Class;
  try {
    return {
      fieldNames,
      preconditions: template.preconditions ? template.preconditions(variables) : [],
      effects: template.effects ? template.effects(variables) : [],
      during: template.during ? template.during(variables) : [],
      constraints: template.constraints ? template.constraints(variables) : [],
    };
  } finally {
    underway = outer;
    for (const variable of guarded) Reflect.deleteProperty(variable, Symbol.toPrimitive);
  }
}

/** On a method: it is the default, which need not be called. */
export const IS_DEFAULT: unique symbol = Symbol.for("eve-planner.default");

export function overrides(Class: DefinableClass, method: string): boolean {
  const implementation: unknown = Reflect.get(Class.prototype, method);
  return typeof implementation === "function" && !(IS_DEFAULT in implementation);
}
