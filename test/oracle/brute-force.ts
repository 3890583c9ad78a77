/* The independent truth: states are sets of strings, and every question is answered by trying everything. */

/** A type's members. `item` includes its subtype `tool`. */
export const TYPES = { item: ["a", "b", "c"], tool: ["b", "c"] };

const fill = (terms, env) => terms.map((term) => env[term] ?? term);

function holds([kind, ...rest], env, facts) {
  const part = (formula, inner = env) => holds(formula, inner, facts);
  if (kind === "fact" || kind === "derived") return facts.has(fill(rest, env).join(" "));
  if (kind === "=") return new Set(fill(rest, env)).size === 1;
  if (kind === "not") return !part(rest[0]);
  if (kind === "imply") return !part(rest[0]) || part(rest[1]);
  if (kind === "and" || kind === "or") return rest[kind === "and" ? "every" : "some"]((formula) => part(formula));
  return TYPES[rest[1]][kind === "forall" ? "every" : "some"]((value) => part(rest[2], { ...env, [rest[0]]: value }));
}

/** The state with its derived facts. */
export function closure(task, state) {
  const facts = new Set(state);
  for (const { name, parameters, body } of task.rules) {
    for (let size = -1; size < facts.size;) {
      size = facts.size;
      for (const args of parameters.length > 0 ? TYPES.item.map((value) => [value]) : [[]])
        if (holds(body, { "?x": args[0] }, facts)) facts.add([name, ...args].join(" "));
    }
  }
  return facts;
}

export function goalsHold(task, state, values = TYPES.item) {
  const facts = closure(task, state);
  return values.some((value) => task.goals.every((goal) => holds(goal, { "?g": value }, facts)));
}

/** Every ground action, by its label such as `act1 a b`. */
export function groundActions(task) {
  const all = new Map();
  for (const action of task.actions) {
    const extend = (tuples, { type }) => tuples.flatMap((tuple) => TYPES[type].map((value) => [...tuple, value]));
    for (const args of action.parameters.reduce(extend, [[]])) {
      const env = Object.fromEntries(action.parameters.map(({ name }, index) => [name, args[index]]));
      if (!action.distinct || args[0] !== args[1]) all.set([action.name, ...args].join(" "), { action, env, args });
    }
  }
  return all;
}

/** The next state, or `undefined` if the action's preconditions are false. With `wreck`, it then does its removals. */
export function apply(task, { action, env }, state, wreck = false) {
  const facts = closure(task, state);
  const runs = action.preconditions.every((formula) => holds(formula, env, facts));
  if (!runs && !wreck) return undefined;
  const [added, removed] = [[], []];
  const collect = ([kind, ...rest], inner) => {
    if (kind === "fact") added.push(fill(rest, inner).join(" "));
    else if (kind === "not") removed.push(fill(rest[0].slice(1), inner).join(" "));
    else if (kind === "forall") for (const value of TYPES[rest[1]]) collect(rest[2], { ...inner, [rest[0]]: value });
    else if (holds(rest[0], inner, facts)) collect(rest[1], inner);
  };
  for (const effect of action.effects) collect(effect, env);
  const kept = state.filter((fact) => !removed.includes(fact) || added.includes(fact));
  return [...new Set([...kept, ...(runs ? added : [])])].sort();
}

/** Whether a sequence of `{ label, optional }` reaches the goals, with failing optional steps skipped. */
export function works(task, steps, actions = groundActions(task)) {
  let state = task.start;
  for (const { label, optional } of steps) {
    state = apply(task, actions.get(label), state) ?? (optional ? state : undefined);
    if (!state) return false;
  }
  return goalsHold(task, state);
}

/** The shortest valid sequences as text, `[]` if there is none, or `undefined` if there are too many states to tell. */
export function shortestSequences(task, mostStates = 400) {
  const actions = [...groundActions(task)];
  const seen = new Set([task.start.toSorted().join()]);
  for (let layer = [{ state: task.start, paths: [[]] }]; layer.length > 0;) {
    const winners = layer.filter(({ state }) => goalsHold(task, state));
    if (winners.length > 0) return winners.flatMap(({ paths }) => paths.map((path) => path.join(", "))).sort();
    const next = new Map();
    for (const { state, paths } of layer) {
      for (const [label, action] of actions) {
        const after = apply(task, action, state);
        if (!after || seen.has(after.join())) continue;
        if (!next.has(after.join())) next.set(after.join(), { state: after, paths: [] });
        if (next.get(after.join()).paths.push(...paths.map((path) => [...path, label])) > 500) return undefined;
      }
    }
    for (const key of next.keys()) seen.add(key);
    if (seen.size > mostStates) return undefined;
    layer = [...next.values()];
  }
  return [];
}

/**
 * The least cost of a plan that contains the given steps in an order that `before` allows, not counting those.
 * It is `Infinity` if there is none, and `undefined` if there are too many states to tell.
 */
export function leastCost(task, { given = [], before = [], maySkip = false, unit = false } = {}, mostStates = 600) {
  const actions = groundActions(task);
  const closed = new Set();
  for (const open = [{ state: task.start.toSorted(), done: [], cost: 0 }]; open.length > 0;) {
    const { state, done, cost } = open.sort((a, b) => b.cost - a.cost).pop();
    const key = `${state} ${done.toSorted()}`;
    if (closed.has(key)) continue;
    if (closed.add(key).size > mostStates) return undefined;
    if (done.length === given.length && goalsHold(task, state)) return cost;
    for (const ground of actions.values()) {
      const after = apply(task, ground, state);
      if (after && !closed.has(`${after} ${done.toSorted()}`))
        open.push({ state: after, done, cost: cost + (unit ? 1 : ground.action.cost) });
    }
    given.forEach((label, step) => {
      if (done.includes(step) || before.some(([first, second]) => second === step && !done.includes(first))) return;
      const after = apply(task, actions.get(label), state) ?? (maySkip ? state : undefined);
      if (after) open.push({ state: after, done: [...done, step], cost });
    });
  }
  return Infinity;
}

/** Every order that a stored plan allows, as lists of `{ id, label, optional }`. */
export function linearisations({ steps, before }) {
  const extend = (done) => {
    if (done.length === steps.length) return [done];
    const isDone = (id) => done.some((step) => step.id === id);
    const ready = steps.filter(({ id }) => !isDone(id) && before.every(([a, b]) => b !== id || isDone(a)));
    return ready.flatMap(({ id, type, roles, optional }) =>
      extend([...done, { id, label: [type, ...Object.values(roles)].join(" "), optional }]),
    );
  };
  return extend([]);
}

export const sequenceText = (steps) => steps.map(({ label }) => label).join(", ");
