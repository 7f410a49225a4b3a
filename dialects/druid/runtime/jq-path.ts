const STEP = /\.([A-Za-z_]\w*)|\.?\[(-?\d+)\]|\.?\["([^"\\]*)"\]|\."([^"\\]*)"/y;

/** The keys and indexes of a jq program that is only a path, such as `.items[0].sku`. Such a program needs no jq. */
export function jqPath(program: string): (string | number)[] | undefined {
  const text = program.trim();
  if (text[0] !== ".") return undefined;
  const path: (string | number)[] = [];
  for (STEP.lastIndex = 0; STEP.lastIndex < text.length; ) {
    const match = STEP.exec(text);
    if (!match) return undefined;
    path.push(match[1] ?? match[3] ?? match[4] ?? Number(match[2]));
  }
  return path;
}
