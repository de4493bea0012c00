// All that a view shows is in the URL's fragment, so a link to it works behind any proxy and from a file.
import { useEffect, useState } from "preact/hooks";

export interface Route {
  readonly page: "list" | "new" | "study";
  readonly name: string;
  readonly query: string;
}

/** Nothing removes a parameter. */
export type Changes = Readonly<Record<string, string | readonly string[] | undefined>>;

const STUDIES = "#/studies/";

function splitFragment(): [path: string, query: string] {
  const [path, ...rest] = location.hash.split("?");
  return [path, rest.join("?")];
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function currentRoute(): Route {
  const [path, query] = splitFragment();
  if (path.startsWith(STUDIES)) return { page: "study", name: decoded(path.slice(STUDIES.length)), query };
  return { page: path === "#/new" ? "new" : "list", name: "", query };
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = () => setRoute(currentRoute());
    addEventListener("hashchange", follow);
    follow();
    return () => removeEventListener("hashchange", follow);
  }, []);
  return route;
}

function fragment(path: string, query: string, changes: Changes): string {
  const parameters = new URLSearchParams(query);
  for (const [key, values] of Object.entries(changes)) {
    parameters.delete(key);
    for (const value of [values ?? []].flat()) parameters.append(key, value);
  }
  const text = parameters.toString();
  return text ? `${path}?${text}` : path;
}

export const studyLink = (name: string, changes: Changes = {}) =>
  fragment(STUDIES + encodeURIComponent(name), "", changes);

/** Adjusts the present view. It leaves no trace in the history, so Back leads to the page before. */
export function adjust(changes: Changes): void {
  const [path, query] = splitFragment();
  location.replace(fragment(path || "#/", query, changes));
}
