// Drag across a plot to zoom. Plots with the same x axis move together, and y fits what shows.
// The page is whole without this script. charts.py writes the paths and the first ticks.
"use strict";

const NARROWEST = 1 / 5000; // of the x axis
const LEAST_DRAG_PX = 8;
const MARGIN = 0.05;

function readAxis(text) {
  const [low, high, steps] = text.split(" ").map(Number);
  return { steps, at: (share) => low + share * (high - low) };
}

function readPoints(path) {
  const moves = (path.getAttribute("d").replaceAll("h0", "").match(/-?\d+/g) ?? []).map(Number);
  const points = [];
  for (let i = 0, x = 0, y = 0; i < moves.length; i += 2) {
    points.push([(x += moves[i]), (y += moves[i + 1])]);
  }
  return points;
}

function drawTicks(group, low, high, most, place) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((size) => power * size * most >= high - low);
  const format = {
    minimumFractionDigits: Math.max(0, -Math.floor(Math.log10(step) + 1e-9)),
    useGrouping: Math.max(-low, high) >= 1e4,
  };
  const pattern = group.firstElementChild;
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) {
    const tick = pattern.cloneNode(true);
    place(tick, (100 * (n * step - low)) / (high - low));
    tick.querySelector("text").textContent =
      (n * step + 0).toLocaleString("en-US", format).replace("-", "−");
    ticks.push(tick);
  }
  group.replaceChildren(...ticks);
}

class Plot {
  constructor(figure) {
    this.figure = figure;
    this.x = readAxis(figure.dataset.x);
    this.y = readAxis(figure.dataset.y);
    this.view = [0, 1];
  }

  // Return the top and bottom, in steps, of what lies between two x.
  fit(left, right) {
    this.traces ??= [...this.figure.querySelectorAll(".data :is(.line, .dots, .area)")].map(
      (path) => ({ joined: !path.matches(".dots"), points: readPoints(path) }),
    );
    let [top, bottom] = [Infinity, -Infinity];
    for (const { joined, points } of this.traces) {
      points.forEach(([x, y], i) => {
        const [lastX, lastY] = joined && i ? points[i - 1] : [x, y];
        if (Math.max(x, lastX) < left || Math.min(x, lastX) > right) return;
        [top, bottom] = [Math.min(top, y, lastY), Math.max(bottom, y, lastY)];
      });
    }
    const margin = Math.max(MARGIN * (bottom - top), 5);
    return top <= bottom ? [top - margin, bottom + margin] : [0, this.y.steps];
  }

  show(from, to) {
    const { figure, x, y } = this;
    const part = (name) => figure.querySelector(name);
    const isZoomed = to - from < 1;
    const [left, width] = [from * x.steps, (to - from) * x.steps];
    const fitsY = figure.dataset.zoom === "xy";
    const [top, bottom] = isZoomed && fitsY ? this.fit(left, left + width) : [0, y.steps];
    this.view = [from, to];
    figure.classList.toggle("zoomed", isZoomed);
    part(".data").setAttribute("viewBox", `${left} ${top} ${width} ${bottom - top}`);
    part(".spans").setAttribute("viewBox", `${left} 0 ${width} ${y.steps}`);
    drawTicks(part(".x"), x.at(from), x.at(to), 7, (tick, at) => tick.setAttribute("x", `${at}%`));
    if (!fitsY) return;
    const [low, high] = [y.at(1 - bottom / y.steps), y.at(1 - top / y.steps)];
    drawTicks(part(".y"), low, high, 6, (tick, at) => tick.setAttribute("y", `${100 - at}%`));
  }
}

const plots = [...document.querySelectorAll("figure[data-zoom]")].map((f) => new Plot(f));

// `from` and `to` are shares of what the plot shows now.
function zoom(plot, from, to) {
  const [start, end] = plot.view;
  const width = Math.min(Math.max((to - from) * (end - start), NARROWEST), 1);
  const middle = start + ((from + to) / 2) * (end - start);
  const left = Math.min(Math.max(middle - width / 2, 0), 1 - width);
  const axisOf = ({ figure }) => figure.dataset.x + figure.querySelector(".x-label").textContent;
  for (const other of plots) if (axisOf(other) === axisOf(plot)) other.show(left, left + width);
}

for (const plot of plots) {
  const frame = plot.figure.querySelector(".frame");
  const chosen = frame.querySelector(".chosen");
  let startPx = null;
  const dragged = (event) => {
    const { left, width } = frame.getBoundingClientRect();
    const share = (px) => Math.min(Math.max((px - left) / width, 0), 1);
    return [startPx, event.clientX].map(share).sort((a, b) => a - b);
  };
  frame.onpointerdown = (event) => {
    if (event.button) return;
    startPx = event.clientX;
    frame.setPointerCapture(event.pointerId);
  };
  frame.onpointermove = (event) => {
    if (startPx === null) return;
    const [from, to] = dragged(event);
    Object.assign(chosen.style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
  };
  frame.onpointerup = (event) => {
    const isDrag = startPx !== null && Math.abs(event.clientX - startPx) >= LEAST_DRAG_PX;
    if (isDrag) zoom(plot, ...dragged(event));
  };
  frame.onlostpointercapture = () => {
    startPx = null;
    chosen.style.width = 0;
  };
  for (const button of plot.figure.querySelectorAll("button")) {
    button.onclick = () => zoom(plot, ...button.value.split(" ").map(Number));
  }
  plot.figure.classList.add("live");
}
