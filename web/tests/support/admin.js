import { press, sees, type } from "./scene.js";

export async function signIn(page, token) {
  await page.waitForSelector("#token", { visible: true });
  await type(page, "#token", token);
  await press(page, "Sign in");
}

export async function lookUp(page, kind, query) {
  await page.waitForSelector("#query", { visible: true });
  await page.select("#kind", kind);
  await type(page, "#query", query);
  await press(page, "Look up");
}

/** Presses an action's button, checks its preview, and confirms it. */
export async function act(page, name, preview = /./) {
  await press(page, name);
  await sees(page, "#action-effect", preview);
  await press(page, "Confirm");
  await sees(page, "#outcome", new RegExp(`^Done: ${name}`));
}

/** Opens all that is folded away. */
export async function unfold(page) {
  await page.waitForSelector("#lineup details", { visible: true });
  await page.$$eval("details", (all) => all.forEach((details) => (details.open = true)));
}
