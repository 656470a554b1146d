// The charts of residuals in fit.html, and what the verdict becomes without a chosen night or station.
// chart_data.py writes `data`. A "point" is an index into its lists. Users' text is only ever set as text.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("chart-data").textContent);
const points = [...data.x.keys()];
const colours = new Map(data.colours);
const weak = new Set(data.weak);
const GREY = "#8a8a8a";
const RED = "#c1121f";
const TICK_SPACING_PX = 130;
const RADAR_UNITS = { delay: "µs", doppler: "Hz" };

// For each kind of group, the group that each point in use belongs to.
const groupOf = { position: [], night: [], station: [] };
for (const group of data.without) for (const point of group.points) groupOf[group.kind][point] = group;
const nights = data.without.filter((group) => group.kind === "night").sort((a, b) => a.points[0] - b.points[0]);

const isRadar = (point) => data.kind[point] in RADAR_UNITS;
const isUsed = (point) => data.status[point] === "used";
const utc = (mjd) => new Date(Math.round((mjd - 40587) * 86400) * 1000).toISOString().slice(0, 19).replace("T", " ");

function element(tag, textContent) {
  return Object.assign(document.createElement(tag), { textContent });
}

// The time axis. Each stretch of it is one apparition, with a scale of its own.

function dateTicks(start, end, widthPx) {
  const labels = new Map();
  for (const [left, right, firstMjd, lastMjd] of data.stretches) {
    const [from, to] = [Math.max(left, start), Math.min(right, end)];
    if (from > to) continue;
    const count = Math.max(1, Math.floor((((to - from) / (end - start)) * widthPx) / TICK_SPACING_PX));
    const daysPerUnit = (lastMjd - firstMjd) / (right - left) || 0;
    const showsClock = daysPerUnit > 0 && (daysPerUnit * (to - from)) / count < 1;
    for (let tick = 0; tick < count; tick++) {
      const x = from + ((tick + 0.5) * (to - from)) / count;
      labels.set(x, utc(firstMjd + (x - left) * daysPerUnit).slice(0, showsClock ? 16 : 10));
    }
  }
  return labels;
}

function labelDates() {
  const labels = dateTicks(time.start, time.end, byId("charts").clientWidth);
  ticker.ticks = [...labels.keys()];
  for (const { plot } of charts) plot.below[0].major_label_overrides = labels;
}

// The charts.

function makeChart(name, coordinate, radar) {
  const plot = Bokeh.Plotting.figure({
    height: 250,
    sizing_mode: "stretch_width",
    min_border_left: 70,
    x_range: time,
    tools: "box_zoom,pan,wheel_zoom,reset",
    active_drag: "box_zoom",
    toolbar_location: "above",
  });
  plot.toolbar.logo = null;
  plot.below[0].ticker = ticker;
  plot.xgrid.visible = false;
  for (const axis of [plot.below[0], plot.left[0]]) {
    axis.setv({ axis_label_text_font_style: "normal", major_label_text_font_size: "12px", minor_tick_line_color: null });
  }
  plot.add_layout(new Bokeh.Span({ location: 0, dimension: "width", line_color: "#555" }));
  for (let location = 1; location < data.stretches.length; location++) {
    plot.add_layout(new Bokeh.Span({ location, dimension: "height", line_color: "#aaa", line_dash: "dashed" }));
  }
  const chart = { name, coordinate, radar, plot };
  const field = (name) => ({ field: name });
  const layer = (style) => {
    const source = new Bokeh.ColumnDataSource({ data: columnsOf(chart, []) });
    const look = { source, size: field("size"), color: field("colour"), ...style };
    const renderer = plot.scatter(field("x"), field("y"), look);
    renderer.nonselection_glyph = null;
    return renderer;
  };
  chart.unused = layer({ marker: field("marker"), fill_color: null, line_width: 1.3 });
  chart.used = layer({ fill_alpha: 0.75, line_color: null });
  chart.weak = layer({ size: 28, fill_color: null, line_color: RED, line_width: 2 });
  chart.chosen = layer({ marker: "square", size: 16, fill_color: null, line_color: "black" });
  // The scale holds the points that were fitted. A wild outlier would flatten them.
  plot.y_range.setv({ renderers: [chart.used], range_padding: 0.3 });

  const renderers = [chart.used, chart.unused];
  const tooltips = [["Station", "@station"], ["Time, UTC", "@time"], ["O − C", "@residual"], ["Sigma", "@sigma"]];
  tooltips.push(["Share of the signal", "@share"], ["Status", "@status"]);
  plot.add_tools(new Bokeh.HoverTool({ renderers, tooltips, limit: 3, visible: false }));
  plot.add_tools(new Bokeh.TapTool({ renderers: [chart.used], visible: false }));
  const { data_source: source } = chart.used;
  source.selected.properties.indices.change.connect(() => {
    const [index] = source.selected.indices;
    if (index !== undefined) choosePoint(source.data.point[index]);
  });
  return chart;
}

function columnsOf({ coordinate, radar }, shown) {
  const residuals = data.residuals[byId("model").value][coordinate];
  const sigmas = data.sigma[coordinate];
  const inSigmas = radar || byId("unit").value === "sigma";
  const withUnit = (values) => (point) => {
    const unit = radar ? ` ${RADAR_UNITS[data.kind[point]]}` : "″";
    return values[point] === null ? "none" : values[point].toFixed(3) + unit;
  };
  const share = (point) => (data.detected ? Math.max(groupOf.position[point]?.share ?? 0, 0) : 0);
  const shareText = (point) => groupOf.position[point]?.shareText.concat(data.detected ? "" : " (no detection)");
  return {
    point: shown,
    x: shown.map((point) => data.x[point]),
    y: shown.map((point) => (residuals[point] ?? NaN) / (inSigmas ? (sigmas[point] ?? NaN) : 1)),
    size: shown.map((point) => Math.sqrt(36 + 300 * share(point))),
    colour: shown.map((point) => (data.status[point] === "outlier" ? RED : (colours.get(data.station[point]) ?? GREY))),
    marker: shown.map((point) => (data.status[point] === "outlier" ? "x" : "circle")),
    station: shown.map((point) => data.station[point]),
    time: shown.map((point) => times[point]),
    residual: shown.map(withUnit(residuals)),
    sigma: shown.map(withUnit(sigmas)),
    share: shown.map((point) => shareText(point) ?? "none"),
    status: shown.map((point) => data.status[point]),
  };
}

function fill(chart, layer, shown) {
  const source = chart[layer].data_source;
  source.selected.indices = [];
  source.data = columnsOf(chart, shown.filter((point) => isRadar(point) === chart.radar));
}

function drawPoints() {
  const station = byId("station").value;
  const shown = points.filter((point) => !station || data.station[point] === station);
  // The stations that have a colour go on top of the grey ones.
  const used = shown.filter(isUsed).sort((a, b) => colours.has(data.station[a]) - colours.has(data.station[b]));
  for (const chart of charts) {
    fill(chart, "used", used);
    fill(chart, "unused", shown.filter((point) => !isUsed(point)));
    fill(chart, "weak", shown.filter((point) => weak.has(point)));
    const unit = chart.radar || byId("unit").value === "sigma" ? "σ" : "″";
    chart.plot.left[0].axis_label = `${data.simulated ? "SIMULATED " : ""}O − C, ${chart.name} (${unit})`;
  }
  byId("shown").textContent = `${shown.length} of ${points.length} shown`;
}

// The choice of a position, a night or a station.

function describe(group) {
  const card = byId("choice").content.cloneNode(true);
  const count = `${group.points.length} observation${group.points.length > 1 ? "s" : ""}`;
  const outcome = data.detected ? ["the detection is lost", "the detection stands"] : ["there is still no detection", "there would be a detection"];
  const share = data.detected ? ` Its share of the signal is ${group.shareText}.` : "";
  card.querySelector("b").textContent = `Without the ${group.kind} ${group.label} (${count}),`;
  card.querySelector(".effect").textContent = `the false-alarm probability is ${group.chance}: ${outcome[+group.detected]}.${share}`;
  card.querySelector(".options").textContent = group.options;
  nameFolder(card);
  return card;
}

function showChoice(position) {
  const night = nights[byId("night").value];
  const station = byId("station").value;
  const ofStation = data.without.find((group) => group.kind === "station" && group.label === station);
  const groups = [night?.points.length > 1 && position, night, ofStation].filter(Boolean);
  const nothing = data.without.length ? "None of this station's observations is in use." : "This arc is too short for the test.";
  byId("chosen").replaceChildren(...groups.map(describe), ...(station && !ofStation ? [element("p", nothing)] : []));
  for (const chart of charts) fill(chart, "chosen", night?.points ?? []);
}

function choosePoint(point) {
  if (!groupOf.night[point]) return;
  byId("night").value = nights.indexOf(groupOf.night[point]);
  showChoice(groupOf.position[point]);
}

function listNights() {
  const station = byId("station").value;
  const options = nights.flatMap(({ points: [first, ...rest], shareText }, index) => {
    if (station && data.station[first] !== station) return [];
    const text = `${times[first].slice(0, 16)}, ${data.station[first]} (${rest.length + 1})`;
    return new Option(data.detected ? `${text}: ${shareText}` : text, index);
  });
  byId("night").replaceChildren(new Option("None", ""), ...options);
}

function listStations() {
  const counts = new Map();
  for (const station of data.station) counts.set(station, (counts.get(station) ?? 0) + 1);
  byId("station").append(...[...counts.keys()].sort().map((name) => new Option(`${name} (${counts.get(name)})`, name)));
  const keys = [...data.colours.map(([name, colour]) => ["●", colour, name]), ["●", GREY, "other stations"]];
  keys.push(["×", RED, "outlier"], ["○", GREY, "left out"], ...(weak.size ? [["◯", RED, "weak point"]] : []));
  for (const [mark, colour, text] of keys) {
    const [key, symbol] = [element("span", ` ${text}`), element("b", mark)];
    symbol.style.color = colour;
    key.prepend(symbol);
    byId("stations").append(key, " ");
  }
  if (data.detected) byId("stations").append("A larger dot has a larger share of the signal.");
}

// A page that is opened where it was written knows the folder of its result.
function nameFolder(parent) {
  if (location.protocol !== "file:" || !location.pathname.endsWith("/fit.html")) return;
  let folder;
  try {
    folder = decodeURIComponent(location.pathname.slice(0, -"/fit.html".length));
  } catch {
    return; // the path is not UTF-8
  }
  const quoted = /^[\w/.+-]+$/.test(folder) ? folder : `'${folder.replaceAll("'", "'\\''")}'`;
  for (const place of parent.querySelectorAll(".folder")) place.textContent = quoted;
}

Bokeh.set_log_level("warn");
const times = data.mjd_utc.map(utc);
const time = new Bokeh.Range1d({ start: data.limits[0], end: data.limits[1] });
const ticker = new Bokeh.FixedTicker({ ticks: [] });
const charts = [makeChart("RA cos Dec", 0, false), makeChart("Dec", 1, false)];
if (points.some(isRadar)) charts.push(makeChart("radar", 0, true));
const gaps = data.stretches.length > 1 ? ". The gaps between apparitions are cut out." : "";
charts.at(-1).plot.below[0].axis_label = `Time, UTC${gaps}`;
for (const end of ["start", "end"]) time.properties[end].change.connect(labelDates);
byId("model").onchange = byId("unit").onchange = () => (drawPoints(), showChoice());
byId("station").onchange = () => (listNights(), drawPoints(), showChoice());
byId("night").onchange = () => showChoice();
listStations();
listNights();
labelDates();
drawPoints();
nameFolder(document);
const column = new Bokeh.Column({ children: charts.map(({ plot }) => plot), sizing_mode: "stretch_width" });
Bokeh.Plotting.show(column, byId("charts")).then(async (view) => {
  await view.ready;
  byId("charts").classList.add("ready");
});
