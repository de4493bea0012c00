const TOKEN_KEY = "axfront-token";

let refuseToken = () => {};

export function onTokenRefused(listener: () => void): void {
  refuseToken = listener;
}

/** It lasts as long as the tab, and is never part of a URL. */
export function keepToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token);
}

export const studyPath = (name: string) => `/studies/${encodeURIComponent(name)}`;

/** By default it posts if there is a body. */
export async function request(path: string, body?: object, method = body ? "POST" : "GET"): Promise<Response> {
  const headers = new Headers();
  const token = sessionStorage.getItem(TOKEN_KEY);
  if (token) headers.set("authorization", `Bearer ${token}`);
  if (body) headers.set("content-type", "application/json");
  const options = { headers, method, body: body && JSON.stringify(body) };
  const response = await fetch(`api/v1${path}`, options).catch(() => {
    throw new Error("the server cannot be reached");
  });
  if (response.ok) return response;
  if (response.status === 401) {
    refuseToken();
    throw new Error("the server does not accept this token");
  }
  const problem: { error?: string } = await response.json().catch(() => ({}));
  throw new Error(problem.error ?? `the server answered ${response.status}`);
}

/** The page comes from the server's own build, so answers are typed by the server's types. */
export async function call<Answer extends object>(path: string, body?: object, method?: string): Promise<Answer> {
  const answer = await (await request(path, body, method)).json();
  // A slow route has sent its status before it can fail.
  if (typeof answer.error === "string") throw new Error(answer.error);
  return answer;
}

/** As bytes, so that the server decodes the text as it would from disk. */
export function uploadOf(file: File): Promise<{ name: string; base64: string }> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, base64: String(reader.result).split(",")[1] ?? "" });
    reader.onerror = () => reject(new Error(`${file.name} cannot be read`));
    reader.readAsDataURL(file);
  });
}

export function save(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
