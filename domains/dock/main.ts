/*
 * The loading dock of 10.3. It is animated on a terminal, and anywhere else it prints the last picture.
 *
 *     npm run dock -- --seed 7
 */
import { setTimeout as wait } from "node:timers/promises";
import { parseArgs } from "node:util";
import { draw } from "./picture.js";
import { Shift } from "./shift.js";

/** The default, the least and the most of each option. `delay` is the milliseconds between two pictures. */
const OPTIONS = {
  seed: [1, 0, 2 ** 32 - 1],
  forklifts: [4, 1, 4],
  orders: [20, 0, 100_000],
  "failure-percent": [10, 0, 50],
  delay: [60, 0, 10_000],
} as const;

function readOptions(): Record<keyof typeof OPTIONS, number> {
  const options = Object.fromEntries(Object.keys(OPTIONS).map((name) => [name, { type: "string" } as const]));
  const { values } = parseArgs({ options });
  const entries = Object.entries(OPTIONS).map(([name, [usual, least, most]]) => {
    const text = values[name] ?? String(usual);
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return [name, Number(text)];
    throw new Error(`--${name} must be a whole number from ${least} to ${most}.`);
  });
  return Object.fromEntries(entries) as Record<keyof typeof OPTIONS, number>;
}

let options;
try {
  options = readOptions();
} catch (error) {
  console.error(`${(error as Error).message}\nThe options are --${Object.keys(OPTIONS).join(", --")}.`);
  process.exit(2);
}

const { delay, "failure-percent": percent, ...rest } = options;
const shift = new Shift({ ...rest, failureRate: percent / 100 });
const { stdout } = process;
let height = 0;

async function animate(): Promise<void> {
  const lines = draw(shift, stdout.hasColors()).split("\n");
  stdout.write(`${height > 0 ? `\u001b[${height}A` : ""}${lines.map((line) => `${line}\u001b[K\n`).join("")}`);
  height = lines.length;
  await wait(delay);
}

await shift.run(stdout.isTTY ? animate : undefined);
if (height === 0) console.log(draw(shift, false));
