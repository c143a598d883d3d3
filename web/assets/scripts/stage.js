// The stage is where a charge is shown, at the till and on a customer's screen.
import { all } from "./dom.js";
import { refresh, region, sinceFetched } from "./region.js";

export function runStage() {
  if (!region) return;
  let [shown, announced] = [stageNow(), announcements()];
  region.addEventListener("fetched", () => {
    followLanguage();
    const now = stageNow();
    if (now !== shown) {
      scrollTo(0, 0); // the verdict is at the top
      if (/ (paid|overpaid)$/.test(now)) chime([784, 1175]);
      if (document.activeElement === document.body) all("[data-live] [autofocus]")[0]?.focus({ preventScroll: true });
    }
    if (announcements().some((one) => !announced.includes(one))) {
      scrollTo(0, 0);
      chime([440, 440, 440]); // unlike "Paid", which the customer in front would take for theirs
    }
    [shown, announced] = [now, announcements()];
    tick();
    followReturn();
  });
  followReturn();
  setInterval(tick, 250);
  if (document.querySelector(".pos")) keepAwake();
}

/** @type {number | undefined} */
let returning;

/** A web shop's customer reads "Paid" first. One who is in their bank's app is waited for: coming back fetches the region. */
function followReturn() {
  const follow = () => {
    returning = undefined;
    const link = all("a[data-follows]")[0];
    // Only once, or Back could never reach the receipt.
    if (!(link instanceof HTMLAnchorElement) || document.hidden || sessionStorage.getItem(location.pathname)) return;
    sessionStorage.setItem(location.pathname, "followed");
    location.replace(link.href);
  };
  if (!document.hidden && all("a[data-follows]").length > 0) returning ??= window.setTimeout(follow, 3000);
}

/** A screen's language is set from elsewhere. Reloading for it would lose full screen and the chime. */
function followLanguage() {
  for (const { lang, dir } of all("[data-page-language]")) Object.assign(document.documentElement, { lang, dir });
}

function stageNow() {
  const stage = all("[data-stage]")[0];
  return stage ? `${stage.dataset.charge} ${stage.dataset.stage}` : "";
}

const announcements = () => all("[data-announces]").map((element) => element.dataset.announces);

// The server says how long is left, and only the time since is measured here: this device's clock may be wrong.
function tick() {
  for (const element of all("[data-ends-in]")) {
    const left = Number(element.dataset.endsIn) - sinceFetched();
    const seconds = Math.max(Math.ceil(left / 1000), 0);
    for (const clock of element.querySelectorAll("[data-countdown]")) {
      clock.textContent = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    }
    if (left <= 0 && !element.hasAttribute("data-ended")) {
      element.dataset.ended = "";
      refresh();
    }
  }
}

/** @param {number[]} notes in hertz */
function chime(notes) {
  if (!navigator.userActivation?.hasBeenActive && !document.querySelector(".pos")) return;
  const audio = new AudioContext(); // silent until the screen has been touched once, unless it runs as a kiosk
  for (const [step, frequency] of notes.entries()) {
    const start = audio.currentTime + step * 0.14;
    const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio, { gain: 0 })];
    volume.gain.setValueAtTime(0.3, start).exponentialRampToValueAtTime(0.001, start + 0.6);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.6);
  }
  setTimeout(() => audio.close(), 1000);
}

function keepAwake() {
  // The lock needs https, and is dropped whenever the page is hidden.
  const lock = () => document.hidden || navigator.wakeLock?.request().catch(() => {});
  document.addEventListener("visibilitychange", lock);
  document.addEventListener("click", () => document.documentElement.requestFullscreen?.().catch(() => {}));
  lock();
}
