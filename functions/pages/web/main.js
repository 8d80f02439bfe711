import { config, speak, t } from "./context.js";
import { button, explain, page, say } from "./view.js";

/** @type {Record<string, () => Promise<unknown>>} */
const pages = {
  login: async () => (await import("./entry.js")).login(),
  register: async () => (await import("./entry.js")).register(),
  forgot: async () => (await import("./entry.js")).forgot(),
  callback: async () => (await import("./entry.js")).callback(),
  verify: async () => (await import("./links.js")).verify(),
  reset: async () => (await import("./links.js")).reset(),
  invite: async () => (await import("./links.js")).invite(),
  "sign-in-link": async () => (await import("./links.js")).signInByEmail(),
  account: async () => (await import("./account.js")).account(),
};

await speak(document.documentElement.lang);
try {
  await pages[config.page]?.();
} catch (error) {
  const back = async () => location.assign(config.page === "callback" ? "login" : config.page);
  page(t("failed"), say(explain(error)), button(t("try-again"), back));
}
