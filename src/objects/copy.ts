import { isPlainObject } from "../support/plain-object.js";
import { isNode } from "../terms/node.js";
import { isVariable } from "../terms/term.js";
import { hasPrivateMembers, readsThis } from "./class-syntax.js";

/*
 * Deep copies of users' data, with its cycles. Terms are immutable, and a connection or an emitter cannot be
 * duplicated, so those are shared.
 */

/** Says whether an object is data that is copied field by field. */
type CopyTest = (value: object) => boolean;

/** Copies lists, maps, sets, dates and plain objects to any depth. Instances of the user's own classes are shared. */
export function copyPlainData<Data>(data: Data): Data {
  return copyAll(data, isPlainObject, new Map());
}

/**
 * Gives `target` copies of the fields of `source`, instances of the user's own classes included. Whatever points back
 * to the one will point to the other.
 */
export function copyFields<Target extends object>(source: object, target: Target): Target {
  const isData = (value: object) => isPlainObject(value) || isOrdinaryInstance(value);
  copyAll(source, isData, new Map([[source, target]]));
  return target;
}

/** Whether an object is all in its fields. Emitters, built-in objects and classes with private members are not. */
function isOrdinaryInstance(value: object): boolean {
  if (Object.prototype.toString.call(value) !== "[object Object]" || "emit" in value) return false;
  for (let type: unknown = value.constructor; typeof type === "function"; type = Object.getPrototypeOf(type)) {
    if (hasPrivateMembers(type)) return false;
  }
  return true;
}

/** An object of the same kind, whose contents are still to be copied. It is `undefined` if this one is shared. */
function blankCopyOf(value: object, isData: CopyTest): object | undefined {
  if (isNode(value) || isVariable(value)) return undefined;
  if (Array.isArray(value)) return [];
  if (value.constructor === Map) return new Map();
  if (value.constructor === Set) return new Set();
  if (value instanceof Date) return new Date(value);
  const isTypedArray = ArrayBuffer.isView(value) && "length" in value;
  if (isTypedArray) return (value.constructor as Uint8ArrayConstructor).from(value as Uint8Array);
  if (!isData(value)) return undefined;
  return Object.create(Object.getPrototypeOf(value) as object | null) as object;
}

/** `copies` has the copy of each object met so far. It is also the queue of those to fill, so nothing recurses. */
function copyAll<Data>(data: Data, isData: CopyTest, copies: Map<object, object>): Data {
  function copyOf(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    const copy = copies.get(value) ?? blankCopyOf(value, isData);
    if (!copy) return value;
    copies.set(value, copy);
    return copy;
  }

  const result = copyOf(data);
  for (const [original, copy] of copies) fill(copy, original, copyOf);
  return result as Data;
}

function fill(copy: object, original: object, copyOf: (value: unknown) => unknown): void {
  if (original instanceof Map) {
    for (const [key, value] of original) (copy as typeof original).set(copyOf(key), copyOf(value));
  } else if (original instanceof Set) {
    for (const value of original) (copy as typeof original).add(copyOf(value));
  } else if (Array.isArray(original)) {
    for (const value of original) (copy as unknown[]).push(copyOf(value));
  } else if (!ArrayBuffer.isView(original)) {
    for (const [key, value] of Object.entries(original)) assignField(copy, key, copyOf(value));
  }
}

/** Sets an own field whatever its name is, without running a setter. */
export function assignField(target: object, key: string, value: unknown): void {
  if (hasOwnVersionOf(target, key, value)) return;
  Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

/** A method such as `helper = () => this.block` is tied to one object, so a target that has the same keeps its own. */
function hasOwnVersionOf(target: object, key: string, value: unknown): boolean {
  if (typeof value !== "function" || !Object.hasOwn(target, key)) return false;
  const existing: unknown = Reflect.get(target, key);
  if (typeof existing !== "function") return false;
  return existing === value || (String(existing) === String(value) && readsThis(existing));
}

/** Removes the data that a state does not have. Functions stay, because no stored state has any. */
export function dropOtherFields(target: object, state: object, keys = Object.keys(target)): void {
  for (const key of keys) {
    if (Object.hasOwn(state, key) || typeof Reflect.get(target, key) === "function") continue;
    Reflect.deleteProperty(target, key);
  }
}
