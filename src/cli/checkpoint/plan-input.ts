import { toSource, type TextInput } from "../../support/input.js";
import { readInput } from "../input-file.js";
import { firstLineOfVersion2 } from "./checkpoint-format.js";

/** Reads a file for `readPlan`. Of a checkpoint file in lines, that is given the one line that holds the plan. */
export function readPlanInput(file: string): TextInput {
  const input = readInput(file);
  const firstLine = firstLineOfVersion2(toSource(input, "plan").text);
  return firstLine === undefined ? input : { file, content: firstLine };
}
