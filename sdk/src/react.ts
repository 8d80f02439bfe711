"use client";

import {
  createContext,
  createElement,
  type ReactNode,
  useContext,
  useEffect,
  useMemo,
  useState,
  useSyncExternalStore,
} from "react";
import type { Latchkey } from "./client.js";
import type { AuthState } from "./core.js";

/** The state, the client's methods, and what went wrong at load, if anything did. */
export type Auth = AuthState & Omit<Latchkey, "state" | "subscribe"> & { error: Error | null };

const AuthContext = createContext<Auth | null>(null);
const ON_SERVER: AuthState = { status: "loading", user: null };

export function LatchkeyProvider({ client, children }: { client: Latchkey; children?: ReactNode }): ReactNode {
  const state = useSyncExternalStore(
    client.subscribe,
    () => client.state,
    () => ON_SERVER,
  );
  const [error, setError] = useState<Error | null>(null);
  useEffect(() => {
    client.start().catch(setError);
  }, [client]);
  const value = useMemo((): Auth => ({ ...client, ...state, error }), [client, state, error]);
  return createElement(AuthContext.Provider, { value }, children);
}

export function useAuth(): Auth {
  const auth = useContext(AuthContext);
  if (!auth) throw new Error("useAuth needs a LatchkeyProvider above it");
  return auth;
}
