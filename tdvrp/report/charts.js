// Each chart is a function from data to plotly's traces and layout.

const BLUE = "#2a6fbb";

function draw(id, { traces, layout }) {
  const style = {
    font: { family: "system-ui, sans-serif", size: 12, color: FAINT },
    margin: { l: 10, r: 10, t: 24, b: 10 },
    dragmode: IS_TOUCHED ? false : "zoom", // A finger on a chart scrolls the page.
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", font: { color: INK }, align: "left" },
    showlegend: false,
  };
  const config = {
    responsive: true,
    displaylogo: false,
    displayModeBar: IS_TOUCHED ? false : "hover",
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  };
  document.getElementById(id).style.height = `${layout.height}px`;
  return Plotly.react(id, traces, { ...style, ...layout }, config);
}

function axis(title, settings = {}) {
  return { title: { text: literal(title) }, gridcolor: GRID, zeroline: false, automargin: true, ...settings };
}

function convergenceChart() {
  const curve = {
    type: "scatter",
    mode: report.history.length > 1 ? "lines" : "markers",
    x: report.history.map(([seconds]) => seconds),
    y: report.history.map(([, cost]) => cost),
    line: { shape: "hv", color: BLUE },
    hovertemplate: "%{y:,.2f} after %{x:.2f} s<extra></extra>",
  };
  return { traces: [curve], layout: { height: 260, xaxis: axis("seconds"), yaxis: axis(report.costLabel) } };
}
