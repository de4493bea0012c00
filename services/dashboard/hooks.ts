import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../shared/base/message.ts";

export interface Loaded<Value> {
  readonly value?: Value;
  readonly error?: string;
  readonly isLoading?: boolean;
}

/** The result of `load`, which must keep its identity for as long as it is about the same thing. */
export function useLoaded<Value>(load: () => Promise<Value | undefined>): Loaded<Value> {
  const [state, setState] = useState<Loaded<Value> & { from?: unknown }>({});
  useEffect(() => {
    let isWanted = true;
    load().then(
      (value) => isWanted && setState({ value, from: load }),
      (error) => isWanted && setState({ error: messageOf(error), from: load }),
    );
    return () => {
      isWanted = false;
    };
  }, [load]);
  return state.from === load ? state : { isLoading: true };
}

const RETRY_MS = 3000;

/** Loads again after the pause that each answer asks for. After a failure it keeps the last value, and tries on. */
export function usePolled<Value>(
  load: () => Promise<{ value: Value; pauseMs?: number }>,
): Loaded<Value> & { refresh(): void } {
  const [state, setState] = useState<Loaded<Value>>({ isLoading: true });
  const [poller, setPoller] = useState({ load });
  if (poller.load !== load) setPoller({ load });
  useEffect(() => {
    let isWanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const later = (pauseMs: number) => {
      timer = setTimeout(() => (document.hidden ? later(pauseMs) : poll()), pauseMs);
    };
    const poll = async () => {
      try {
        const { value, pauseMs } = await poller.load();
        if (!isWanted) return;
        setState({ value });
        if (pauseMs !== undefined) later(pauseMs);
      } catch (error) {
        if (!isWanted) return;
        setState(({ value }) => ({ value, error: messageOf(error) }));
        later(RETRY_MS);
      }
    };
    poll();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [poller]);
  return { ...state, refresh: () => setPoller(({ load }) => ({ load })) };
}

export interface UserAction {
  /** What is under way, in words. */
  readonly doing?: string;
  readonly error?: string;
  /** What the last one had to say. */
  readonly outcome?: string;
  run(doing: string, work: () => Promise<unknown>): Promise<void>;
}

/** Something that the user starts. A text that `work` resolves to becomes the outcome. */
export function useAction(): UserAction {
  const [state, setState] = useState<Omit<UserAction, "run">>({});
  const run: UserAction["run"] = async (doing, work) => {
    setState({ doing });
    try {
      const outcome = await work();
      setState(typeof outcome === "string" ? { outcome } : {});
    } catch (error) {
      setState({ error: messageOf(error) });
    }
  };
  return { ...state, run };
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · axfront`;
  }, [title]);
}
