/* The page's controls. `show` runs one shift, and a restart replaces it with another. */
import { byId } from "./elements.js";
import { Pace } from "./pace.js";
import { show } from "./show.js";

/** The milliseconds of a tick at normal speed. */
const TICK_MS = 400;

const pause = byId("pause", HTMLButtonElement);
const speed = byId("speed", HTMLSelectElement);
const seed = byId("seed", HTMLInputElement);
const pace = new Pace(TICK_MS);
let current: AbortController | undefined;

function showPause(): void {
  pause.textContent = pace.paused ? "Resume" : "Pause";
}

function applySpeed(): void {
  const milliseconds = TICK_MS / Number(speed.value);
  pace.setTickLength(milliseconds);
  document.body.style.setProperty("--tick", `${milliseconds}ms`);
}

function restart(): void {
  current?.abort();
  current = new AbortController();
  show(seed.valueAsNumber, pace, current.signal).catch(reportError);
}

pause.addEventListener("click", () => {
  pace.setPaused(!pace.paused);
  showPause();
});
byId("step", HTMLButtonElement).addEventListener("click", () => {
  pace.step();
  showPause();
});
speed.addEventListener("change", applySpeed);
byId("restart", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  // Steps that the old shift had no use for are not owed to the new one.
  pace.setPaused(pace.paused);
  restart();
});

pace.setPaused(matchMedia("(prefers-reduced-motion: reduce)").matches);
showPause();
applySpeed();
restart();
