import { describe, expect, test } from "vitest";
import { bindSql } from "../../src/syntax/sql/bind.ts";
import { isAmongUnknown } from "../../src/syntax/sql/binder/names.ts";
import { typeOfText } from "../../src/syntax/sql/typing/types.ts";

describe("a listed column that is not bound would bind without a problem", () => {
  const type = typeOfText("struct<b: int>");
  const bound = (name, table) => {
    const { columns, more, problems } = bindSql(`\`${name}\``, "item", () => table);
    return { columns: columns.map(({ name, type, sources }) => ({ name, type, sources })), more, problems };
  };
  const plainly = (name, type) => ({ columns: [{ name, type, sources: [{ table: "", column: name }] }], problems: [] });

  test.each(["id", "Order Id", "a.b", "current_date", "_metadata"])("if the table has %s", (name) => {
    const columns = ["a", "ids", name].map((each) => ({ name: each, type }));
    for (const more of [undefined, { except: [] }]) expect(bound(name, { columns, more })).toEqual(plainly(name, type));
  });

  test("if it can only be an unknown one", () => {
    const columns = ["order_id", "Total"].map((name) => ({ name, type }));
    const openings = [undefined, { except: [] }, { except: ["fare", "s_storekey"] }, { except: [], only: ["fare"] }];
    const assumed = ["fare", "store_id", "total", "totl", "oder_id", "current_date", "_metadata", "7"].flatMap((name) =>
      openings.flatMap((more, at) => {
        if (!isAmongUnknown({ columns, more }, name)) return [];
        expect(bound(name, { columns, more })).toEqual(plainly(name, { kind: "unknown" }));
        return `${name} ${at}`;
      }),
    );
    expect(assumed).toEqual(["fare 1", "fare 3", "store_id 1", "7 1", "7 2"]);
  });
});
