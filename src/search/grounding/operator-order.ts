import { groupBy, tabulate } from "../../support/counting-sort.js";
import { Pace, type Work } from "../../support/work.js";
import { formatTerm } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";
import type { Exploration } from "./exploration.js";

/**
 * The operators for which `isKept` is 1, sorted by action and then by the values of their roles. The order in which
 * they were found depends on earlier requests, and the plan must not.
 *
 * It is a radix sort: one stable pass for each role, from the last to the first, and then one for the action.
 */
export function* sortOperators({ atoms, instances, actions }: Exploration, isKept: Uint8Array): Work<Int32Array> {
  const ranks = yield* rankTerms(atoms.symbols.terms);
  const { starts, items: symbols } = instances.args.view();
  const flags = yield* tabulate(isKept.length, (operator) => isKept[operator]!);
  const byFlag = yield* groupBy(flags, 2);
  let order = byFlag.at(1);

  const mostRoles = actions.reduce((most, { values }) => Math.max(most, values.length), 0);
  for (let role = mostRoles - 1; role >= 0; role--) {
    const roleRanks = yield* tabulate(order.length, (index) => {
      const operator = order[index]!;
      const at = starts[operator]! + role;
      const hasRole = at < starts[operator + 1]!;
      return hasRole ? ranks[symbols[at]!]! : 0;
    });
    const byRole = yield* groupBy(roleRanks, ranks.length + 1, order);
    order = byRole.items;
  }

  const actionIndexes = yield* tabulate(order.length, (index) => instances.actionIndexes.data[order[index]!]!);
  const byAction = yield* groupBy(actionIndexes, actions.length, order);
  return byAction.items;
}

/** By symbol: the place of its term among all terms in order. It is a bottom-up merge sort, which can be paused. */
function* rankTerms(terms: readonly Term[]): Work<Int32Array> {
  const { length } = terms;
  const pace = new Pace(5000);
  let sorted = yield* tabulate(length, (symbol) => symbol);
  let merged: Int32Array = new Int32Array(length);

  for (let runLength = 1; runLength < length; runLength *= 2) {
    for (let start = 0; start < length; start += 2 * runLength) {
      const middle = Math.min(start + runLength, length);
      const end = Math.min(middle + runLength, length);
      let left = start;
      let right = middle;
      for (let at = start; at < end; at++) {
        const takesLeft = right === end || (left < middle && precedes(terms[sorted[left]!]!, terms[sorted[right]!]!));
        merged[at] = sorted[takesLeft ? left : right]!;
        if (takesLeft) left++;
        else right++;
        if (pace.due()) yield;
      }
    }
    const spare = sorted;
    sorted = merged;
    merged = spare;
  }

  // Each symbol occurs once, so grouping the places by symbol inverts the permutation.
  const placesBySymbol = yield* groupBy(sorted, length);
  return placesBySymbol.items;
}

function precedes(first: Term, second: Term): boolean {
  if (typeof first !== typeof second) return typeof first < typeof second;
  return typeof first === "object" ? formatTerm(first) < formatTerm(second) : first < second;
}
