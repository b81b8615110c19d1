/**
 * Runs a script's work, and turns a failure into one line and a non-zero exit.
 * @param {() => Promise<void>} work
 */
export function runCommand(work) {
  work().catch((error) => {
    console.error(`error: ${error.message}`);
    process.exitCode = 1;
  });
}
