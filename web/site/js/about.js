// The About page. What the operator has not set is left out.

import { siteUrl } from "./lib/address.js";
import { get } from "./lib/api.js";
import { byId, facts, fill, showTrouble } from "./lib/dom.js";
import { linkOrText } from "./views/operator.js";

fill(byId("native-command"), `loshu work ${siteUrl().replace(/\/$/, "")}`);
get("/operator").then((operator) => {
  fill(byId("operator"), given({ "Run by": operator.name, Contact: operator.contact }));
  fill(byId("source"), given({ Source: operator.source_url, Downloads: operator.download_url }));
  byId("who").hidden = !byId("operator").hasChildNodes();
}, showTrouble);

/** @param {Record<string, string | null>} texts By their labels. */
function given(texts) {
  /** @type {[string, Node][]} */
  const entries = Object.entries(texts).flatMap(([label, text]) =>
    text === null ? [] : [[label, linkOrText(text)]],
  );
  return entries.length > 0 && facts(entries);
}
