// A proxy between browser and server, where a test makes the network misbehave.

import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

/**
 * Set `relay.tamper` to `(request, forward) => reply`, where a reply of null drops the connection.
 * `relay.log` has each request as "METHOD /path".
 */
export async function relayTo(t, server) {
  const relay = { log: [], tamper: (_request, forward) => forward() };
  const listener = createServer(async (request, response) => {
    const line = `${request.method} ${request.url}`;
    relay.log.push(line);
    try {
      const body = await buffer(request);
      const reply = await relay.tamper(line, (headers) => forward(server, request, body, headers));
      response.writeHead(reply.status, reply.headers).end(reply.body);
    } catch {
      response.destroy();
    }
  }).listen(0, "127.0.0.1");
  await once(listener, "listening");
  t.after(() => listener.close().closeAllConnections());
  relay.url = `http://127.0.0.1:${listener.address().port}`;
  relay.count = (pattern) => relay.log.filter((line) => pattern.test(line)).length;
  return relay;
}

export const LEASE = /^POST \/api\/v1\/leases$/;
export const RESULT = /^PUT .*\/result$/;

async function forward(server, { method, url, headers }, body, extraHeaders) {
  const passedOn = Object.entries(headers).filter(([name]) =>
    /^(authorization|content-type)$/.test(name),
  );
  const response = await fetch(server.url + url, {
    method,
    headers: { ...Object.fromEntries(passedOn), "accept-encoding": "identity", ...extraHeaders },
    body: body.length > 0 ? body : undefined,
  });
  const replyHeaders = [...response.headers].filter(([name]) => name !== "content-length");
  return {
    status: response.status,
    headers: {
      ...Object.fromEntries(replyHeaders),
      "cache-control": "no-store",
      connection: "close",
    },
    body: Buffer.from(await response.arrayBuffer()),
  };
}
