// Start, Stop, and how much of the machine is lent.

/** @import { Session } from "../volunteer/session.js" */
/** @import { Battery } from "./power.js" */

import { byId, fill } from "../lib/dom.js";
import { missingFeature } from "../worker/support.js";
import { ScreenLock, findBattery } from "./power.js";
import { CORES, remember, settings } from "./settings.js";

const input = (/** @type {string} */ id) => byId(id, HTMLInputElement);

export class Controls {
  #start = byId("start", HTMLButtonElement);
  #stop = byId("stop", HTMLButtonElement);
  #sliders = { workers: input("workers"), cpu: input("cpu") };
  #boxes = {
    autoStart: input("auto-start"),
    finishFirst: input("finish-first"),
    pauseOnBattery: input("pause-on-battery"),
    keepAwake: input("keep-awake"),
  };
  #canCount = missingFeature() === null;
  #screen = new ScreenLock();
  /** @type {Battery | null} */
  #battery = null;
  #session;

  /**
   * @param {Session} session
   * @param {() => void} onPress
   */
  constructor(session, onPress) {
    this.#session = session;
    this.#sliders.workers.max = String(CORES);
    this.#bindSettings();

    this.#start.addEventListener("click", () => {
      session.start();
      this.#stop.focus({ preventScroll: true });
      onPress();
      bringControlsIntoView();
    });
    this.#stop.addEventListener("click", () => {
      if (this.#boxes.finishFirst.checked && session.state === "running") session.finish();
      else session.stop();
      if (this.#stop.disabled) this.#start.focus();
      onPress();
    });

    const startUnasked = () => {
      if (!(this.#boxes.autoStart.checked || session.shouldResume) || !this.#canCount) return;
      session.start();
      onPress();
    };
    // Only once the battery is known, or a batch would be taken against the visitor's wish.
    this.#watchBattery().then(startUnasked);
    addEventListener("pageshow", ({ persisted }) => persisted && startUnasked());
  }

  get isHeldByBattery() {
    return this.#boxes.pauseOnBattery.checked && this.#isUnplugged;
  }

  get #isUnplugged() {
    return this.#battery?.charging === false;
  }

  apply() {
    const { workers, cpu } = this.#sliders;
    fill(byId("workers-chosen"), `${workers.value} of ${CORES}`);
    fill(byId("cpu-chosen"), `${cpu.value}%`);
    fill(byId("settings-chosen"), `${workers.value} of ${CORES} cores, at ${cpu.value}%`);
    this.#session.setShare(cpu.valueAsNumber / 100);
    this.#session.setWorkers(this.isHeldByBattery ? 0 : workers.valueAsNumber);
  }

  showState() {
    const { state } = this.#session;
    this.#start.toggleAttribute("disabled", !this.#canCount || state === "running");
    this.#stop.toggleAttribute("disabled", state === "stopped");
    this.#screen.want(this.#boxes.keepAwake.checked && state !== "stopped" && !this.#isUnplugged);
  }

  #bindSettings() {
    const saved = /** @type {Record<string, unknown>} */ (settings());
    for (const [name, field] of Object.entries({ ...this.#sliders, ...this.#boxes })) {
      const isBox = field.type === "checkbox";
      if (isBox) field.checked = saved[name] === true;
      else field.value = String(saved[name]);
      field.addEventListener("input", () => {
        remember({ [name]: isBox ? field.checked : field.valueAsNumber });
        this.apply();
      });
    }
  }

  async #watchBattery() {
    this.#battery = await findBattery();
    this.#battery?.addEventListener("chargingchange", () => this.apply());
    this.#boxes.pauseOnBattery.disabled = !this.#battery;
    byId("no-battery").hidden = Boolean(this.#battery);
    this.#boxes.keepAwake.disabled = !ScreenLock.isOffered;
    fill(
      byId("awake-caveat"),
      ScreenLock.isOffered
        ? !this.#battery && "(also unplugged: this browser cannot tell)"
        : "(not possible here)",
    );
    this.apply();
  }
}

/** On a phone, the introduction leaves no room for the progress bars. */
function bringControlsIntoView() {
  if (matchMedia("(max-width: 30rem)").matches) byId("console").scrollIntoView();
}
