// Draws every .chart from the figure inside it. plotly.js is large, so only a page with a chart loads it.
(() => {
  const plotlyUrl = document.currentScript.dataset.plotly;
  const config = {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
  };
  let loading;

  function loadPlotly() {
    loading ??= new Promise((resolve) => {
      document.head.append(Object.assign(document.createElement("script"), { src: plotlyUrl, onload: resolve }));
    });
    return loading;
  }

  async function drawCharts() {
    for (const source of document.querySelectorAll(".chart > script")) {
      const chart = source.parentElement;
      if (!chart) continue; // an overlapping call has taken it
      const { data, layout } = JSON.parse(source.textContent);
      source.remove();
      await loadPlotly();
      await Plotly.newPlot(chart, data, layout, config);
      chart.dispatchEvent(new CustomEvent("chart:drawn", { bubbles: true }));
    }
  }

  // Not before the page's other scripts have run, or they would miss chart:drawn.
  document.addEventListener("DOMContentLoaded", drawCharts);
  // plotly listens to the window for each chart, which would keep a replaced one in memory.
  document.addEventListener("htmx:beforeCleanupElement", ({ target }) => {
    if (target.matches?.(".js-plotly-plot")) Plotly.purge(target);
  });
  document.addEventListener("htmx:afterSettle", drawCharts);
})();
