import "reflect-metadata/lite";
import { toDomain, type Domain } from "../model/domain.js";
import type { Role } from "../model/schema.js";
import { EveError, describeValue, expectName, printable, quote } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
import { expectOptions } from "../support/suggest.js";

// Without this, the standard decorators that tsc emits are given no metadata object.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for("Symbol.metadata");

const ROLES = Symbol.for("eve-planner.roles");

/** What can be said of a role. */
export interface RoleOptions {
  /** The values that it may take. Without one, it takes whatever the conditions bind it to. */
  readonly domain?: Domain;
}

/** Roles as a list of names, or as names with options. */
export type RoleDeclarations = readonly string[] | Readonly<Record<string, RoleOptions>>;

/** Decorates a field, in the standard mode and under `experimentalDecorators`. */
export interface RoleDecorator {
  /** The standard form. */
  (value: undefined, context: ClassFieldDecoratorContext): void;
  /** The legacy form. */
  (prototype: object, key: string): void;
}

/**
 * Marks a field as a role: a parameter of the action that the planner fills in.
 *
 * @example
 * ```ts
 * class Count extends UrAction {
 *   @role({ domain: range(1, 5) }) to!: number;
 * }
 * ```
 */
export function role(options: RoleOptions = {}, ...unexpected: never[]): RoleDecorator {
  if (unexpected.length > 0) throw new EveError("invalid-definition", "Write @role() with its parentheses.");
  return (target: object | undefined, key: string | DecoratorContext): void => {
    // A legacy decorator is given the prototype and the name, and a standard one a context.
    const isLegacy = typeof key !== "object";
    const name = isLegacy ? key : key.name;
    const isField = isLegacy ? typeof target === "object" : key.kind === "field" && !key.static && !key.private;
    if (!isField || typeof name !== "string") {
      throw new EveError("invalid-definition", `@role() marks a public instance field, and ${String(name)} is none.`);
    }
    const holder = isLegacy ? target!.constructor : key.metadata;
    Reflect.defineMetadata(ROLES, [...decoratedRoles(holder), toRole(name, options)], holder);
  };
}

function decoratedRoles(holder: object): readonly Role[] {
  return (Reflect.getOwnMetadata(ROLES, holder) as Role[] | undefined) ?? [];
}

function toRole(name: unknown, options: RoleOptions): Role {
  const checked = expectName(name, "A role's name");
  if (checked === "__proto__") throw new EveError("invalid-definition", `A role cannot be named "__proto__".`);
  if (Array.isArray(options) || (isPlainObject(options) && "kind" in options)) {
    const forms = `@role({ domain }), or { ${printable(checked)}: { domain } } among other roles`;
    throw new EveError("invalid-argument", `The role ${quote(checked)} is given a bare domain. Write ${forms}.`);
  }
  expectOptions(options, ["domain"], "role");
  const { domain } = options;
  return { name: checked, domain: domain === undefined ? domain : toDomain(domain, `The domain of ${quote(checked)}`) };
}

export function toRoles(declarations: RoleDeclarations): Role[] {
  if (Array.isArray(declarations)) return Array.from(declarations, (name) => toRole(name, {}));
  if (isPlainObject(declarations)) return Object.entries(declarations).map(([name, options]) => toRole(name, options));
  const problem = `Roles are a list of names or an object such as { to: { domain } }, not ${describeValue(declarations)}.`;
  throw new EveError("invalid-argument", problem);
}

/** A role that is declared again keeps its place, and its domain unless it is given a new one. */
export function mergeRoles(roles: readonly Role[]): Role[] {
  const merged = new Map<string, Role>();
  for (const { name, domain } of roles) merged.set(name, { name, domain: domain ?? merged.get(name)?.domain });
  return [...merged.values()];
}

/** The roles of one class without its ancestors: from `static roles`, legacy decorators and standard ones. */
function rolesDeclaredBy(type: object): Role[] {
  const ownStatic = (key: string | symbol): unknown => (Object.hasOwn(type, key) ? Reflect.get(type, key) : undefined);
  const listed = ownStatic("roles") as RoleDeclarations | undefined;
  const metadata = ownStatic(Symbol.metadata) as object | undefined;
  return [...toRoles(listed ?? []), ...decoratedRoles(type), ...(metadata ? decoratedRoles(metadata) : [])];
}

const classRoles = new WeakMap<object, readonly Role[]>();

/** The roles that are fields of a class, those of its ancestors first. */
export function rolesOfClass(type: { readonly name: string; readonly prototype: object }): readonly Role[] {
  let roles = classRoles.get(type);
  if (roles) return roles;
  const declared: Role[] = [];
  for (let owner: unknown = type; typeof owner === "function"; owner = Object.getPrototypeOf(owner)) {
    declared.unshift(...rolesDeclaredBy(owner));
  }
  roles = mergeRoles(declared);
  const clash = roles.find(({ name }) => name in type.prototype);
  if (clash) {
    const problem = `The role ${quote(clash.name)} of ${quote(type.name)} would hide the member of that name.`;
    throw new EveError("invalid-definition", `${problem} Rename the role.`);
  }
  classRoles.set(type, roles);
  return roles;
}
