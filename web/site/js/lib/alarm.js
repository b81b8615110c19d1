// A worker that sends each message back after a delay. See clock.js.

addEventListener("message", ({ data }) => setTimeout(() => postMessage(data.id), data.ms));
