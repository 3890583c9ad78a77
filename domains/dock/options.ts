import { parseArgs } from "node:util";

type Range = readonly [usual: number, least: number, most: number];

/** Reads whole numbers from the command line. Anything else ends the process with a message. */
export function readOptions<Name extends string>(ranges: Readonly<Record<Name, Range>>): Record<Name, number> {
  const names = Object.keys(ranges) as Name[];
  try {
    const options = Object.fromEntries(names.map((name) => [name, { type: "string" } as const]));
    const { values } = parseArgs({ options });
    const entries = names.map((name) => {
      const [usual, least, most] = ranges[name];
      const text = values[name] ?? String(usual);
      if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return [name, Number(text)];
      throw new Error(`--${name} must be a whole number from ${least} to ${most}.`);
    });
    return Object.fromEntries(entries) as Record<Name, number>;
  } catch (error) {
    console.error(`${(error as Error).message}\nThe options are --${names.join(", --")}.`);
    process.exit(2);
  }
}
