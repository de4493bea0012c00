const LARGEST_BATCH = 500;

interface Call<Item, Result> {
  readonly item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/**
 * Turns calls that come while a command is under way into one further command. A lone call waits for nothing, and no
 * call is answered by a command that began before it.
 */
export function batched<Item, Result>(command: (items: Item[]) => Promise<Result[]>): (item: Item) => Promise<Result> {
  const waiting: Call<Item, Result>[] = [];
  let isBusy = false;

  async function work(): Promise<void> {
    while (waiting.length > 0) {
      const calls = waiting.splice(0, LARGEST_BATCH);
      try {
        const results = await command(calls.map(({ item }) => item));
        for (const [index, call] of calls.entries()) call.resolve(results[index]);
      } catch (error) {
        for (const call of calls) call.reject(error);
      }
    }
    isBusy = false;
  }

  return (item) =>
    new Promise((resolve, reject) => {
      waiting.push({ item, resolve, reject });
      if (!isBusy) queueMicrotask(work);
      isBusy = true;
    });
}

/** A filter's value for a batch of ids. The server has a quick path for a single one. */
export function oneOf(ids: readonly string[]): string | { $in: string[] } {
  const distinct = [...new Set(ids)];
  return distinct.length === 1 ? distinct[0] : { $in: distinct };
}
