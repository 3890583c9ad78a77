import { given, reasonsBetween, type Reason } from "./reasons.js";
import { endOf, type Place } from "./scope.js";

/** Two large plans can have a reason for every pair of their steps. */
const MOST_REASONS = 50;

export function directReasons({ scope, actions }: Place, later: Place): Reason[] {
  const reasons: Reason[] = [];
  for (const first of actions)
    for (const second of later.actions)
      if (reasons.push(...reasonsBetween(scope, first, second)) >= MOST_REASONS) return reasons;
  return reasons;
}

/** A way from one step to a later one that has as few orderings without a reason as it can, and then as few as it can. */
export function reasonsOnTheWay(from: Place, to: Place): Reason[] {
  const { scope } = from;
  const { timeline } = scope;
  const { ranking: precedence, plan } = timeline;
  type Way = { readonly cost: number; readonly last?: Reason; readonly earlier?: Way; readonly action: number };
  const ways = new Map<number, Way>([[endOf(from), { cost: 0, action: from.time }]]);
  for (let time = endOf(from); time < to.time; time++) {
    const way = ways.get(time);
    for (const node of way ? plan.graph.successors.at(precedence.nodes[time]!) : []) {
      const next = precedence.rank[node]!;
      if (next !== to.time && !timeline.before(next, to.time)) continue;
      let longer = way!;
      if (next === to.time || plan.isAction(node)) {
        const earlier = way!.last ? { ...from, actions: [way!.action] } : from;
        const [found] = directReasons(earlier, next === to.time ? to : { ...to, actions: [next] });
        const cost = way!.cost + (found ? 1 : timeline.end);
        longer = { cost, last: found ?? given(scope, way!.action, next), earlier: way!, action: next };
      }
      if (longer.cost < (ways.get(next)?.cost ?? Infinity)) ways.set(next, longer);
    }
  }
  const reasons: Reason[] = [];
  for (let way = ways.get(to.time); way?.last; way = way.earlier) reasons.push(way.last);
  return reasons.reverse();
}
