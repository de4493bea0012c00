const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** npm and npx pass on the Ctrl-C that the terminal has already sent, so one press can arrive twice. */
const ECHO_MS = 1000;

/** Fires at the first SIGINT or SIGTERM before `until`. A later one ends the process at once, which loses no stored work. */
export function stopSignal(until?: AbortSignal): AbortSignal {
  const stop = new AbortController();
  const stopListening = () => {
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
  };
  const onSignal = () => {
    stop.abort();
    setTimeout(stopListening, ECHO_MS).unref();
  };
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  until?.addEventListener("abort", stopListening);
  return stop.signal;
}
