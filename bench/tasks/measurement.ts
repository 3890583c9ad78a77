import { spawnSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { runProcessGroup, type CommandLine, type ProcessEnd, type ProcessOptions } from "./process-group.js";

export interface Measurement extends ProcessEnd {
  /** The largest resident set that any one process of the tree reached. Unknown after a timeout. */
  readonly peakMegabytes?: number;
}

/** GNU time costs one more fork and, unlike sampling, takes no processor time during the run and misses no peak. */
export function findGnuTime(): string | undefined {
  return ["/usr/bin/time", "time", "gtime"].find((program) => {
    const { status, stdout, stderr } = spawnSync(program, ["--version"], { encoding: "utf8" });
    return status === 0 && /GNU time/i.test(stdout + stderr);
  });
}

export async function measure(
  command: CommandLine,
  gnuTime: string | undefined,
  options: ProcessOptions,
): Promise<Measurement> {
  if (gnuTime === undefined) return runProcessGroup(command, options);
  const reportFile = path.join(options.folder, ".memory");
  const end = await runProcessGroup([gnuTime, "-f", "%M", "-o", reportFile, "--", ...command], options);
  const report = await readFile(reportFile, "utf8").catch(() => "");
  const kilobytes = Number(/^\d+$/m.exec(report)?.[0]);
  return {
    ...end,
    exitCode: report.includes("terminated by signal") ? null : end.exitCode,
    peakMegabytes: kilobytes > 0 ? kilobytes / 1024 : undefined,
  };
}
