import fc from "fast-check";
import { expect, test } from "vitest";
import { checkPythonSyntax } from "../../../src/syntax/python/check.ts";
import { parsedOutline } from "../../../src/syntax/python/outline.ts";
import { plainOutline } from "../../../src/syntax/python/plain-outline.ts";
import { parsePython } from "../../../src/syntax/python/tree.ts";

const ORDINARY = `"""Loads orders.

def not_this(): import nothing
"""
import json  # import more
import os.path as where
from ..shared.names import (
    a,
    b as c,
)
from . import d

LIMIT: int = min(3, key=len)
NAMES = {"a": 'it\\'s',
"b": r"#"}

@cached(size=2)
def first(): pass

async def load(df, spark: dict[str, int] = {}, /, *, day=(1, 2), hour, **rest) -> list[int]:
    from helpers import clean
# a comment at the margin
    def inner(x):
        return f"{x['id']} {{ {day:>3}"
    return [y for y in df]

class Reader(DataSourceReader):
    def read(self): pass

class Source(DataSource):
    @classmethod
    def name(cls):
        """The format."""
        return "orders"

def last(*args, flag=True):
    """
def nor_this(a):
    """
`;

/** Whatever is outlined the fast way, the parser outlines the same. Tells whether it was. */
function agrees(text: string) {
  const outline = plainOutline(text);
  if (outline) expect(outline).toEqual(parsedOutline(text));
  return outline !== undefined;
}

test("an ordinary module takes the fast way", () => expect(agrees(ORDINARY)).toBe(true));

test.each([
  "class A: pass",
  "class A:\n    def name(cls):\n        return NAME",
  "class A:\n    def name(cls):\n        return 'a'\nclass B(A):\n    pass",
  "try:\n    import a\nexcept E:\n    a = None",
  "a = b = 1",
  "a, b = 1, 2",
  "def f(): pass\nf = wrap(f)",
  "from a import *",
  "def f():\n    global g",
  'a = f"{(b := 1)}"',
  'a = f"{b["def c(): #"]}"',
  "def f(a=lambda b, c: 1): pass",
])("%j is left to the parser", (text) => expect(plainOutline(text)).toBeUndefined());

const SIGNS = [
  ..." \n\t#\"'\\()[]{},:;=*./@f1é",
  '"""',
  "==",
  "    ",
  " as x",
  "import z\n",
  "\nx = 1\n",
  "\ndef load(): pass\n",
  "if a: ",
  "lambda: ",
];

test("valid edits to that module are outlined alike or left to the parser", () => {
  const edit = fc.tuple(fc.nat(ORDINARY.length), fc.nat(3), fc.constantFrom("", ...SIGNS));
  let accepted = 0;
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
    const text = edits.reduce((so, [at, cut, sign]) => so.slice(0, at) + sign + so.slice(at + cut), ORDINARY);
    // Where Lezer lacks some valid syntax, its outline only guesses at names.
    if (!checkPythonSyntax(text) && !parsePython(text).toString().includes("⚠") && agrees(text)) accepted++;
  });
  fc.assert(property, { seed: 21, numRuns: 4000 });
  expect(accepted).toBeGreaterThan(500);
});
