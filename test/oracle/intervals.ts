import { apply, goalsHold, groundActions } from "./brute-force.js";

/* Brute force for steps that take time: each is a start event and an end event, in every interleaving. */

/** Gives about half of the actions one or two during-literals. */
export function withDuring(task) {
  const { several, pick, chance } = task.random;
  const usable = (action) => (node) =>
    node[0] === "fact" &&
    node.slice(2).every((it) => it[0] !== "?" || action.parameters.some(({ name }) => name === it));
  const parts = task.actions.flatMap((it) => [...it.preconditions, ...it.effects]);
  const actions = task.actions.map((action) => {
    const facts = parts.map((node) => (node[0] === "not" ? node[1] : node)).filter(usable(action));
    const fact = facts.length > 0 && chance(0.6) ? several(1, 2, () => pick(facts)) : [];
    const oneOfEachName = [...new Map(fact.map((it) => [it[1], it])).values()];
    return { ...action, during: oneOfEachName.map((it) => (chance(0.7) ? ["not", it] : it)) };
  });
  return { ...task, actions };
}

const heldBy = ({ action, env }) =>
  action.during.map((node) => {
    const [, ...words] = node[0] === "not" ? node[1] : node;
    return [words.map((word) => env[word] ?? word).join(" "), node[0] !== "not"];
  });

const subsets = (items) => items.reduce((all, item) => [...all, ...all.map((it) => [...it, item])], [[]]);

/** What is wrong with some interleaving of a stored plan, or `undefined`. */
export function brokenInterleaving(task, { steps, before }) {
  const actions = groundActions(task);
  const ground = new Map(
    steps.map(({ id, type, roles }) => [id, actions.get([type, ...Object.values(roles)].join(" "))]),
  );
  const seen = new Set();
  const visit = (state, running, ended) => {
    const key = JSON.stringify([state, running.toSorted(), ended.toSorted()]);
    if (seen.has(key)) return undefined;
    seen.add(key);
    if (ended.length === steps.length) return goalsHold(task, state) ? undefined : `the goals fail after ${ended}`;
    for (const id of running) {
      const others = running.filter((other) => other !== id).flatMap((other) => heldBy(ground.get(other)));
      const own = heldBy(ground.get(id));
      if (own.some(([fact, value]) => others.some(([theirs, it]) => theirs === fact && it !== value)))
        return `${id} and another hold opposites`;
      const after = apply(task, ground.get(id), state);
      // Any of the others' during-literals may be so.
      for (const held of subsets(others)) {
        const isHeld = (fact) => held.some(([it]) => it === fact);
        const disturbed = [...state.filter((fact) => !isHeld(fact)), ...held.filter(([, it]) => it).map(([it]) => it)];
        const result = apply(task, ground.get(id), disturbed);
        if (!after || !result) return `${id} fails beside ${running} after ${ended}`;
        if (String(result.filter((it) => !isHeld(it))) !== String(after.filter((it) => !isHeld(it))))
          return `${id} has other effects beside ${running}`;
      }
      if (others.some(([fact]) => state.includes(fact) !== after.includes(fact)))
        return `${id} changes what another will restore`;
      const problem = visit(
        after,
        running.filter((other) => other !== id),
        [...ended, id],
      );
      if (problem) return problem;
    }
    for (const { id } of steps) {
      if (running.includes(id) || ended.includes(id) || before.some(([a, b]) => b === id && !ended.includes(a)))
        continue;
      const problem = visit(state, [...running, id], ended);
      if (problem) return problem;
    }
    return undefined;
  };
  return visit(task.start.toSorted(), [], []);
}
