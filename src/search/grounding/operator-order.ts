import { formatTerm } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";
import { Pace, type Work } from "../../support/work.js";
import type { Exploration } from "./exploration.js";
import { groupBy, tabulate } from "../../support/counting-sort.js";

function precedes(first: Term, second: Term): boolean {
  if (typeof first !== typeof second) return typeof first < typeof second;
  return typeof first === "object" ? formatTerm(first) < formatTerm(second) : first < second;
}

/**
 * The flagged operators by action and then by their roles' values. The order in which they were found depends on
 * earlier requests, and the plan must not. It is a radix sort, one role at a time.
 */
export function* sortOperators({ atoms, instances, sources }: Exploration, flags: Uint8Array): Work<Int32Array> {
  const { starts, items } = instances.args.view();
  const ranks = yield* rankTerms(atoms.symbols.terms);
  let order = (yield* groupBy(yield* tabulate(flags.length, (operator) => flags[operator]!), 2)).at(1);
  const mostRoles = sources.reduce((most, { values }) => Math.max(most, values.length), 0);
  for (let role = mostRoles - 1; role >= 0; role--) {
    const keys = yield* tabulate(order.length, (at) => {
      const place = starts[order[at]!]! + role;
      return place < starts[order[at]! + 1]! ? ranks[items[place]!]! : 0;
    });
    order = (yield* groupBy(keys, ranks.length + 1, order)).items;
  }
  const keys = yield* tabulate(order.length, (at) => instances.actionIndexes.data[order[at]!]!);
  return (yield* groupBy(keys, sources.length, order)).items;
}

/** Each term's place among them all, by a merge sort that can be paused. */
function* rankTerms(terms: readonly Term[]): Work<Int32Array> {
  const { length } = terms;
  const pace = new Pace(5000);
  let [sorted, merged] = [yield* tabulate(length, (index) => index), new Int32Array(length) as Int32Array];
  for (let run = 1; run < length; run *= 2, [sorted, merged] = [merged, sorted]) {
    for (let at = 0; at < length;) {
      const [middle, end] = [Math.min(at + run, length), Math.min(at + 2 * run, length)];
      for (let left = at, right = middle; at < end; at++) {
        const fromLeft = right === end || (left < middle && precedes(terms[sorted[left]!]!, terms[sorted[right]!]!));
        merged[at] = sorted[fromLeft ? left++ : right++]!;
        if (pace.due()) yield;
      }
    }
  }
  return (yield* groupBy(sorted, length)).items;
}
