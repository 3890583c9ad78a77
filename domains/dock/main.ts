/*
 * The loading dock of 10.3. It is animated on a terminal, and anywhere else it prints the last picture.
 *
 *     npm run dock -- --seed 7
 */
import { setTimeout as wait } from "node:timers/promises";
import { readOptions } from "./options.js";
import { draw } from "./picture.js";
import { Shift } from "./shift.js";

/** `delay` is the milliseconds between two pictures. */
const OPTIONS = {
  seed: [1, 0, 2 ** 32 - 1],
  forklifts: [4, 1, 4],
  orders: [20, 0, 100_000],
  "failure-percent": [10, 0, 50],
  delay: [60, 0, 10_000],
} as const;

const { delay, "failure-percent": percent, ...rest } = readOptions(OPTIONS);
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
