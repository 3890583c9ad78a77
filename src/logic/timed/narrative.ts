import { updateOf } from "../../calculus/step-effects.js";
import { Situation } from "../../calculus/situation.js";
import { FactSet } from "../../model/fact-set.js";
import { callOf, type Instance } from "../../model/schema.js";
import { compound } from "../../terms/construct.js";
import type { Fact } from "../../terms/term.js";
import { signed } from "./vocabulary.js";

/** The ticks `from` to `to`, throughout which exactly these facts held. */
export interface Period {
  readonly from: number;
  readonly to: number;
  readonly facts: FactSet;
}

/**
 * What was observed and what was done. An observation at a tick is of the state that the steps of that tick begin in,
 * and wins over what earlier steps should have left. The past is certain, so it is replayed here and not abduced: this
 * does the work of the paper's bridging rules (Table 4).
 */
export class Narrative {
  /** The last tick with an observation or a step, and the last with a step. */
  latest = -1;
  latestStep = -1;
  readonly #observations: { readonly time: number; readonly fact: Fact; readonly positive: boolean }[] = [];
  readonly #steps: { readonly time: number; readonly step: Instance }[] = [];

  constructor(private readonly start: FactSet) {}

  observe(fact: Fact, positive: boolean, time: number): void {
    this.#observations.push({ time, fact, positive });
    this.latest = Math.max(this.latest, time);
  }

  record(step: Instance, time: number): void {
    this.#steps.push({ time, step });
    this.latest = Math.max(this.latest, time);
    this.latestStep = Math.max(this.latestStep, time);
  }

  /** The states so far, the last without an end, and the same as facts for the calculus. */
  replay(): { periods: Period[]; facts: Fact[] } {
    const ticks = new Map<number, { steps: Instance[]; seen: [Fact, boolean][] }>();
    const tick = (time: number) => ticks.get(time) ?? ticks.set(time, { steps: [], seen: [] }).get(time)!;
    tick(0);
    for (const { time, step } of this.#steps) tick(time + 1).steps.push(step);
    for (const { time, fact, positive } of this.#observations) tick(time).seen.push([fact, positive]);
    const facts = [
      ...this.#steps.map(({ time, step }) => compound("executed", [callOf(step), time])),
      ...this.#observations.map(({ time, fact, positive }) => compound("observed", [signed(fact, positive), time])),
    ];
    const state = new FactSet();
    const times = [...ticks.keys()].sort((a, b) => a - b);
    const periods = times.map((from, index) => {
      const { steps, seen } = ticks.get(from)!;
      const outcomes = steps.map((step) => updateOf(step, Situation.of(state)));
      const changes = [
        ...outcomes.flatMap(({ remove }) => remove.map((fact) => [fact, false] as const)),
        ...[...(from === 0 ? this.start : []), ...outcomes.flatMap(({ add }) => add)].map(
          (fact) => [fact, true] as const,
        ),
        ...seen,
      ];
      for (const [fact, positive] of new Map(changes.map((change) => [change[0].key, change])).values())
        if (state.set(fact, positive)) facts.push(compound("known", [signed(fact, positive), from - 1]));
      return { from, to: (times[index + 1] ?? Infinity) - 1, facts: state.snapshot() };
    });
    return { periods, facts };
  }
}
