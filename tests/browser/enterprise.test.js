// A customer sets up single sign-on alone, with an independent OpenID provider, and its people use it.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  addAuthenticator,
  admin,
  connected,
  copy,
  customer,
  fillIn,
  IDA,
  panel,
  runTest,
  SSO,
  sessionAt,
  staffAt,
  typeAddress,
  verifyDomain,
} from "./customer.js";
import { DOMAIN, openIdProvider, PEOPLE } from "./identity-providers.js";
import { ANN, PASSWORD, PHONE, visitor } from "./stage.js";

const { eve, max, guest } = PEOPLE;

test("an IT admin connects an OpenID provider, tests it and requires it, and an employee gets the mapped role", async (t) => {
  const { latchkey, wiki, org } = await customer(t);
  const page = await admin(t, latchkey);
  assert.equal(await page.getByText("SAML").count(), 0);
  await verifyDomain(page, latchkey);
  const provider = await openIdProvider(t, await copy(page, "Redirect URI, for OpenID Connect"));
  const details = { "Issuer URL": provider.issuer, "Client ID": provider.client_id, "Client secret": "mistyped" };
  await fillIn(page, "Connect with OpenID Connect", details);
  await page.reads("You can require this connection once a test has passed.");

  assert.match(await runTest(page, provider, "eve", "The test failed"), /Last test failed.*secret.*invalid_client/s);
  await fillIn(page, "Edit: OpenID Connect", { "Client secret": provider.client_secret });
  const stranger = await runTest(page, provider, "guest", "The test failed");
  assert.match(stranger, new RegExp(`Verify its domain in step 1.*${guest.email}`, "s"));
  await page.shows("Test sign-in");
  assert.equal(await page.getByRole("button", { name: "Require single sign-on" }).count(), 0);

  await fillIn(page, "Map a group to a role", { Group: "engineering" }, "Admin");
  await fillIn(page, "Map a group to a role", { Group: "Everyone" }, "Owner");
  await page.push("Remove: Everyone");
  await page.getByRole("button", { name: "Remove: Everyone" }).waitFor({ state: "detached" });
  const passed = await runTest(page, provider, "eve", "The test passed");
  assert.match(passed, new RegExp(`Working.*${eve.email}.*${eve.name}.*Engineering.*Roles\\s+Admin`, "s"));
  await page.reads(IDA);
  await page.shows("Connect and test");

  await page.push("Create a SCIM token");
  const token = await page.locator("dialog .codes").innerText();
  await page.shows("SCIM token");
  await page.push("I have saved it");
  await page.dialogClosed();
  // The tab is drawn anew after the dialog has closed, and that replaces the copy button.
  const deleteToken = await page.getByRole("button", { name: /^Delete: / }).getAttribute("aria-label");
  const users = `${await copy(page, "SCIM base URL")}/Users`;
  const sync = async () => (await fetch(users, { headers: { authorization: `Bearer ${token}` } })).status;
  assert.equal(await sync(), 200);
  await fillIn(page, deleteToken);
  assert.equal(await sync(), 401);

  await page.push("Require single sign-on");
  await page.reads("This includes you");
  await page.shows("Require single sign-on");
  await page.push("Require single sign-on");
  await page.dialogClosed();
  await provider.forget(page);
  await page.push("Switch: Globex");
  await page.reads("Globex lets its members in only through its own identity provider.");
  await page.push(SSO);
  await provider.signIn(page, "ida");
  await page.follow("Single sign-on");
  await page.reads("Members reach this organization only through your provider.");
  await page.follow("Activity");
  for (const event of ["Connection changed", "Connection tested", "SCIM token deleted"]) await page.reads(event);

  const hers = await visitor(t, PHONE);
  await hers.goto(wiki.authorize());
  await typeAddress(hers, eve.email);
  await hers.shows("Sign in");
  await hers.keyboard.press("Enter");
  await provider.signIn(hers, "eve");
  const expected = { email: eve.email, org: org.id, through: org.id, roles: ["admin"] };
  assert.deepEqual(await sessionAt(wiki, latchkey, hers), expected);

  const staff = await staffAt(t, latchkey, org);
  assert.match(await panel(staff, "Single sign-on"), /OpenID Connect\s+Working\s+Required\s+http:\/\/127/);
  assert.match(await panel(staff, "Domains"), /globex\.example\s+Verified/);
  await fillIn(staff, `Release: ${DOMAIN}`);
  await staff.reads("No domains.");
  await staff.goto(`${latchkey.url}/ui/admin#part=audit`);
  await staff.getByLabel("Event", { exact: true }).selectOption({ label: "SCIM token created" });
  await staff.push("Filter");
  await staff.waitForURL(/type=scim_token\.created/);
});

test("an app's organization and login_hint lead to the provider once, and neither Back nor a refusal loops", async (t) => {
  const { latchkey, wiki, org, provider } = await connected(t);
  const page = await visitor(t);
  await page.goto(wiki.authorize({ login_hint: max.email }));
  await provider.reached(page);
  await page.goBack();
  await page.reads("Your organization signs you in with your work account.");
  await page.push(SSO);
  await provider.cancel(page);
  await page.reads("Your organization’s provider did not let you in.");
  await page.shows("That did not work");
  await page.follow("Back to sign-in");
  await page.push(SSO);
  await provider.signIn(page, "max");
  const expected = { email: max.email, org: org.id, through: org.id, roles: ["member"] };
  assert.deepEqual(await sessionAt(wiki, latchkey, page), expected);

  const other = await visitor(t);
  await latchkey.person(ANN);
  await other.goto(wiki.authorize({ login_hint: ANN }));
  await other.signIn(ANN);
  await wiki.outcome(other);
  await other.goto(wiki.authorize({ organization: org.slug }));
  await provider.signIn(other, "guest");
  await other.reads("Use your work account, or ask your IT department.");
  await provider.forget(other);
  await other.follow("Back to sign-in");
  await other.push(SSO);
  await provider.signIn(other, "eve");
  assert.deepEqual(await sessionAt(wiki, latchkey, other), { ...expected, email: eve.email, roles: ["admin"] });
});

test("the account page tells a session from a provider what it cannot change", async (t) => {
  const { latchkey, provider } = await connected(t);
  const page = await visitor(t, PHONE);
  await page.goto(`${latchkey.url}/ui/login`);
  await page.enter({ "Email address": max.email });
  await page.keyboard.press("Enter");
  await provider.signIn(page, "max");
  const parts = {
    Profile: "cannot change your address",
    Security: "provider looks after that sign-in",
    "Devices and apps": /This device.*Single sign-on/,
    Organizations: "To see, create or join others",
    "Your data": "cannot delete your account",
  };
  for (const [part, text] of Object.entries(parts)) {
    await page.follow(part);
    await page.reads(text);
    assert.equal(await page.getByRole("button", { name: /^(Change|Add|Create|Delete|Link)/ }).count(), 0, part);
  }
  await page.shows("Delete your account");
  await Promise.all([page.waitForEvent("download"), page.push("Download")]);
  await page.follow("Sign in another way");
  await page.getByLabel("Password", { exact: true }).waitFor();
});

test("where it is optional, a password that is being typed is used, as it is when discovery fails", async (t) => {
  const { latchkey, wiki } = await connected(t);
  const page = await visitor(t);
  await page.goto(wiki.authorize());
  await page.getByLabel("Email address").waitFor();
  const tabbed = page.locator("[name=password]:focus").waitFor();
  await page.route("**/sso/discover", (route) => tabbed.then(() => route.continue()), { times: 1 });
  await page.enter({ "Email address": IDA });
  await page.keyboard.press("Tab");
  await page.reads("Your organization signs you in with your work account.");
  await page.keyboard.type(`${PASSWORD}\n`);
  assert.equal((await sessionAt(wiki, latchkey, page)).through, undefined);

  await page.route("**/sso/discover", (route) => route.abort());
  await page.goto(wiki.authorize({ prompt: "login", login_hint: IDA }));
  await page.signIn(IDA);
  assert.equal((await sessionAt(wiki, latchkey, page)).email, IDA);
});

test("where it is required, a filled-in password leads to the provider too, and an owner can still choose hers", async (t) => {
  const { latchkey, wiki, org, provider, token, require } = await connected(t);
  await require();
  const typeCode = await addAuthenticator(latchkey, token);
  const page = await visitor(t);
  await page.goto(wiki.authorize());
  await page.enter({ Password: PASSWORD, "Email address": IDA });
  await page.keyboard.press("Enter");
  await provider.reached(page);

  await page.goto(wiki.authorize());
  await typeAddress(page, IDA);
  await page.enter({ "Email address": ANN });
  await page.getByLabel("Password", { exact: true }).waitFor();
  await typeAddress(page, IDA);
  await page.push("Use a password instead");
  await page.reads("A password lets in only its owners");
  await page.shows("Sign in");
  await page.signIn(IDA);
  await typeCode(page);
  assert.deepEqual(await sessionAt(wiki, latchkey, page), {
    email: IDA,
    org: org.id,
    through: undefined,
    roles: ["owner"],
  });
});
