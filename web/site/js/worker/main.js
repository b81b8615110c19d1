// A worker's script: it hands the page's requests to the WebAssembly module.

import { isRelaxed, loadCore } from "./load.js";
import { Pacer } from "./pacer.js";

// As a message, a trap reaches the page after the words of the panic that caused it.
addEventListener("error", (event) => {
  event.preventDefault();
  postMessage({ type: "crashed", message: event.message });
});

loadCore().then(
  (core) => {
    core.reportPanics();
    const pacer = new Pacer(core.step);
    addEventListener("message", ({ data }) => {
      if (data.type === "pace") pacer.setShare(data.share);
      else pacer.start(() => core.answer(data));
    });
    postMessage({ loaded: true, isRelaxed: isRelaxed() });
  },
  (error) => postMessage({ loaded: false, message: String(error) }),
);
