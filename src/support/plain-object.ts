/** Whether a value is an object literal, from any realm, or an object without a prototype. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === null) return true;
  // Each realm has its own `Object.prototype`, which is known by having no prototype itself.
  return Object.getPrototypeOf(prototype) === null && !Array.isArray(value);
}

/** An object with the same keys, and each value transformed. Even `__proto__` stays an ordinary key. */
export function mapValues<Value, Result>(
  record: Readonly<Record<string, Value>>,
  transform: (value: Value) => Result,
): Record<string, Result> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, transform(value)]));
}
