// A proxy on loopback that delays one client's requests, and notes its leases and results.

import { once } from "node:events";
import { createServer, request as forward } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

const LATENCY_MS = 200;

/** @param {string} serverUrl */
export async function slowRelayTo(serverUrl) {
  /** @type {{leasedAt: number[], storedAt: number[], answers: bigint[]}} */
  const seen = { leasedAt: [], storedAt: [], answers: [] };
  const listener = createServer(async (request, response) => {
    const { method, url = "", headers } = request;
    const [body] = await Promise.all([buffer(request), sleep(LATENCY_MS)]);
    const onward = forward(serverUrl + url, { method, headers, agent: false }, (reply) => {
      const status = reply.statusCode ?? 502;
      if (status === 201 && url.endsWith("/leases")) seen.leasedAt.push(performance.now());
      if (status === 200 && method === "PUT") {
        seen.storedAt.push(performance.now());
        seen.answers.push(...JSON.parse(String(body)).counts.map(BigInt));
      }
      reply.pipe(response.writeHead(status, reply.headers));
    });
    onward.on("error", () => response.destroy()).end(body);
  }).listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (listener.address());
  const close = () => listener.close().closeAllConnections();
  return { url: `http://127.0.0.1:${port}`, seen, close };
}
