export { Latchkey } from "./client.js";
export type { AuthState, Options } from "./core.js";
export { type ErrorCode, LatchkeyError } from "./error.js";
export type { Input, Output, Route, Schemas } from "./routes.js";
export type { Store } from "./session.js";
