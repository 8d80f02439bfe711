// Serves the app, and one route that only a signed-in person can call.

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createVerifier, LatchkeyError } from "@latchkey/sdk/server";

const url = process.env.LATCHKEY_URL ?? "http://127.0.0.1:8700";
const port = Number(process.env.PORT ?? 3000);
const verify = createVerifier({ url });
const page = `<!doctype html><html lang="en" data-latchkey="${url}" data-delivery="${process.env.LATCHKEY_TOKEN_DELIVERY ?? "body"}">
<meta charset="utf-8"><title>Example</title><main></main><script type="module" src="/app.js"></script>`;

createServer(async (request, response) => {
  if (request.url === "/app.js") {
    return response.setHeader("content-type", "text/javascript").end(readFileSync(new URL("app.js", import.meta.url)));
  }
  if (request.url !== "/api/hello") return response.setHeader("content-type", "text/html").end(page);
  try {
    const claims = await verify(request.headers.authorization);
    response.end(`Hello, ${claims.sub}`);
  } catch (error) {
    response.writeHead(error instanceof LatchkeyError && error.code !== "unavailable" ? 401 : 503).end();
  }
}).listen(port, "127.0.0.1", () => console.log(`ready http://127.0.0.1:${port}`));
