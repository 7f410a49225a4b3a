import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export function listPages() {
  const under = (folder, wanted) =>
    readdirSync(folder, { recursive: true })
      .filter((file) => wanted.test(file) && !file.includes("node_modules"))
      .map((file) => join(folder, file));
  const front = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md"];
  return [...front, ...under("docs", /\.md$/), ...under("examples", /README\.md$/)].filter(existsSync).sort();
}

const FENCE = /^( *)(`{3,}|~{3,})(.*)\n((?:.*\n)*?) *\2 *$/gm;

/** A page's fenced blocks, and its prose with the blocks blanked out. `sh needs=redis` gives `options.needs`. */
export function readPage(path) {
  const text = readFileSync(path, "utf8").replaceAll("\r\n", "\n");
  const blocks = [];
  const prose = text.replace(FENCE, (whole, indent, _, info, body, at) => {
    const [language, ...words] = info.trim().split(/\s+/);
    blocks.push({
      place: `${path}:${lineAt(text, at)}`,
      language,
      options: Object.fromEntries(words.map((word) => word.split("=")).map(([name, value]) => [name, value ?? true])),
      code: body.replace(new RegExp(`^${indent}`, "gm"), ""),
    });
    return whole.replace(/.+/g, "");
  });
  return { blocks, prose };
}

export function linksIn(prose) {
  const text = prose.replace(/`[^`\n]*`/g, "");
  const links = text.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)|\b(?:src|href)="([^"]+)"/gm);
  return [...links].map((link) => ({ target: link[1] ?? link[2] ?? link[3], line: lineAt(text, link.index) }));
}

/** The anchors that GitHub gives the headings. */
export function anchorsIn(prose) {
  const anchors = new Set();
  for (const [, heading] of prose.matchAll(/^#+ +(.*)$/gm)) {
    const words = heading.replace(/\]\([^)]*\)/g, "").toLowerCase();
    const slug = words.replace(/[^\p{L}\p{N}_ -]/gu, "").replaceAll(" ", "-");
    let anchor = slug;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}

function lineAt(text, offset) {
  return text.slice(0, offset).split("\n").length;
}
