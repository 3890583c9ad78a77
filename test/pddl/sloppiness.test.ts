import type { TextInput } from "eve-planner";
import { readTask } from "eve-planner/pddl";
import { describe, expect, it } from "vitest";
import { LAUNDRY_DOMAIN as DOMAIN, LAUNDRY_PROBLEM as PROBLEM, edit, laundry, summaryOf } from "./texts.js";

const utf16 = (text: string) => Buffer.from(text, "utf16le");
const utf32 = (text: string) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)!).buffer);

describe("a task is read alike, without a warning,", () => {
  it.each<[string, (text: string) => TextInput]>([
    ["in upper case", (text) => text.toUpperCase()],
    ["with a byte-order mark as text", (text) => `\uFEFF${text}`],
    ["as UTF-8 with a mark", (text) => Buffer.from(`\uFEFF${text}`)],
    ["as UTF-16", (text) => utf16(`\uFEFF${text}`)],
    ["as big-endian UTF-16", (text) => utf16(`\uFEFF${text}`).swap16()],
    ["as UTF-16 without a mark", utf16],
    ["as big-endian UTF-16 without a mark", (text) => utf16(text).swap16()],
    ["as UTF-32", (text) => utf32(`\uFEFF${text}`)],
    ["as Latin-1", (text) => Buffer.from(`; caf\xe9 \x85 (\n${text.replaceAll(" ", "\xa0")}`, "latin1")],
    ["with Windows line ends", (text) => text.replaceAll("\n", " ; note\r\n")],
    ["with old Macintosh line ends", (text) => text.replaceAll("\n", " ; note\r")],
    ["with Unicode line ends", (text) => text.replaceAll("\n", " ; note\u2028")],
    ["with non-breaking and zero-width spaces", (text) => text.replaceAll(" ", "\u00a0\u200b")],
    ["with a word processor's dashes", (text) => text.replaceAll(" - ", " \u2013 ")],
    ["with no space before a variable", (text) => text.replaceAll(" ?", "?")],
    ["with an end-of-file mark and padding", (text) => `${text}\x1a\0\0`],
    ["after a Lisp package line", (text) => `(in-package "PDDL")\n${text}`],
  ])("%s", (_, save) => {
    const read = readTask(save(DOMAIN), save(PROBLEM));
    expect(summaryOf(read)).toEqual(summaryOf(laundry()));
    expect(read.warnings).toEqual([]);
  });

  it("from swapped files, or from one file that holds both", () => {
    expect(summaryOf(readTask(PROBLEM, DOMAIN))).toEqual(summaryOf(laundry()));
    expect(summaryOf(readTask(DOMAIN + PROBLEM, DOMAIN + PROBLEM))).toEqual(summaryOf(laundry()));
  });

  it("with its sections in another order", () => {
    const types = "(:types shirt sock - garment machine)";
    const domain = edit(DOMAIN, types, "").replace(/\)\n$/, `${types})`);
    expect(summaryOf(readTask(domain, PROBLEM))).toEqual(summaryOf(laundry()));
  });

  it("when its two files spell an accent in different encodings", () => {
    const domain = edit(DOMAIN, "(:predicates", "(:constants e\u0301tuve - machine) (:predicates");
    const problem = Buffer.from(edit(PROBLEM, "(free tub)", "(free \xc9tuve)"), "latin1");
    expect(readTask(domain, problem).facts.at(-1)!.args).toEqual(["étuve"]);
  });
});

describe("a task is read alike, with one warning,", () => {
  it.each([
    [{ file: "domain", line: 3 }, " :typing", "", "needs :typing"],
    [{ file: "domain", line: 12 }, " :negative-preconditions", "", "needs :negative-preconditions"],
    [{ file: "domain", line: 2 }, ":strips", ":strip", 'Did you mean ":strips"?'],
    [{ file: "domain", line: 2 }, ":strips", ":durative-actions", "Durative actions are not supported"],
    [{ file: "domain", line: 6 }, "(?g - garment ?m - machine)", "(?g -garment ?m- machine)", "a space on both sides"],
    [{ file: "domain", line: 4 }, "(:predicates", "(:predicates (free ?m)", '"free" is declared twice'],
    [{ file: "domain", line: 8 }, "(free ?m - machine)", "(free ?m - sock)", '"?m" has the type "machine"'],
    [{ file: "problem", line: 3 }, "blue - shirt woolly - sock", "blue -shirt woolly- sock", "a space on both sides"],
    [{ file: "problem", line: 3 }, "blue - shirt", "blue blue - shirt", '"blue" is declared twice'],
    [
      { file: "problem", line: 6 },
      "(free tub)",
      "(free tub) (not (inside blue tub)) (not (inside woolly tub))",
      "negative literal",
    ],
    [{ file: "problem", line: 2 }, "(:domain laundry)", "(:domain kitchen)", 'for the domain "kitchen"'],
    [{ file: "problem", line: 6 }, "(free tub)", "(free tub) (= (total-cost) 4)", "initial value is not added"],
  ])("at %j if %j becomes %j", ({ file, line }, from, to, words) => {
    const input = (name: string, text: string) => ({
      file: name,
      content: name === file ? edit(text, from, to) : text,
    });
    const read = readTask(input("domain", DOMAIN), input("problem", PROBLEM));
    expect(summaryOf(read)).toEqual(summaryOf(laundry()));
    expect(read.warnings).toMatchObject([{ position: { file, line } }]);
    expect(read.warnings[0]!.message).toMatch(new RegExp(`^${file}:${line}:\\d+: warning: .*\\n.*\\n +\\^$`));
    expect(read.warnings[0]!.message).toContain(words);
  });
});

describe("a warning", () => {
  it("points out an object that the domain takes from the problem", () => {
    const { warnings } = readTask(edit(DOMAIN, "(free ?m))", "(free tub))"), PROBLEM);
    expect(warnings[0]!.message).toContain("which only the problem declares");
  });

  it("points out swapped arguments", () => {
    const { warnings } = readTask(DOMAIN, edit(PROBLEM, "(free tub)", "(inside tub blue)"));
    expect(warnings[0]!.message).toContain(
      '"tub" has the type "machine", but argument 1 of "inside" is declared as "garment"',
    );
  });

  it("is left out after the first fifty", () => {
    const unknown = Array.from({ length: 80 }, (_, index) => `:feature${index}`).join(" ");
    expect(readTask(edit(DOMAIN, ":strips", unknown), PROBLEM).warnings).toHaveLength(50);
  });
});
