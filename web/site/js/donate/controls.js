// Start, Stop, and the settings that are remembered.

/** @import { Session } from "../volunteer/session.js" */

import { byId, fill } from "../lib/dom.js";
import * as storage from "../lib/storage.js";
import { missingFeature } from "../worker/support.js";

const KEY = "settings";
const CORES = navigator.hardwareConcurrency || 2;

/** @typedef {EventTarget & {charging: boolean}} Battery */

export class Controls {
  #start = byId("start", HTMLButtonElement);
  #stop = byId("stop", HTMLButtonElement);
  #workers = byId("workers", HTMLInputElement);
  #pauseOnBattery = byId("pause-on-battery", HTMLInputElement);
  #finishFirst = byId("finish-first", HTMLInputElement);
  #canCount = missingFeature() === null;
  /** @type {Battery | null} */
  #battery = null;
  #session;

  /**
   * @param {Session} session
   * @param {() => void} onPress
   */
  constructor(session, onPress) {
    this.#session = session;
    this.#restore();
    this.#watchBattery();
    byId("settings").addEventListener("input", () => {
      this.#remember();
      this.apply();
    });
    this.#start.addEventListener("click", () => {
      session.start();
      this.#stop.focus();
      onPress();
    });
    this.#stop.addEventListener("click", () => {
      if (this.#finishFirst.checked && session.state === "running") session.finish();
      else session.stop();
      if (this.#stop.disabled) this.#start.focus();
      onPress();
    });
  }

  get isHeldByBattery() {
    return this.#pauseOnBattery.checked && this.#battery?.charging === false;
  }

  apply() {
    fill(byId("workers-chosen"), `${this.#workers.value} of ${CORES}`);
    this.#session.setWorkers(this.isHeldByBattery ? 0 : this.#workers.valueAsNumber);
  }

  showState() {
    this.#start.toggleAttribute("disabled", !this.#canCount || this.#session.state === "running");
    this.#stop.toggleAttribute("disabled", this.#session.state === "stopped");
  }

  #restore() {
    const saved = storage.load(KEY) ?? {};
    this.#workers.max = String(CORES);
    this.#workers.value = String(
      Number.isInteger(saved.workers) ? saved.workers : Math.floor(CORES / 2),
    );
    this.#pauseOnBattery.checked = saved.pauseOnBattery === true;
    this.#finishFirst.checked = saved.finishFirst === true;
  }

  #remember() {
    storage.save(KEY, {
      workers: this.#workers.valueAsNumber,
      pauseOnBattery: this.#pauseOnBattery.checked,
      finishFirst: this.#finishFirst.checked,
    });
  }

  async #watchBattery() {
    const browser = /** @type {{getBattery?(): Promise<Battery>}} */ (navigator);
    this.#battery = (await browser.getBattery?.().catch(() => null)) ?? null;
    if (this.#battery) {
      this.#battery.addEventListener("chargingchange", () => this.apply());
      this.apply();
    } else {
      this.#pauseOnBattery.disabled = true;
      byId("no-battery").hidden = false;
    }
  }
}
