// The visitor's name and team, and carrying their identity elsewhere or erasing it.

/** @import { Me } from "../lib/protocol.js" */
/** @import { Session } from "../volunteer/session.js" */

import { ApiError, looksLikeToken } from "../lib/api.js";
import { byId, fill, onSubmit } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import * as identity from "../lib/identity.js";
import { noteKeySaved, readKey, saveKey } from "./key-file.js";

const UNKNOWN_KEY = "This server does not know that key, so nothing has changed.";

export class ProfilePanel {
  #name = byId("name", HTMLInputElement);
  #team = byId("team", HTMLInputElement);
  #key = byId("own-key", HTMLInputElement);
  #session;
  #onChange;

  /**
   * @param {Session} session
   * @param {() => void} onChange
   */
  constructor(session, onChange) {
    this.#session = session;
    this.#onChange = onChange;
    onSubmit(byId("name-form", HTMLFormElement), (field) =>
      this.#report("name-outcome", this.#rename(field("name"), field("team"))),
    );
    onSubmit(byId("key-form", HTMLFormElement), (field) =>
      this.#report("key-outcome", this.#adopt(field("key"))),
    );
    byId("erase").addEventListener("click", () => this.#report("key-outcome", this.#erase()));
    byId("save-key").addEventListener("click", () => {
      saveKey();
      onChange();
    });
    const keyFile = byId("key-file", HTMLInputElement);
    keyFile.addEventListener("change", () => {
      const [file] = keyFile.files ?? [];
      if (file)
        this.#report(
          "key-outcome",
          readKey(file).then((key) => this.#adopt(key)),
        );
      keyFile.value = "";
    });
    this.#key.addEventListener("focus", () => this.#key.select());
  }

  /** @param {Me | null} me */
  show(me) {
    // A default value gives way to whatever the visitor is typing.
    setDefault(this.#name, me?.name);
    setDefault(this.#team, me?.team);
    setDefault(this.#key, identity.savedToken());
    byId("own-identity").toggleAttribute("hidden", !this.#key.value);
    byId("erase").toggleAttribute("hidden", !this.#key.value);
    byId("name-hidden").toggleAttribute("hidden", !me?.name_hidden);
  }

  /**
   * @param {string} name
   * @param {string} team
   */
  async #rename(name, team) {
    const me = await identity.rename({ name, team });
    this.#reset(me);
    return me.credit > 0 ? "Saved." : "Saved. It shows on the leaderboard once you have credit.";
  }

  /** @param {string} key */
  async #adopt(key) {
    if (!looksLikeToken(key)) return UNKNOWN_KEY;
    const question =
      "This browser will stop using its own key. To come back to its credit, save that key first. Go on?";
    if (![undefined, key].includes(identity.savedToken()) && !confirm(question)) return "";
    try {
      await identity.adopt(key);
    } catch (error) {
      if (error instanceof ApiError && error.code === "unauthorized") return UNKNOWN_KEY;
      throw error;
    }
    // Whoever could bring the key here has a copy of it.
    noteKeySaved();
    this.#reset(await identity.fetchMe());
    return "Welcome back. What you count here now adds to that credit.";
  }

  async #erase() {
    if (!confirm("Erase your name, team and key for good? Your results stay, without a name."))
      return "";
    this.#session.stop();
    // The server refuses a result once its key is erased.
    this.#session.outbox.sendSaved();
    if (this.#session.outbox.size > 0)
      return "A result is still on its way. Try again in a moment.";
    await identity.erase();
    this.#reset(null);
    return "Erased. Thank you for your help.";
  }

  /** @param {Me | null} me */
  #reset(me) {
    this.show(me);
    byId("name-form", HTMLFormElement).reset();
    byId("key-form", HTMLFormElement).reset();
    this.#onChange();
  }

  /**
   * @param {string} id
   * @param {Promise<string>} outcome
   */
  async #report(id, outcome) {
    fill(byId(id));
    fill(byId(id), await outcome.catch(sentence));
  }
}

/**
 * @param {HTMLInputElement} input
 * @param {string | null | undefined} text
 */
function setDefault(input, text) {
  if (input.defaultValue !== (text ?? "")) input.defaultValue = text ?? "";
}
