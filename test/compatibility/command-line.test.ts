import { expect, it } from "vitest";
import { eve } from "../cli/harness.js";

it("the commands and their flags are those of the API report", async () => {
  const help = async (...words: string[]) => (await eve([...words, "--help"])).stdout;
  const commands = [...(await help()).matchAll(/^ {2}(\w+) \[options\]/gm)].map((match) => match[1]);
  const flagsOf = async (name: string) => [`eve ${name}`, ...(await help(name)).match(/^ {2}-\S+( \S+)*/gm)].join("\n");
  await expect(`${(await Promise.all(commands.map(flagsOf))).join("\n\n")}\n`).toMatchFileSnapshot(
    "../../docs/api-report/eve.txt",
  );
});
