const [LABELS, BARS, ROW, GAP] = [120, 480, 20, 34];

/** An SVG of events a second for each workload and contender. */
export function drawChart(results, events) {
  const rate = ({ seconds }) => events / seconds;
  const fastest = Math.max(...Object.values(results).flat().map(rate));
  const shapes = [];
  let y = 8;
  for (const [workload, contenders] of Object.entries(results)) {
    shapes.push(
      `<text x="8" y="${y + 18}" font-weight="bold">${workload}: thousand events a second, on one core</text>`,
    );
    y += GAP - 6;
    for (const contender of contenders.toSorted((a, b) => a.seconds - b.seconds)) {
      const width = Math.round((BARS * rate(contender)) / fastest);
      const fill = contender.name === "eventmill" ? "#1a7f64" : "#9aa4ae";
      shapes.push(
        `<text x="${LABELS - 8}" y="${y + 12}" text-anchor="end">${contender.name}</text>`,
        `<rect x="${LABELS}" y="${y}" width="${width}" height="${ROW - 5}" fill="${fill}"/>`,
        `<text x="${LABELS + width + 6}" y="${y + 12}">${Math.round(rate(contender) / 1000)}</text>`,
      );
      y += ROW;
    }
    y += 6;
  }
  const frame = `width="${LABELS + BARS + 50}" height="${y}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${frame} font-family="sans-serif" font-size="12" fill="#1f2328">
<title>Speed, file to file</title>
<rect ${frame} fill="#fff"/>
${shapes.join("\n")}
</svg>
`;
}
