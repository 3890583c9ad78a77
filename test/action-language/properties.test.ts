import { ActionDomain } from "eve-planner/action-language";
import { describe, expect, it } from "vitest";
import { SatSolver } from "../../src/action-language/sat-solver.js";
import { Meter } from "../../src/search/meter.js";
import { finish } from "../../src/support/work.js";
import { seeds } from "../oracle/build.js";
import { randomSource } from "../oracle/random-task.js";

/* The definitions of sections 2 and 3, word for word. A state is a list of fluents, and an action a list of units. */

const FLUENTS = ["f", "g", "h"];
const subsets = (items) => items.reduce((all, item) => [...all, ...all.map((subset) => [...subset, item])], [[]]);
const within = (smaller, larger) => smaller.every((item) => larger.includes(item));
const opposite = (literal) => (literal[0] === "-" ? literal.slice(1) : `-${literal}`);
const holds = (literal, state) => (literal[0] === "-" ? !state.includes(literal.slice(1)) : state.includes(literal));

function causesBy(effects, action, literal, by, state) {
  const applies = (it) =>
    String(it.action) === String(by) && it.literal === literal && it.conditions.every((c) => holds(c, state));
  const larger = subsets(action).filter((other) => within(by, other) && other.length > by.length);
  return effects.some(applies) && !larger.some((other) => causesBy(effects, action, opposite(literal), other, state));
}

function nextStates(effects, dialect, action, state) {
  const causes = (literal) => subsets(action).some((by) => causesBy(effects, action, literal, by, state));
  const disputed = FLUENTS.filter((fluent) => causes(fluent) && causes(`-${fluent}`));
  const sure = FLUENTS.filter((fluent) => (state.includes(fluent) || causes(fluent)) && !causes(`-${fluent}`));
  return dialect === "ac" && disputed.length > 0
    ? [undefined]
    : subsets(disputed).map((won) => [...sure, ...won].sort());
}

const keyOf = (sequence) => sequence.map((action) => `{${action}}`).join("; ");
const isTrue = ({ literal, sequence }, model) =>
  model[keyOf(sequence)] !== undefined && holds(literal, model[keyOf(sequence)]);

/** A model maps each prefix of the sequences to its state. */
function modelsOf({ effects, observations }, dialect, others = []) {
  let models = subsets(FLUENTS).map((start) => ({ "": start }));
  for (const { sequence } of [...observations, ...others]) {
    sequence.forEach((action, index) => {
      const [from, to] = [keyOf(sequence.slice(0, index)), keyOf(sequence.slice(0, index + 1))];
      const extend = (model) =>
        (model[from] ? nextStates(effects, dialect, action, model[from]) : [undefined]).map((state) => ({
          ...model,
          [to]: state,
        }));
      models = models.flatMap((model) => (to in model ? [model] : extend(model)));
    });
  }
  return models.filter((model) => observations.every((observation) => isTrue(observation, model)));
}

function randomDomain(seed) {
  const { pick, several, chance } = randomSource(seed);
  const literal = () => (chance(0.5) ? "-" : "") + pick(FLUENTS);
  const action = () => pick([...subsets(["a", "b", "c"]).slice(1), ["a"], ["b"], ["c"]]);
  const usual = several(2, 2, () => pick([["a", "b"], ["a", "b", "c"], action()]));
  const claim = () => ({ literal: literal(), sequence: several(0, 2, () => pick(usual)) });
  const effects = several(3, 9, () => ({ action: action(), literal: literal(), conditions: several(0, 1, literal) }));
  // These change nothing that the others do, and make every name known.
  effects.push(
    ...FLUENTS.map((fluent) => ({ action: ["a", "b", "c"], literal: fluent, conditions: [fluent, `-${fluent}`] })),
  );
  return { effects, observations: several(0, 3, claim), query: claim() };
}

const claimText = ({ literal, sequence }) =>
  sequence.length > 0 ? `${literal} after ${keyOf(sequence)}.` : `initially ${literal}.`;
const effectText = ({ action, literal, conditions }) =>
  `{${action}} causes ${literal}${conditions.length > 0 ? ` if ${conditions}` : ""}.`;
const names = (facts) => facts?.map(({ name }) => name).sort();
const startsOf = (models) => [...new Set(models.map((model) => String(model[""])))].sort();

describe.each(["ac", "ac+"])("random domains in %s", (dialect) => {
  it("have the models and the consequences that enumeration finds, and so has their logic program", async () => {
    const verdicts = new Set();
    for (const seed of seeds(60)) {
      const data = randomDomain(seed);
      const text = [...data.effects.map(effectText), ...data.observations.map(claimText)].join("\n");
      const [domain, query] = [new ActionDomain({ dialect }).read(text), claimText(data.query)];
      const context = `${text}\n?- ${query}`;
      const sequences = data.observations.flatMap(({ sequence }) =>
        sequence.map((_, index) => sequence.slice(0, index + 1)),
      );
      const tableOf = (model, all) => Object.fromEntries([[], ...all].map((it) => [keyOf(it), names(model.after(it))]));

      const [expected, found] = [modelsOf(data, dialect), []];
      for await (const model of domain.models()) found.push(tableOf(model, sequences));
      expect(found, context).toEqual(expect.arrayContaining(expected));
      expect(found, context).toHaveLength(expected.length);

      const extended = modelsOf(data, dialect, [data.query]);
      const against = extended.filter((model) => !isTrue(data.query, model));
      const { counterModel, defined, ...verdict } = await domain.entails(query);
      expect(verdict, context).toEqual({ entailed: against.length === 0, consistent: expected.length > 0 });
      const asked = data.query.sequence.map((_, index) => data.query.sequence.slice(0, index + 1));
      if (counterModel) expect(against, context).toContainEqual(tableOf(counterModel, [...sequences, ...asked]));
      expect(defined, context).toBe(counterModel && counterModel.after(data.query.sequence) !== undefined);
      verdicts.add(JSON.stringify(verdict));

      const isCertain = (literal) =>
        expected.length > 0 && extended.every((model) => isTrue({ ...data.query, literal }, model));
      const certain = (await domain.infer(data.query.sequence)).certain.map((it) => it.name ?? `-${it.operand.name}`);
      expect(certain.sort(), context).toEqual([...FLUENTS, ...FLUENTS.map(opposite)].filter(isCertain).sort());

      for (const [predicate, models] of [
        ["model", expected],
        ["counter_model", against],
      ]) {
        const { answers, ending } = await domain
          .toLogicProgram(query)
          .abduce(`${predicate}(Start)`, { timeLimit: 20_000 });
        const starts = answers.map(({ bindings }) =>
          String(names(bindings.Start.flatMap((it) => (it.name === "pos" ? it.args : [])))),
        );
        expect([ending.status, starts.sort()], context).toEqual(["exhausted", startsOf(models)]);
      }
    }
    expect(verdicts.size).toBe(3);
  });
});

describe("the propositional solver", () => {
  it("agrees with brute force on random formulas, under changing assumptions", () => {
    for (const seed of seeds(100)) {
      const { below, several } = randomSource(seed);
      const bitsOf = (count) =>
        [...new Set(several(count, count, () => below(12)))].map((variable) => 2 * variable + below(2));
      const [solver, clauses] = [new SatSolver(new Meter()), several(35, 55, () => bitsOf(3))];
      several(12, 12, () => solver.newVariable());
      clauses.forEach((clause) => solver.addClause(clause));
      for (const assumed of several(4, 4, () => bitsOf(below(3)))) {
        const meets = (isTrue) => assumed.every(isTrue) && clauses.every((clause) => clause.some(isTrue));
        const solvable = [...Array(4096).keys()].some((values) =>
          meets((bit) => ((values >> (bit >> 1)) & 1) !== (bit & 1)),
        );
        expect(finish(solver.solve(assumed)), `seed ${seed}`).toBe(solvable);
        if (solvable) expect(meets((bit) => solver.isTrue(bit))).toBe(true);
      }
    }
  });

  it("refutes nine pigeons in eight holes, which takes restarts and forgetting", () => {
    const solver = new SatSolver(new Meter());
    const pigeons = Array.from({ length: 9 }, () => Array.from({ length: 8 }, () => solver.newVariable()));
    pigeons.forEach((holes, index) => {
      solver.addClause(holes);
      for (const other of pigeons.slice(0, index))
        holes.forEach((bit, hole) => solver.addClause([bit ^ 1, other[hole] ^ 1]));
    });
    expect(finish(solver.solve())).toBe(false);
  });
});
