import { ActionDomain } from "eve-planner/action-language";
import { printTable, warmMedian } from "./measure.js";

/** Nothing is known of any bit. `add(n)` adds one to a parity, and `shift` moves each to its neighbour. */
function register(size: number) {
  const bits = Array.from({ length: size }, (_, index) => index);
  const effects = bits.map(
    (n) => `add(${n}) causes odd if bit(${n}), -odd. add(${n}) causes -odd if bit(${n}), odd.
      shift causes bit(${(n + 1) % size}) if bit(${n}). shift causes -bit(${(n + 1) % size}) if -bit(${n}).`,
  );
  const sum = (order: number[]) => order.map((n) => `add(${n})`).join("; ");
  const round = bits.slice(1).map(() => "shift");
  const text = `${effects.join("\n")} initially -odd. odd after ${sum(bits)}. bit(0) after ${round.join("; ")}.`;
  return { domain: new ActionDomain().read(text), backwards: sum(bits.toReversed()) };
}

export async function run(): Promise<void> {
  const rows = [];
  for (const size of [15, 30, 60, 120]) {
    const { domain, backwards } = register(size);
    const time = (query: string, expected: boolean) =>
      warmMedian(3, async () => {
        if ((await domain.entails(query, { timeLimit: 60_000 })).entailed !== expected)
          throw new Error(`Wrong answer to ${query}.`);
      });
    const times = [
      await time("initially bit(1)", true),
      await time("initially bit(2)", false),
      await time(`odd after ${backwards}`, true),
    ];
    rows.push([size, ...times, await warmMedian(3, () => domain.infer([], { timeLimit: 60_000 }))]);
  }
  printTable(
    "A_C+ with fluents of unknown start value, the median of 3 warm runs in ms",
    ["Fluents", "The start, from a later observation", "A counter-model", "A parity in reverse", "All that is certain"],
    rows,
  );
}
