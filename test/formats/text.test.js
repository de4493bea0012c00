import { expect, test } from "vitest";
import { readJsonFile } from "../../shared/formats/text/json.ts";
import { cellRows } from "../../shared/formats/text/table-cells.ts";
import { decodeText } from "../../shared/formats/text/text.ts";

test("text that is not UTF-8 is read as Windows saves it", () => {
  expect(decodeText(Buffer.from([0x80, 0x85, 0x92, 0x96, 0x9f, 0xb5, 0xe9]), "f")).toBe("€…’–Ÿµé");
});

test("JSON is read from inside a Markdown fence, and its lines keep their numbers", () => {
  const read = (json) => readJsonFile({ name: "f", bytes: Buffer.from(`\`\`\`json\n${json}\n\`\`\`\n`) }, "a graph");
  expect(read('{"a": 1}')).toEqual({ a: 1 });
  expect(() => read('{"a": 1\n"b": 2}')).toThrow(/^f:3: /);
});

test("so is a table", () => {
  expect(cellRows("```csv\na,b\n1,2\n```\n", "f").rows).toEqual([
    { cells: ["a", "b"], line: 2 },
    { cells: ["1", "2"], line: 3 },
  ]);
});
