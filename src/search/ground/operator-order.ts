import { formatTerm } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";
import type { Work } from "../../terms/work.js";
import { Lists } from "../../state/graph.js";
import type { Exploration } from "./exploration.js";

function compareTerms(first: Term, second: Term): number {
  if (typeof first !== typeof second) return typeof first < typeof second ? -1 : 1;
  const [a, b] = typeof first === "object" ? [formatTerm(first), formatTerm(second)] : [first, second];
  return a < b ? -1 : 1;
}

/**
 * The flagged operators by action and then by their roles' values. The order in which they were found depends on
 * earlier requests, and the plan must not. It is a radix sort, one role at a time.
 */
export function* sortOperators({ atoms, instances, sources }: Exploration, flags: Uint8Array): Work<Int32Array> {
  const { terms } = atoms.symbols;
  const ranks = new Int32Array(terms.length);
  [...terms.keys()]
    .sort((a, b) => compareTerms(terms[a]!, terms[b]!))
    .forEach((symbol, rank) => (ranks[symbol] = rank));
  let count = 0;
  for (let operator = 0; operator < flags.length; operator++) count += flags[operator]!;
  let order: Int32Array = new Int32Array(count);
  for (let operator = 0, at = 0; operator < flags.length; operator++) if (flags[operator] === 1) order[at++] = operator;
  const keys = new Int32Array(count);
  const { starts, items } = instances.args.view();
  const mostRoles = sources.reduce((most, { values }) => Math.max(most, values.length), 0);
  for (let role = mostRoles - 1; role >= 0; role--) {
    for (let at = 0; at < count; at++) {
      const place = starts[order[at]!]! + role;
      keys[at] = place < starts[order[at]! + 1]! ? ranks[items[place]!]! : 0;
    }
    order = Lists.group(terms.length + 1, keys, order).items;
    yield;
  }
  for (let at = 0; at < count; at++) keys[at] = instances.sources.data[order[at]!]!;
  return Lists.group(sources.length, keys, order).items;
}
