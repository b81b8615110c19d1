// Who runs the site, and how to count with the native client.

/** @import { Operator } from "../lib/protocol.js" */

import { siteUrl } from "../lib/address.js";
import { byId, el, fill } from "../lib/dom.js";
import { linkOrText } from "../views/operator.js";
import { KEY_FILE } from "./key-file.js";

/** @param {Operator} operator */
export function showOperator({ name, source_url: source, download_url: download }) {
  const about = el("a", { href: siteUrl("about") }, "About this site");
  fill(byId("run-by"), ...(name ? ["Run by ", linkOrText(name), ". ", about] : []));
  const ways = [
    download && linkOrText(download, "Download it"),
    download && source && ", or ",
    source && linkOrText(source, `${download ? "build" : "Build"} it from its source`),
  ];
  fill(
    byId("native-where"),
    ...(download || source ? [...ways, ", then run:"] : ["If you have it, run:"]),
  );
}

/**
 * @param {string} campaign The visitor's choice, or empty.
 * @param {boolean} hasKey
 */
export function showCommand(campaign, hasKey) {
  fill(
    byId("native-command"),
    `loshu work ${siteUrl().replace(/\/$/, "")}`,
    campaign && ` --campaign ${campaign}`,
    hasKey && ` --key - < ${KEY_FILE}`,
  );
}
