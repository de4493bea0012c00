// URLs of servers may hold passwords, so they reach logs and messages only through these.
import { messageOf } from "../../shared/base/message.ts";

/** The scheme and the hosts. A password may hold any character, so all up to the last `@` is dropped. */
export function withoutSecrets(url: string): string {
  const scheme = /^[a-z+]+:\/\//i.exec(url)?.[0] ?? "";
  const [hosts] = url.slice(Math.max(scheme.length, url.lastIndexOf("@") + 1)).split(/[/?&]/);
  return scheme + hosts;
}

/** Drivers quote the URL that they could not use. */
export function safeMessageOf(error: unknown, url: string): string {
  return messageOf(error).replaceAll(url, withoutSecrets(url));
}
