import type { Meter } from "../../search/meter.js";
import { formatTerm } from "../../terms/format.js";
import { Derivation, type Findings } from "./derivation.js";
import type { Explanation } from "./extraction.js";
import type { Query } from "./query.js";

/** Yields each answer, and `undefined` wherever it may be paused. */
export type Answers = Generator<Explanation | undefined, void, undefined>;

/** The depth-first walk takes this many steps alone, so a small program gives its answers in the order of its clauses. */
const HEAD_START = 20_000;
const SHARE = 1 / 16;
/** So many open choices suggest an endless descent, and are worth a share of one to one. */
const SUSPICIOUS_CHOICES = 50_000;

/**
 * Finds every answer sooner or later, each once. A depth-first walk is quickest, but can vanish down an endless branch.
 * Iterative deepening cannot, but repeats its work. So the second runs beside the first with a small share of the steps,
 * and the search ends when either has seen the whole tree.
 */
export function* search(query: Query, findings: Findings, meter: Meter): Answers {
  const deep = new Derivation(query, Infinity, findings, meter);
  const wide = { steps: 0 };
  const walks = [deep.run(), deepen(query, findings, meter, wide)] as const;
  const seen = new Set<string>();
  let [claimed, credit] = [0, 0];
  try {
    for (;;) {
      const [deepBefore, wideBefore] = [deep.steps, wide.steps];
      const { done, value } = walks[credit > 0 ? 1 : 0].next();
      if (done) return;
      const share =
        deep.steps < HEAD_START || deep.openChoices === 0 ? 0 : SHARE + deep.openChoices / SUSPICIOUS_CHOICES;
      // A pause in which no step was taken was spent on labelling, and counts too.
      credit += credit > 0 ? -Math.max(wide.steps - wideBefore, 20) : share * Math.max(deep.steps - deepBefore, 20);
      const key = value && keyOf(value);
      const isNew = key !== undefined && !seen.has(key);
      if (isNew) {
        meter.claim(2 * key.length + 64);
        claimed += 2 * key.length + 64;
        seen.add(key);
      }
      yield isNew ? value : undefined;
    }
  } finally {
    meter.release(claimed);
    for (const walk of walks) walk.return();
  }
}

/** The bound grows so that each round takes about twice the steps of the one before. */
function* deepen(query: Query, findings: Findings, meter: Meter, count: { steps: number }): Answers {
  for (let [bound, increase, last] = [1, 1, 0]; ; bound += increase) {
    const [derivation, before] = [new Derivation(query, bound, findings, meter), count.steps];
    for (const step of derivation.run()) {
      count.steps = before + derivation.steps;
      yield step;
    }
    count.steps = before + derivation.steps;
    if (!derivation.cutOff) return;
    increase = derivation.steps < 2 * last ? Math.min(2 * increase, bound) : Math.ceil(increase / 2);
    last = derivation.steps;
    yield;
  }
}

function keyOf({ abduced, bindings, constraints }: Explanation): string {
  return `${formatTerm(bindings)} ${abduced.map(String).sort().join()} ${constraints.map(String).sort().join()}`;
}
