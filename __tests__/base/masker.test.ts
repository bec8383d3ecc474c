import fc from "fast-check";
import { expect, test } from "vitest";
import { Masker } from "../../src/base/masker.ts";
import { printableJson } from "../../src/report/terminal-text.ts";

function knowing(...secrets: string[]) {
  const masker = new Masker({});
  for (const secret of secrets) masker.add(secret);
  return masker;
}

test.each([
  "INPUT_GITHUB-TOKEN",
  "ACTIONS_ID_TOKEN_REQUEST_TOKEN",
  "ARM_CLIENT_SECRET",
  "AZURE_DEVOPS_EXT_PAT",
  "SYSTEM_ACCESSTOKEN",
  "db_password",
])("%s is secret, even with a pasted new line", (name) => {
  expect(new Masker({ [name]: "not-a-real-one\n" }).mask("a not-a-real-one b")).toBe("a *** b");
});

test("other variables, and short or empty values, mask nothing", () => {
  const masker = new Masker({ PATH: "/usr/local/bin", COMPAT: "something", A_TOKEN: "true", B_TOKEN: undefined });
  masker.add(" ");
  expect(masker.mask("/usr/local/bin something true")).toBe("/usr/local/bin something true");
});

test("a secret that may be an ordinary word is masked in others' messages, but not in our names and paths", () => {
  const announced: string[] = [];
  const masker = new Masker({ POSTGRES_PASSWORD: "postgres" }, (secret) => announced.push(secret));
  masker.add("tok");
  const text = "postgres_orders tok";
  expect([masker.mask(text), masker.maskJson(`["${text}"]`), announced]).toEqual([text, `["${text}"]`, []]);
  expect(masker.maskMessage(text)).toBe("***_orders ***");
  masker.add("postgres");
  expect(masker.mask(text)).toBe("***_orders tok");
});

test("a secret that holds another is masked whole, whichever came first", () => {
  expect(
    [knowing("abc-1234", "abc-1234-def"), knowing("abc-1234-def", "abc-1234")].map((masker) =>
      masker.mask("abc-1234-def abc-1234"),
    ),
  ).toEqual(["*** ***", "*** ***"]);
});

test("a secret is announced once, when it is used, unless that is declined", () => {
  const announced: string[] = [];
  const masker = new Masker({ A_TOKEN: "first-secret", B_TOKEN: "unused-secret" }, (secret) => announced.push(secret));
  for (const secret of ["first-secret", "first-secret"]) expect(masker.add(secret)).toBe(secret);
  masker.add("quiet-secret", { announce: false });
  expect([announced, masker.mask("quiet-secret")]).toEqual([["first-secret"], "***"]);
});

test("JSON keeps its keys, numbers, escapes and layout", () => {
  const report = (text: string) => ({ pipeline: 12345678, path: "a\nbcdefgh", message: text });
  const masked = knowing("pipeline", "12345678", "nbcdefgh").maskJson(printableJson(report("12345678 ##[error]")));
  expect(masked).not.toContain("##[");
  expect(JSON.parse(masked)).toEqual(report("*** ##[error]"));
  expect(knowing("is-absent").maskJson(printableJson(report("##[a]")))).toBe(printableJson(report("##[a]")));
});

test("any secret is masked in JSON as it is in text", () => {
  const text = fc.string({ unit: fc.constantFrom(...'an"\\\n:,#[ 1') });
  let changed = 0;
  fc.assert(
    fc.property(
      text.map((part) => `1111${part}1111`),
      text,
      text,
      (secret, before, after) => {
        const masker = knowing(secret);
        const values = [before + secret + after, before, after];
        const masked = values.map((value) => masker.maskData(value));
        if (masked[0] !== values[0]) changed++;
        expect(JSON.parse(masker.maskJson(printableJson({ a: values, n: 11 })))).toEqual({ a: masked, n: 11 });
      },
    ),
    { seed: 1, numRuns: 500 },
  );
  expect(changed).toBeGreaterThan(300);
});
