import { printable } from "./table.ts";

/** Text as it may stand in HTML or XML, in an element or an attribute. */
export function escapeMarkup(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
