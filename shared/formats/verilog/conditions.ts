// The little preprocessing that netlists need: `ifdef around supply pins, simulation models and signs.
import type { ReadOptions } from "../reader.ts";
import { codeOf, type VerilogSource } from "./sources.ts";
import { NotGateLevel } from "./tokens.ts";

const DIRECTIVE = /\\\S+|`(?:(ifdef|ifndef|elsif|undef)\s+(\w+)|(else|endif)\b|(define)[ \t]+(\w+)[ \t]*$)/gm;

/** Blanks conditions, the branches not taken, and macros without a value. Any other macro is left for Yosys. */
export function withConditionsResolved(
  sources: readonly VerilogSource[],
  defines: ReadOptions["defines"] = {},
): VerilogSource[] {
  // Yosys defines these two.
  const defined = new Set(["SYNTHESIS", "YOSYS", ...Object.keys(defines)]);
  return sources.map((source) => {
    const { text } = source;
    if (!/`(ifn?def|define)\b/.test(text)) return source;
    const open: { isActive: boolean; wasTaken: boolean }[] = [];
    const isActive = () => open.every((branch) => branch.isActive);
    const parts: string[] = [];
    const lineEnds = (part: string) => ` ${part.replace(/.+/g, "")}`;
    let done = 0;
    for (const match of codeOf(text).matchAll(DIRECTIVE)) {
      const [whole, withName, condition, alone, define, macro] = match;
      const directive = withName ?? alone ?? define;
      if (!directive) continue;
      const before = text.slice(done, match.index);
      parts.push(isActive() ? before : lineEnds(before), lineEnds(whole));
      done = match.index + whole.length;
      if (directive === "define" || directive === "undef") {
        if (isActive()) defined[define ? "add" : "delete"](macro ?? condition);
        continue;
      }
      const earlier = directive.startsWith("if") ? { wasTaken: false } : open.pop();
      if (!earlier) throw new NotGateLevel();
      const holds = !earlier.wasTaken && (directive === "else" || defined.has(condition) !== (directive === "ifndef"));
      if (directive !== "endif") open.push({ isActive: holds, wasTaken: earlier.wasTaken || holds });
    }
    if (open.length > 0) throw new NotGateLevel();
    return { ...source, text: parts.join("") + text.slice(done) };
  });
}
