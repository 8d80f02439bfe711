import { Latchkey, LatchkeyError } from "@latchkey/sdk";
import { LatchkeyProvider, useAuth } from "@latchkey/sdk/react";
import { type ReactNode, StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";

const { latchkey: url = "", delivery } = document.documentElement.dataset;
const latchkey = new Latchkey({ url, delivery: delivery === "cookie" ? "cookie" : "body" });
// To try it from the browser's console.
Object.assign(globalThis, { latchkey });

function App(): ReactNode {
  const { status, user, error, login, logout, inviteUser, hostedUrl, fetch } = useAuth();
  const [note, setNote] = useState("");
  const show = (outcome: Promise<string>): Promise<void> =>
    outcome.then(setNote, (failure) =>
      setNote(failure instanceof LatchkeyError ? failure.message : "That did not work."),
    );
  const text = (form: FormData, name: string): string => String(form.get(name));

  if (status === "loading") return error?.message;
  if (!user) {
    return (
      <form
        action={(form) => show(login({ email: text(form, "email"), password: text(form, "password") }).then(() => ""))}
      >
        <button type="button" onClick={async () => location.assign(await hostedUrl(`${location.origin}/`))}>
          Sign in on the hosted pages
        </button>
        <input name="email" aria-label="Email" autoComplete="username" />
        <input name="password" aria-label="Password" type="password" autoComplete="current-password" />
        <button type="submit">Sign in here</button>
        <output>{note || error?.message}</output>
      </form>
    );
  }
  return (
    <form action={(form) => show(inviteUser({ email: text(form, "email"), roleId: "member" }).then(() => "Invited."))}>
      <h1>Signed in as {user.email}</h1>
      <button type="button" onClick={() => show(fetch("/api/hello").then((answer) => answer.text()))}>
        Call the API
      </button>
      <input name="email" aria-label="Colleague" />
      <button type="submit">Invite</button>
      <button type="button" onClick={logout}>
        Sign out
      </button>
      <output>{note}</output>
    </form>
  );
}

createRoot(document.querySelector("main") as HTMLElement).render(
  <StrictMode>
    <LatchkeyProvider client={latchkey}>
      <App />
    </LatchkeyProvider>
  </StrictMode>,
);
