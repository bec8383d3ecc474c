// What a credential looks like in a project. credential-forms.ts finds one in any text; masker.ts has the known values.
// The patterns differ because a wrong guess costs more in some places: a false finding, or only a vaguer message.
import { CREDENTIAL_NAME, findCredentials, outsideReferences, replaceCredentials } from "./credential-forms.ts";

/** The shell's own `PWD` and `OLDPWD` are folders. */
const SECRET_VARIABLE =
  /(?:TOKEN|SECRET|PASSW(?:OR)?D|PASSPHRASE|[_-](?:PAT|PWD|PASS)|(?:ACCESS|ACCOUNT|API|PRIVATE|SECRET|STORAGE)[_-]?KEY)$/i;

/** Whether an environment variable or action input of this name holds a credential. */
export function isSecretVariable(name: string): boolean {
  return SECRET_VARIABLE.test(name);
}

const SERVICE_VARIABLE = /^(INPUT_|ACTIONS_(RUNTIME|ID)_TOKEN|DATABRICKS_|ARM_)/;

/** Whether git must not be given the variable. Other secrets stay, as git's credential helpers may need them. */
export function isServiceVariable(name: string): boolean {
  return SERVICE_VARIABLE.test(name);
}

// Certain: these raise findings.

const SECRET_KEY =
  /(passw(or)?d|pwd|client[._]?secret|secret[._]?(access[._]?)?key|api[._]?key|^(access_|auth_)?token)$/i;
const INLINE_SECRET =
  /(?:\b(?:password|pwd|SharedAccessKey|AccountKey|clientSecret)\s*=\s*\\?["']?|:\/\/[^\s:/@;]+:(?=[^\s/@;]+@))([^\s"';&@\\]+)/gi;

/** Whether an option of this name certainly holds a credential. */
export function isCredentialKey(key: string): boolean {
  return SECRET_KEY.test(key);
}

/** The passwords in a connection string or an address. */
export function inlineCredentials(text: string): string[] {
  return [...text.matchAll(INLINE_SECRET)].map((match) => match[1] ?? "");
}

// Possible: a message leaves the whole value out.

const SENSITIVE_SETTING =
  /passw|pwd|secret|token|credential|jaas|sas\b|sig=|key\b|connection.?string|:\/\/[^/@:]*:[^/@]*@/i;
const LIKELY_KEY = new RegExp(`(?:${CREDENTIAL_NAME}|authorization)$`, "i");
const SENSITIVE_FIELD = /passw|pwd|secret|token|key["=]|:\/\//i;

/** Whether an option of this name is likely to hold a credential, and nothing else. */
export function isLikelyCredentialKey(key: string): boolean {
  return LIKELY_KEY.test(key);
}

/** Whether the values of a setting that changed could be credentials, by its name or their text. */
export function isSensitiveSetting(name: string, ...values: readonly string[]): boolean {
  return SENSITIVE_SETTING.test([name, ...values].join(" "));
}

/** The same for a value of the wrong type. It may not be what its field is for, so any address counts. */
export function isSensitiveField(subject: string, value: string): boolean {
  return SENSITIVE_FIELD.test(`${subject} ${value}`);
}

/** An address without the parts that can hold a credential. */
export function withoutCredentials(address: string): string {
  return address.replace(/(:\/\/)[^/@:]*:[^/@]*@/, "$1").replace(/^([^?]*)\?[^=]*=.*/s, "$1");
}

// In lines of YAML and of generated code.

const SENSITIVE_NAME = String.raw`[\w.-]{0,80}(?:pas+w[ord]{1,3}|pwd|secret|token|credential|(?:access|account|api|private|secret)[_.-]?key|authorization|\bsig)(?:[_.-][\w.-]{0,80})?`;
const YAML_VALUE = new RegExp(String.raw`((?<![\w.{-])${SENSITIVE_NAME}["']?:\s+)(.+)`, "gi");
const OPENS_VALUE = new RegExp(String.raw`^\s*(?:- )?["']?${SENSITIVE_NAME}["']?:(?:\s|$)`, "i");
/** A call such as `.option("password", "...")` or `spark.conf.set(...)`, up to the comma. */
const OPTION_CALL = /^(.*?\.(?:option|set)\((?:"[^"]*"|'[^']*')), (?=f?["'])/;

/** Masks what looks like a credential, character for character, so that columns still hold. */
function maskLine(line: string): string {
  const masked = line.replace(YAML_VALUE, (_, before: string, value: string) => before + stars(value));
  return replaceCredentials(masked, stars);
}

/**
 * As `maskLine`, for a line of a file, which may continue the value of a key above it. If a credential is
 * known to start at a column, the rest of the line is masked whatever it looks like.
 */
export function maskSourceLine(lineAt: (number: number) => string, number: number, column = Infinity): string {
  const line = lineAt(number).slice(0, column - 1) + stars(lineAt(number).slice(column - 1));
  const indent = line.search(/\S/);
  for (let above = number - 1; above >= Math.max(1, number - 200) && indent > 0; above--) {
    const parent = lineAt(above);
    const parentIndent = parent.search(/[^\s-]/);
    if (parentIndent < 0 || parentIndent >= indent) continue;
    return OPENS_VALUE.test(parent) ? stars(line) : maskLine(line);
  }
  return maskLine(line);
}

/** As `maskLine`, for a line of generated code, which holds any password that was written into the YAML. */
export function maskCode(line: string): string {
  const [, call] = OPTION_CALL.exec(line) ?? [];
  if (call === undefined) return maskLine(line);
  const end = line.endsWith('")') ? ")" : "";
  const value = line.slice(call.length + 1, line.length - end.length);
  return `${call},${maskLine(`${call}:${value}`).slice(call.length + 1)}${end}`;
}

/** The credentials that `maskCode` would hide, so that they can be hidden where nothing marks them too. */
export function credentialsInCode(code: string): string[] {
  return code.split("\n").flatMap((line) => findCredentials(line.replace(OPTION_CALL, "$1:")));
}

function stars(value: string): string {
  return outsideReferences(value, (part) => part.replace(/[^\s"']/g, "*"));
}
