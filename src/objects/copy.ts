import { isNode } from "../terms/node.js";
import { isPlainObject } from "../support/plain-object.js";
import { isVariable } from "../terms/term.js";

/** Whether an object is all in its fields. Emitters, built-in objects and classes with private members are not. */
function isOrdinaryInstance(value: object): boolean {
  if (Object.prototype.toString.call(value) !== "[object Object]" || "emit" in value) return false;
  for (let type: unknown = value.constructor; typeof type === "function"; type = Object.getPrototypeOf(type))
    if (/\.#|__private|__classPrivate/.test(Function.prototype.toString.call(type))) return false;
  return true;
}

/** An object of the same kind, to be filled, or `undefined` if this one is shared and not copied. */
function shellOf(value: object, instances: boolean): object | undefined {
  if (isNode(value) || isVariable(value)) return undefined;
  if (Array.isArray(value)) return [];
  if (value.constructor === Map) return new Map();
  if (value.constructor === Set) return new Set();
  if (value instanceof Date) return new Date(value);
  if (ArrayBuffer.isView(value) && "length" in value)
    return (value.constructor as Uint8ArrayConstructor).from(value as Uint8Array);
  const copyable = isPlainObject(value) || (instances && isOrdinaryInstance(value));
  return copyable ? (Object.create(Object.getPrototypeOf(value) as object | null) as object) : undefined;
}

/**
 * Copies plain data to any depth, keeping its cycles. With `instances`, objects of the user's own classes count as
 * data. Everything else is shared: terms are immutable, and a connection or an emitter cannot be duplicated.
 */
export function copyData<Data>(data: Data, instances: boolean): Data {
  return copyAll(data, instances, new Map());
}

/** Gives `target` copies of the fields of `source`. Whatever points back to the one will point to the other. */
export function copyFields<Target extends object>(source: object, target: Target): Target {
  copyAll(source, true, new Map([[source, target]]));
  return target;
}

function copyAll<Data>(data: Data, instances: boolean, copies: Map<object, object>): Data {
  const copy = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    const shell = copies.get(value) ?? shellOf(value, instances);
    if (shell) copies.set(value, shell);
    return shell ?? value;
  };
  const result = copy(data);
  for (const [original, shell] of copies) {
    if (original instanceof Map)
      original.forEach((value, key) => (shell as typeof original).set(copy(key), copy(value)));
    else if (original instanceof Set) original.forEach((value) => (shell as typeof original).add(copy(value)));
    else if (Array.isArray(original)) for (const value of original) (shell as unknown[]).push(copy(value));
    else if (!ArrayBuffer.isView(original))
      for (const [key, value] of Object.entries(original)) assignField(shell, key, copy(value));
  }
  return result as Data;
}

/** Sets a field, unless it is a method such as `helper = () => this.block`, of which the target has its own. */
export function assignField(target: object, key: string, value: unknown): void {
  const own: unknown = typeof value === "function" && Object.hasOwn(target, key) && Reflect.get(target, key);
  const isSameMethod = typeof own === "function" && String(own) === String(value) && /\bthis\b/.test(String(own));
  if (!isSameMethod) setField(target, key, value);
}

/** Removes the data that a state does not have. Functions stay, because no stored state has any. */
export function dropOtherFields(target: object, state: object, keys = Object.keys(target)): void {
  for (const key of keys)
    if (!Object.hasOwn(state, key) && typeof Reflect.get(target, key) !== "function")
      Reflect.deleteProperty(target, key);
}

/** Sets an own field whatever its name is, without running a setter. */
function setField(target: object, key: string, value: unknown): void {
  Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}
