// A worker's script: it loads the WebAssembly module, which answers all messages from then on.

import init, { serve } from "./counter.js";

init()
  .then(serve)
  .then(
    () => postMessage({ loaded: true }),
    (error) => postMessage({ loaded: false, message: String(error) }),
  );
