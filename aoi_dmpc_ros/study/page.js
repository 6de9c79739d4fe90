// The report's plots. An estimate is [value, low, high]; a curve is [values] or [lows, highs].

const variants = JSON.parse(document.getElementById("data").textContent).variants;
variants.forEach((variant, index) => Object.assign(variant, { index, label: `#${index + 1} ${variant.name}` }));

function tradeOff(section, key, title, scale) {
  const shown = variants.filter((variant) => variant.gap && variant[key]);
  if (!shown.length) return;
  const scaled = (variant) => variant[key].map((value) => (value === null ? null : value * scale));
  const { area, x, y } = chart(section.querySelector(".charts"), {
    title, across: "Mean gap, m", height: 230,
    xRange: extent(shown.flatMap((variant) => variant.gap), 0.1),
    yRange: extent(shown.flatMap(scaled), 0.12),
  });
  for (const variant of shown) {
    const [gap, left, right] = variant.gap, [value, low, high] = scaled(variant);
    const mark = draw(area, "g", { class: "variant", fill: colour(variant.index) });
    const bars = `M${x(left ?? gap)} ${y(value)}H${x(right ?? gap)}M${x(gap)} ${y(low ?? value)}V${y(high ?? value)}`;
    draw(mark, "title", {}, variant.label);
    draw(mark, "path", { d: bars, stroke: colour(variant.index), "stroke-width": 1.5 });
    draw(mark, "circle", { cx: x(gap), cy: y(value), r: 4.5 });
    draw(mark, "text", { x: x(gap) + 7, y: y(value) - 6 }, variant.index + 1);
  }
  legend(section, shown.map((variant) => [variant.index, variant.label]));
  section.hidden = false;
}

// A line through the values, or the outline of the band between lows and highs. Nulls break it.
function outline(curve, first, interval, { x, y }) {
  const pieces = [[]];
  curve[0].forEach((value, i) => (value === null ? pieces.push([]) : pieces.at(-1).push(i)));
  const point = (values) => (i) => `${x((first + i) * interval).toFixed(1)} ${y(values[i]).toFixed(1)}`;
  return pieces.filter((piece) => piece.length).map((piece) => {
    const [lows, highs] = curve.map((values) => piece.map(point(values)));
    return highs ? `M${[...lows, ...highs.reverse()].join("L")}Z` : `M${lows.join("L")}`;
  }).join("");
}

function worstRun(section, variant, zoomed) {
  const run = variant.worst, charts = section.querySelector(".charts");
  const xRange = zoomed ?? [0, Math.max(run.speed[0][0].length - 1, 1) * run.interval];
  const first = Math.floor(xRange[0] / run.interval), last = Math.ceil(xRange[1] / run.interval);
  const panels = [
    ["Gap, m", "gap"],
    [run.road ? "Speed, m/s" : "First state", "speed"],
    run.planned_age?.flat(2).some((value) => value !== null)
      ? ["Age, and the age that sizes the gap (dashed), steps", "age", "planned_age"]
      : ["Age and its forecast (dashed), steps", "age", "age_forecast"],
    [run.road ? "Command, m/s²" : "First input", "command"],
  ];
  charts.replaceChildren();
  for (const [title, ...names] of panels) {
    if (run[names[0]].flat(2).every((value) => value === null)) continue;
    const groups = names.map((name) => run[name].map((curve) => curve.map((values) => values.slice(first, last + 1))));
    const axes = chart(charts, { title, across: "Time, s", height: 190, xRange, yRange: extent(groups.flat(3), 0.06) });
    groups.forEach((curves, dashed) => curves.forEach((curve, index) => {
      draw(axes.area, "path", {
        class: "curve", d: outline(curve, first, run.interval, axes), stroke: colour(index),
        fill: curve.length > 1 && !dashed ? colour(index) : "none", "fill-opacity": 0.3,
        "stroke-width": dashed ? 1 : 1.4, "stroke-linejoin": "round", "stroke-dasharray": dashed ? "3 3" : "none",
      });
    }));
    onDrag(axes, (range) => range[1] - range[0] > run.interval && worstRun(section, variant, range));
  }
  legend(section, run.vehicles.map((number, index) => [index, `${run.road ? "Vehicle" : "Subsystem"} ${number}`]));
  document.getElementById("which").textContent =
    `Seed ${run.seed} had the least ${run.road ? "gap" : "slack"}. ` +
    (run.speed[0].length > 1 ? `Each band spans the extremes of every ${short(run.interval)} s. ` : "") +
    `To repeat it in full: aoi-dmpc run variants/${variant.index + 1}/scenario.yaml --seed ${run.seed}`;
}

function worstRuns(section) {
  const choice = section.querySelector("select");
  const show = () => worstRun(section, variants[choice.value]);
  for (const variant of variants) if (variant.worst) choice.add(new Option(variant.label, variant.index));
  if (!choice.length) return;
  choice.addEventListener("change", show);
  section.querySelector("button").addEventListener("click", show);
  section.querySelector(".charts").addEventListener("dblclick", show);
  section.hidden = false;
  show();
}

tradeOff(document.getElementById("trade-off"), "collisions", "Runs with a collision, %", 100);
tradeOff(document.getElementById("trade-off"), "comfort", "Discomfort: RMS acceleration, m/s²", 1);
worstRuns(document.getElementById("worst"));
