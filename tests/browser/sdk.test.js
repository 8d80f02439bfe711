// The packed SDK, installed into the example app outside the checkout.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { freePort, NEW_PASSWORD, PASSWORD, ROOT, serve, stack, tab, totp, visitor } from "./stage.js";

const ANN = "ann@example.com";
const cwd = mkdtempSync(join(tmpdir(), "latchkey-example-"));
after(() => rmSync(cwd, { recursive: true }));
execFileSync("npm", ["pack", "--silent", "--pack-destination", cwd], { cwd: join(ROOT, "sdk") });
const [tarball] = readdirSync(cwd);
cpSync(join(ROOT, "sdk/example"), cwd, { recursive: true, filter: (path) => !path.includes("node_modules") });
execFileSync("npm", ["install", "--no-audit", "--no-fund", `./${tarball}`], { cwd });
execFileSync("npm", ["run", "--silent", "build"], { cwd, stdio: "inherit" });

const installed = (entry) => import(pathToFileURL(join(cwd, `node_modules/@latchkey/sdk/dist/${entry}.js`)));
const [{ Latchkey }, { createVerifier }] = [await installed("index"), await installed("server")];

async function example(t, settings = {}) {
  const [port, app] = await freePort().then((port) => [port, `http://localhost:${port}`]);
  const latchkey = await stack(t, { CORS_ORIGINS: app, RETURN_URLS: `${app}/`, DEFAULT_ORG: "true", ...settings });
  const env = { PORT: port, LATCHKEY_URL: latchkey.url, LATCHKEY_TOKEN_DELIVERY: settings.TOKEN_DELIVERY };
  await serve(t, process.execPath, ["dist/server.js"], { cwd, env });
  return { latchkey, app };
}

test("the client goes through the flows, with typed errors", async (t) => {
  const latchkey = await stack(t, { DEFAULT_ORG: "true", PASSWORD_EXPIRY_DAYS: "10" });
  const [ann, bob] = [new Latchkey({ url: latchkey.url, locale: "de" }), new Latchkey({ url: `${latchkey.url}/` })];
  await assert.rejects(ann.register({ email: ANN, password: "short" }), (error) =>
    error.errors[0].message.includes("Zeichen"),
  );
  await ann.register({ email: ANN, password: PASSWORD, firstName: "Ann" });
  await ann.verifyEmail({ token: await latchkey.token(ANN) });
  assert.equal(ann.state.user.name, "Ann");

  await ann.inviteUser({ email: "bob@example.com", roleId: "admin" });
  await assert.rejects(
    ann.inviteUser({ email: "bob@example.com", roleId: "admin" }),
    (error) => error.retryAfter > 500,
  );
  const { active_org } = await bob.acceptInvite({ token: await latchkey.token("bob@example.com"), password: PASSWORD });
  assert.equal((await bob.call("GET /v1/orgs/{id}/members", { id: active_org.id, limit: 1 })).items[0].email, ANN);

  const { id, secret } = await ann.mfa.add({ type: "totp" });
  await ann.mfa.confirm({ id, code: totp(secret, await latchkey.advance(0)) });
  await ann.resetPassword.request({ email: ANN });
  await ann.resetPassword.confirm({ token: await latchkey.token(ANN), password: NEW_PASSWORD });
  await assert.rejects(ann.call("GET /v1/me"), { code: "unauthorized" });
  assert.equal(ann.state.status, "signed_out");

  const later = await latchkey.advance(11 * 86400);
  await ann.login({ email: ANN, password: NEW_PASSWORD });
  assert.equal(ann.state.status, "mfa_required");
  await assert.rejects(ann.mfa.verify({ factorId: id, code: totp(secret, later) }), { code: "password-expired" });
  await ann.changePassword({ password: PASSWORD });
  assert.equal(ann.state.status, "signed_in");
  await ann.logout();
  assert.equal(await ann.accessToken(), null);
});

test("many calls share one refresh, and neither a wrong password nor an outage ends the session", async (t) => {
  const latchkey = await stack(t);
  await latchkey.person(ANN);
  let [refreshes, down] = [0, false];
  const counting = (url, request) => {
    refreshes += Number(url.endsWith("/refresh"));
    return down && url.endsWith("/refresh") ? Promise.reject(new Error("offline")) : fetch(url, request);
  };
  const ann = new Latchkey({ url: latchkey.url, fetch: counting });
  await ann.login({ email: ANN, password: PASSWORD });
  await assert.rejects(ann.stepUp({ password: NEW_PASSWORD }), { code: "invalid-credentials" });
  await latchkey.advance(901);
  await Promise.all(Array.from({ length: 20 }, () => ann.call("GET /v1/me")));
  assert.equal(refreshes, 1);

  await latchkey.advance(901);
  down = true;
  await assert.rejects(ann.call("GET /v1/me"), { code: "network-error" });
  down = false;
  assert.equal((await ann.call("GET /v1/me")).email, ANN);
});

test("the server entry takes only this deployment's live tokens", async (t) => {
  const [latchkey, other] = [await stack(t), await stack(t)];
  const [{ access_token, user }, verify] = [await latchkey.person(ANN), createVerifier({ url: latchkey.url })];
  assert.equal((await verify(`Bearer ${access_token}`)).sub, user.id);
  for (const bad of [undefined, `${access_token}x`, (await other.person(ANN)).access_token]) {
    await assert.rejects(verify(bad), { code: "unauthorized" });
  }
  await assert.rejects(createVerifier({ url: latchkey.url, audience: "other" })(access_token), {
    code: "unauthorized",
  });
  await assert.rejects(createVerifier({ url: `${latchkey.url}/nowhere` })(access_token), { code: "unavailable" });
  t.mock.timers.enable({ apis: ["Date"], now: Date.now() + 1_000_000 });
  await assert.rejects(verify(access_token), { code: "token-expired" });
});

for (const delivery of ["body", "cookie"]) {
  test(`with ${delivery} delivery, the app gets its session from the hosted pages and its tabs agree`, async (t) => {
    const [{ latchkey, app }, first] = [await example(t, { TOKEN_DELIVERY: delivery }), await visitor(t)];
    await first.goto(app);
    await first.push("Sign in on the hosted pages");
    await first.getByRole("link", { name: "Create an account" }).click();
    await first.shows("Create an account");
    await first.enter({ "Email address": ANN, Password: PASSWORD });
    await first.push("Create an account");
    await first.shows("Check your inbox");

    const second = await tab(first.context());
    await second.goto(await latchkey.link(ANN));
    await second.push("Verify my address");
    await second.reads(`Signed in as ${ANN}`);
    assert.equal(second.url(), `${app}/`);
    await second.push("Call the API");
    await second.reads("Hello, usr_");
    await second.enter({ Colleague: "bob@example.com" });
    await second.push("Invite");
    await second.reads("Invited.");
    await first.goto(app);
    await first.reads(`Signed in as ${ANN}`);
    const readable = await first.evaluate(() => JSON.stringify([localStorage, sessionStorage, document.cookie]));
    assert.equal(readable.includes("lkr_"), delivery === "body");

    for (let round = 0; round < 3; round++) {
      await latchkey.advance(901);
      await Promise.all(
        [first, second].map((page) =>
          page.evaluate(() => Promise.all([1, 2, 3].map(() => globalThis.latchkey.call("GET /v1/me")))),
        ),
      );
    }
    await first.push("Sign out");
    await second.reads("Sign in here");
    assert.deepEqual(await first.context().cookies(), []);
    await second.enter({ Email: ANN, Password: PASSWORD });
    await second.push("Sign in here");
    await first.reads(`Signed in as ${ANN}`);
  });
}

test("a page on a sibling origin cannot use the cookie", async (t) => {
  const [{ latchkey, app }, page] = [await example(t, { TOKEN_DELIVERY: "cookie" }), await visitor(t)];
  await latchkey.person(ANN);
  await page.goto(app);
  await page.evaluate((fields) => globalThis.latchkey.login(fields), { email: ANN, password: PASSWORD });
  const [before] = await page.context().cookies();
  assert.deepEqual([before.httpOnly, before.secure, before.sameSite], [true, true, "Strict"]);

  const sibling = await serve(t, process.execPath, ["dist/server.js"], { cwd, env: { PORT: await freePort() } });
  await page.goto(`${sibling.replace("127.0.0.1", "localhost")}/app.js`);
  await page.evaluate(
    (url) =>
      Object.assign(document.body.appendChild(document.createElement("form")), { method: "post", action: url }).id,
    `${latchkey.url}/v1/auth/refresh`,
  );
  const [answer] = await Promise.all([
    page.waitForResponse(/refresh/),
    page.evaluate(() => document.forms[0].submit()),
  ]);
  assert.match((await answer.request().allHeaders()).cookie, /lkr_/);
  assert.equal(answer.status(), 403);
  assert.deepEqual(await page.context().cookies(), [before]);
});

test("the client does WebAuthn for the app", async (t) => {
  const [{ latchkey, app }, page] = [await example(t), await visitor(t)];
  await latchkey.person(ANN);
  await page.givePasskeys();
  await page.goto(app);
  await page.evaluate(
    async (fields) => {
      const { login, logout, passkey } = globalThis.latchkey;
      await login(fields);
      await passkey.add("Laptop");
      await logout();
      await passkey.verify();
    },
    { email: ANN, password: PASSWORD },
  );
  await page.reads(`Signed in as ${ANN}`);
});
