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
    ["domain", " :typing", "", 3, "needs :typing"],
    ["domain", " :negative-preconditions", "", 12, "needs :negative-preconditions"],
    ["domain", ":strips", ":strip", 2, 'Did you mean ":strips"?'],
    ["domain", ":strips", ":durative-actions", 2, "Durative actions are not supported"],
    ["domain", "(?g - garment ?m - machine)", "(?g -garment ?m- machine)", 6, "a space on both sides"],
    ["domain", "(:predicates", "(:predicates (free ?m)", 4, '"free" is declared twice'],
    ["domain", "(free ?m - machine)", "(free ?m - sock)", 8, '"?m" has the type "machine"'],
    ["problem", "blue - shirt woolly - sock", "blue -shirt woolly- sock", 3, "a space on both sides"],
    ["problem", "blue - shirt", "blue blue - shirt", 3, '"blue" is declared twice'],
    ["problem", "(free tub)", "(free tub) (not (inside blue tub)) (not (inside woolly tub))", 6, "negative literal"],
    ["problem", "(:domain laundry)", "(:domain kitchen)", 2, 'for the domain "kitchen"'],
    ["problem", "(free tub)", "(free tub) (= (total-cost) 4)", 6, "initial value is not added"],
  ])("if the %s has, for %j, %j", (file, from, to, line, words) => {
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
