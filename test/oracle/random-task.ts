import { TYPES, apply, closure, goalsHold, groundActions } from "./brute-force.js";

/* Small random tasks as plain data. Nothing here or in brute-force.ts uses the library. */

export function randomSource(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) >>> 0;
  const next = () => {
    state = (state + 0x6d2b79f5) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return {
    below,
    chance: (probability) => next() < probability,
    pick: (items) => items[below(items.length)],
    several: (least, most, make) => Array.from({ length: least + below(most - least + 1) }, (_, index) => make(index)),
  };
}

/**
 * A formula is `["fact" | "derived", name, ...args]`, `["=", x, y]`, `["not", f]`, `["and" | "or", ...fs]`,
 * `["imply", f, g]` or `["exists" | "forall", variable, type, f]`. An effect may also be `["when", f, effect]`.
 * Variables start with `?`.
 */
function randomDomain(seed, { roles = false, rich = false, costs = false }) {
  const random = randomSource(seed);
  const { chance, pick, several } = random;
  const arities = roles ? { p: 0, q: 0, r: 1, s: 1, t: 2 } : { p: 0, q: 0, r: 0, s: 0, t: 0, u: 0 };
  const term = (scope) => (scope.length > 0 && chance(0.85) ? pick(scope) : pick(TYPES.item));
  const fact = (scope) => {
    const name = pick(Object.keys(arities));
    return ["fact", name, ...several(arities[name], arities[name], () => term(scope))];
  };
  const literal = (scope, negative = 0.3) => (chance(negative) ? ["not", fact(scope)] : fact(scope));
  const rules = [];
  const call = (rule, scope) => ["derived", rule.name, ...rule.parameters.map(() => term(scope))];
  const quantify = (kind, scope, body) => {
    const variable = `?v${scope.length}`;
    return [kind, variable, pick(["item", "tool"]), body([...scope, variable, variable])];
  };
  const formula = (scope, depth = 2) => {
    if (!rich || depth === 0 || chance(0.45)) return literal(scope);
    const part = (inner = scope) => formula(inner, depth - 1);
    const kind = pick(["or", "or", "and", "imply", "not", "derived", ...(roles ? ["exists", "forall", "="] : [])]);
    if (kind === "derived") return rules.length > 0 ? call(pick(rules), scope) : literal(scope);
    if (kind === "=") return ["=", term(scope), term(scope)];
    if (kind === "exists" || kind === "forall") return quantify(kind, scope, part);
    return kind === "not" ? [kind, part()] : [kind, part(), part()];
  };
  // Each rule may negate the earlier ones, and use itself positively.
  for (const name of rich ? several(0, 2, (index) => `d${index}`) : []) {
    const rule = { name, parameters: roles && chance(0.7) ? ["?x"] : [] };
    const step = (scope) => ["and", literal(scope), call(rule, scope.slice(-1))];
    const recursion = roles ? quantify("exists", rule.parameters, step) : step([]);
    rule.body = ["or", formula(rule.parameters, 1), chance(0.6) ? recursion : formula(rule.parameters, 1)];
    rules.push(rule);
  }
  const effect = (scope) => {
    if (!rich || chance(0.55)) return literal(scope, 0.4);
    const conditional = (inner) => ["when", formula(inner, 1), literal(inner, 0.45)];
    if (!roles || chance(0.6)) return conditional(scope);
    return quantify("forall", scope, (inner) => (chance(0.7) ? conditional(inner) : literal(inner, 0.5)));
  };
  const actions = several(roles ? 3 : 4, roles ? 5 : 8, (index) => {
    const parameters = roles ? several(0, 2, (at) => ({ name: `?${"xy"[at]}`, type: pick(["item", "tool"]) })) : [];
    const scope = parameters.map(({ name }) => name);
    return {
      name: `act${index}`,
      parameters,
      distinct: scope.length === 2 && chance(0.3),
      preconditions: several(0, 2, () => formula(scope)),
      effects: several(1, 3, () => effect(scope)),
      cost: costs ? random.below(4) : 1,
    };
  });
  const start = [...new Set(several(1, roles ? 7 : 4, () => fact([]).slice(1).join(" ")))];
  const goals = several(1, 3, () => formula([]));
  if (roles && chance(0.25)) goals.push(["fact", pick(["r", "s"]), "?g"], literal(["?g"]));
  return { actions, rules, start, goals, random, formula };
}

/** Random goals are mostly trivial or hopeless, so three tasks in four ask for what a random walk has changed. */
export function randomTask(seed, features = {}) {
  const task = randomDomain(seed, features);
  const { pick, chance, several } = task.random;
  if (chance(0.25)) return task;
  const actions = [...groundActions(task).values()];
  const seen = [task.start.toSorted()];
  for (let tries = 0; tries < 25 && seen.length < 6; tries++) {
    const next = apply(task, pick(actions), seen.at(-1));
    if (next && !seen.some((state) => String(state) === String(next))) seen.push(next);
  }
  const [first, last] = [closure(task, seen[0]), closure(task, seen.at(-1))];
  const atom = (text) => [text[0] === "d" ? "derived" : "fact", ...text.split(" ")];
  const changed = [...new Set([...first, ...last])].filter((text) => first.has(text) !== last.has(text));
  const wanted = [...changed.filter(() => chance(0.8)).slice(0, 4), ...[...last].filter(() => chance(0.3))];
  const goals = wanted.map((text) => (last.has(text) ? atom(text) : ["not", atom(text)]));
  for (const extra of [task.goals, ...several(2, 2, () => [task.formula([])])])
    if (goalsHold({ ...task, goals: extra }, seen.at(-1))) goals.push(...extra);
  return { ...task, goals };
}
