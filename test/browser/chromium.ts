import { chromium, type Browser, type BrowserContextOptions, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { findProgram } from "../programs.js";

export const CHROMIUM = findProgram("the browser tests", "chromium", "chromium-browser", "google-chrome");

/** Gives a suite a function that opens pages. A console error, a dialog or a request beyond this machine fails the test. */
export function useChromium(): (url: string, options?: BrowserContextOptions) => Promise<Page> {
  let browser: Browser;
  const troubles: string[] = [];
  beforeAll(async () => void (browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu"] })));
  afterAll(() => browser?.close());
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(troubles.splice(0)).toEqual([]);
  });
  return async (url, options) => {
    const page = await (await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options })).newPage();
    page.on("console", (message) => ["error", "warning"].includes(message.type()) && troubles.push(message.text()));
    page.on("pageerror", (error) => troubles.push(String(error)));
    page.on("dialog", (dialog) => void (troubles.push(`A dialog: ${dialog.message()}`), dialog.dismiss()));
    page.on("request", (it) => /^(file:|data:|http:\/\/127\.0\.0\.1:)/.test(it.url()) || troubles.push(it.url()));
    await page.goto(url);
    return page;
  };
}
