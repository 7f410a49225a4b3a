import { useEffect, useState } from "preact/hooks";
import type { CallName, Progress, ReplyOf, RequestOf } from "../protocol/calls.ts";
import { call, messageOf } from "./server.ts";

export interface CallState<Name extends CallName> {
  /** The latest reply, which stays while a newer one is awaited. */
  reply?: ReplyOf<Name>;
  /** The request that `reply` answers. */
  answered?: RequestOf<Name>;
  failure?: string;
  progress?: Progress;
  isPending: boolean;
}

/** Makes the call whenever `request` is another object, and cancels it when that changes or the component goes. */
export function useCall<Name extends CallName>(name: Name, request: RequestOf<Name> | undefined): CallState<Name> {
  const [state, setState] = useState<Omit<CallState<Name>, "isPending"> & { settled?: RequestOf<Name> }>({});
  useEffect(() => {
    if (!request) return undefined;
    const stop = new AbortController();
    const { signal } = stop;
    setState(({ reply, answered }) => ({ reply, answered }));
    call(name, request, { signal, onProgress: (progress) => setState((old) => ({ ...old, progress })) }).then(
      (reply) => signal.aborted || setState({ reply, answered: request, settled: request }),
      (error) => signal.aborted || setState({ failure: messageOf(error), settled: request }),
    );
    return () => stop.abort();
  }, [name, request]);
  return { ...state, isPending: request !== undefined && state.settled !== request };
}
