const [LABELS, BARS, NUMBERS, ROW, HEADING] = [120, 300, 50, 18, 28];
const PANEL = BARS + NUMBERS;

/** An SVG of events a second: a row of panels for each workload, and a column for each number of cores. */
export function drawChart(races, events) {
  const rate = ({ seconds }) => events / seconds;
  const columns = [...new Set(races.map(({ cores }) => cores))];
  const fastest = Math.max(...races.flatMap(({ contenders }) => contenders.map(rate)));
  const shapes = ['<text x="8" y="20" font-size="14" font-weight="bold">Thousand events a second, file to file</text>'];
  let top = HEADING;
  for (const workload of new Set(races.map((race) => race.workload))) {
    const panels = races.filter((race) => race.workload === workload);
    // The panels share their labels, so the first one's order holds for all.
    const names = panels[0].contenders.toSorted((a, b) => a.seconds - b.seconds).map(({ name }) => name);
    const rowOf = (name) => top + HEADING + ROW * names.indexOf(name);
    for (const name of names)
      shapes.push(`<text x="${LABELS - 8}" y="${rowOf(name) + 11}" text-anchor="end">${name}</text>`);
    for (const { cores, contenders } of panels) {
      const x = LABELS + PANEL * columns.indexOf(cores);
      const heading = `${workload}, ${cores} ${cores === 1 ? "core" : "cores"}`;
      shapes.push(`<text x="${x}" y="${top + 20}" font-weight="bold">${heading}</text>`);
      for (const contender of contenders) {
        const y = rowOf(contender.name);
        const width = Math.round((BARS * rate(contender)) / fastest);
        const fill = contender.name === "eventmill" ? "#1a7f64" : "#9aa4ae";
        shapes.push(
          `<rect x="${x}" y="${y}" width="${width}" height="${ROW - 4}" fill="${fill}"/>`,
          `<text x="${x + width + 6}" y="${y + 11}">${Math.round(rate(contender) / 1000)}</text>`,
        );
      }
    }
    top += HEADING + ROW * names.length;
  }
  const frame = `width="${LABELS + PANEL * columns.length}" height="${top + 8}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${frame} font-family="sans-serif" font-size="12" fill="#1f2328">
<title>Speed, file to file</title>
<rect ${frame} fill="#fff"/>
${shapes.join("\n")}
</svg>
`;
}
