// Better Auth as its manual sets it up, on SQLite. `node better-auth.js DATABASE [migrate]` prints its URL.

import { createServer } from "node:http";
import { betterAuth } from "better-auth";
import { toNodeHandler } from "better-auth/node";
import { jwt, organization, twoFactor } from "better-auth/plugins";
import Database from "better-sqlite3";

const [file, migrate] = process.argv.slice(2);
const database = new Database(file);
database.pragma("journal_mode = WAL");
const options = {
  database,
  baseURL: "http://127.0.0.1",
  secret: "a secret for the benchmark, and for nothing else",
  emailAndPassword: { enabled: true },
  plugins: [organization(), twoFactor(), jwt()],
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
  logger: { disabled: true },
};
if (migrate) await (await (await import("better-auth/db/migration")).getMigrations(options)).runMigrations();

const server = createServer(toNodeHandler(betterAuth(options)));
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
