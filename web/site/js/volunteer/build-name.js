// The name under which this tab's results are filed, so that the admin can void one faulty build.

import { BUILD } from "../lib/api.js";

const VERSION = document.querySelector("meta[name=loshu-version]")?.getAttribute("content");

/** Every browser on an iPhone has WebKit, and says neither "Chrome/" nor "Firefox/". */
const ENGINES = {
  firefox: /Firefox\/(\d+)/,
  chrome: /Chrome\/(\d+)/,
  webkit: /AppleWebKit(?:.*Version\/(\d+(?:\.\d+)?))?/,
};

/** @param {string} backend */
export function buildName(backend) {
  return `web-${VERSION}-${BUILD}-${backend}-${engine()}`.slice(0, 64);
}

function engine() {
  for (const [name, pattern] of Object.entries(ENGINES)) {
    const match = pattern.exec(navigator.userAgent);
    if (match) return name + (match[1] ?? "");
  }
  return "unknown";
}
