// Copies the state of a tree of objects, so that the same classes can be put back into that state elsewhere.

/** `data` is fit for structured cloning. `parts` are the objects of classes, and the collections that hold such. */
export interface ObjectState {
  readonly data: Map<unknown, unknown>;
  readonly parts: Map<unknown, ObjectState>;
}

/** For an object that makes some of its parts only when they are needed. It must make those that `saved` has. */
export interface LazyParts {
  beforeRestore(saved: ObjectState): void;
}

const DATA_PROTOTYPES = new Set([null, Object.prototype, Array.prototype, Map.prototype, Set.prototype]);

const isInstance = (value: unknown) =>
  typeof value === "object" &&
  value !== null &&
  !DATA_PROTOTYPES.has(Object.getPrototypeOf(value)) &&
  !ArrayBuffer.isView(value);

function isPart(value: unknown): value is object {
  const items = value instanceof Map ? [...value.values()] : Array.isArray(value) ? value : [value];
  return items.some(isInstance);
}

/**
 * Every field but functions and `#private` ones, which are for what the constructor sets and for caches. The data is
 * shared with the object, not copied.
 */
export function stateOf(object: object): ObjectState {
  const state: ObjectState = { data: new Map(), parts: new Map() };
  for (const [key, value] of object instanceof Map ? object : Object.entries(object)) {
    if (isPart(value)) state.parts.set(key, stateOf(value));
    else if (typeof value !== "function") state.data.set(key, value);
  }
  return state;
}

/** Into a new object that was constructed like the saved one. Throws if it lacks a part. */
export function restoreState(object: object, saved: ObjectState): void {
  (object as Partial<LazyParts>).beforeRestore?.(saved);
  for (const [key, value] of saved.data) {
    if (object instanceof Map) object.set(key, value);
    else Reflect.set(object, String(key), value);
  }
  for (const [key, state] of saved.parts) {
    const part: unknown = object instanceof Map ? object.get(key) : Reflect.get(object, String(key));
    if (typeof part !== "object" || part === null) throw new Error(`${object.constructor.name} has no part ${key}`);
    restoreState(part, state);
  }
}
