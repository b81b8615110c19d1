// A proxy between browser and server, where a test makes the network misbehave.

import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

/**
 * Set `relay.tamper` to `(request, forward, body) => reply`, where a reply of null drops the connection.
 * `relay.rewrite`, `(request, body, headers) => body`, changes what is sent on.
 * Nothing may be cached, unless `relay.allowsCaching` is set. `relay.log` has each request as "METHOD /path".
 */
export async function relayTo(t, server) {
  const relay = {
    log: [],
    tamper: (_request, forward) => forward(),
    rewrite: (_request, body) => body,
  };
  const listener = createServer(async (request, response) => {
    const line = `${request.method} ${request.url}`;
    relay.log.push(line);
    try {
      const body = relay.rewrite(line, await buffer(request), request.headers);
      const passOn = (headers, url) => forward(server, request, body, headers, url);
      const reply = await relay.tamper(line, passOn, body);
      const caching = relay.allowsCaching ? {} : { "cache-control": "no-store" };
      response.writeHead(reply.status, { ...reply.headers, ...caching }).end(reply.body);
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
export const HAND_BACK = /^POST \/api\/v1\/leases\/hand-back$/;
export const RESULT = /^PUT .*\/result$/;

/** For `relay.tamper`: each counting worker first runs the code that `prelude()` gives for it. */
export function beforeEachWorker(prelude) {
  return async (request, forward) => {
    const reply = await forward();
    return request.endsWith("worker/main.js") ? { ...reply, body: prelude() + reply.body } : reply;
  };
}

/** A refusal as the server itself would give it. */
export async function refusalOf(server, status, error, headers = {}) {
  const build = (await fetch(`${server.url}/healthz`)).headers.get("loshu-build");
  const body = JSON.stringify({ error, message: "says the relay" });
  return { status, headers: { "loshu-build": build, ...headers }, body };
}

async function forward(server, request, body, extraHeaders, url = request.url) {
  const { method, headers } = request;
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
      connection: "close",
    },
    body: Buffer.from(await response.arrayBuffer()),
  };
}
