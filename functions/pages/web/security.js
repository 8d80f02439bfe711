// The account page's second factors, passkeys and sessions.

import { call, keep, session, signedIn } from "./api.js";
import { config, date, t } from "./context.js";
import { enrol, showRecoveryCodes } from "./enrol.js";
import { proven } from "./prove.js";
import { actions, button, inDialog, row, rows, say } from "./view.js";

/** @import { Schemas } from "./api.js" */
/** @import { Child } from "./view.js" */

/** @param {string} route Ends the session. */
export async function signOut(route) {
  await proven(route);
  keep(null);
  location.assign("login");
}

/** @param {() => Promise<void>} redraw @returns {Promise<Child[]>} */
export async function factors(redraw) {
  /** @type {[Schemas["Factors"], Schemas["PasskeyPage"]]} */
  const [own, passkeys] = await Promise.all([signedIn("GET mfa/factors"), signedIn("GET passkeys")]);
  /** @param {string} name @param {string} since @param {string} path */
  const entry = (name, since, path) =>
    row(
      name,
      t("added", date(since)),
      button(t("remove"), () => proven(`DELETE ${path}`).then(redraw), name),
    );
  const entries = [
    ...own.items.map((factor) =>
      entry(
        `${t(`factor-${factor.type}`)} ${factor.destination ?? ""}`.trim(),
        factor.created_at,
        `mfa/factors/${factor.id}`,
      ),
    ),
    ...passkeys.items.map((passkey) => entry(passkey.name, passkey.created_at, `passkeys/${passkey.id}`)),
  ];

  const add = async () => {
    /** @type {Schemas["FactorType"][]} */
    const types = config.sms ? ["passkey", "totp", "sms", "email"] : ["passkey", "totp", "email"];
    await inDialog((show) => enrol(show, types, proven)).finally(redraw);
    // The new factor counts for the session from its next access token on.
    keep(await call("POST auth/refresh", { refresh_token: session()?.refresh_token }));
  };
  const renew = async () => {
    /** @type {{ recovery_codes: string[] }} */
    const { recovery_codes } = await proven("POST mfa/recovery-codes");
    await inDialog((show) => showRecoveryCodes(show, recovery_codes)).finally(redraw);
  };
  return [
    say(entries.length ? t("codes-left", own.recovery_codes_left) : t("setup-body")),
    rows(entries),
    actions(button(t("setup-title"), add), entries.length > 0 && button(t("new-recovery-codes"), renew)),
  ];
}

/** @param {() => Promise<void>} redraw @returns {Promise<Child[]>} */
export async function sessions(redraw) {
  /** @type {Schemas["SessionPage"]} */
  const { items } = await signedIn("GET auth/sessions");
  const entries = items.map(({ id, browser, os, ip, last_used_at, current }) => {
    const name = [browser, os].filter(Boolean).join(", ") || t("unknown-device");
    const end = !current && button(t("sign-out"), () => signedIn(`DELETE auth/sessions/${id}`).then(redraw), name);
    return row(name, `${current ? t("this-device") : date(last_used_at)} · ${ip}`, end);
  });
  return [rows(entries), actions(button(t("sign-out-everywhere"), () => signOut("POST auth/logout-all")))];
}
