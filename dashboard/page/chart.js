// Streamlit calls this when a chart appears, and again with each new figure for it.
export default function ({ data, parentElement, setTriggerValue }) {
  const figure = parentElement.querySelector("figure");
  figure.setAttribute("aria-label", data.description);
  figure.style.setProperty("--paper", getComputedStyle(document.querySelector(".stApp")).backgroundColor);
  figure.style.height = data.height ?? "";
  figure.send = (event, value) => data.events.includes(event) && setTriggerValue(event, value);
  window.chartsDrawn ??= new Promise((onload) => {
    document.head.append(Object.assign(document.createElement("script"), { src: data.library, onload }));
  });
  const draw = async () => {
    if (!figure.isConnected) return;
    if (figure.drawn !== data.chart) {
      figure.drawn = data.chart;
      const chart = JSON.parse(data.chart);
      chart.layout.uirevision = JSON.stringify(chart.layout.xaxis ?? {}); // a zoom lasts while the axis is the same
      if (data.height) Object.assign(chart.layout, { height: undefined, autosize: true });
      await Plotly.react(figure, chart);
    }
    if (!figure.watcher) {
      figure.watcher = watchWidth(figure);
      figure.on("plotly_click", ({ points: [point] }) => point.customdata && figure.send("clicked", point.customdata));
      unclip(figure);
      keepClock(figure);
    }
    if (data.handles) figure.dragging ??= new Dragging(figure);
    figure.dragging?.update(data.handles, data.events.includes("dropped"));
  };
  // Charts take turns, and each is painted before the next is drawn, so the first on the page never waits for the rest.
  window.chartsDrawn = window.chartsDrawn.then(draw).catch(reportError).then(painted);
  return () => {
    figure.watcher?.disconnect();
    window.Plotly?.purge(figure);
    figure.watcher = figure.drawn = undefined;
  };
}

function painted() {
  return document.hidden ? undefined : new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
}

// The clock can only stick to the window if no box around the chart scrolls.
function unclip(figure) {
  const outermost = figure.closest(".stElementContainer");
  for (let box = figure; outermost?.contains(box); box = box.parentElement) box.style.overflow = "visible";
}

// The page's columns change width without the window doing so, as when the sidebar is folded away.
function watchWidth(figure) {
  let width = figure.clientWidth;
  const watcher = new ResizeObserver(() => {
    if (figure.clientWidth && figure.clientWidth !== width) Plotly.Plots.resize(figure);
    width = figure.clientWidth;
  });
  watcher.observe(figure);
  return watcher;
}
