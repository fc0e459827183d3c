// A click on a point that stands for a day opens that day, and each such chart marks the open day.
(() => {
  const ISO_DATE = /^\d{4}-\d\d-\d\d$/;

  function dayOf(point) {
    const day = point.data.type === "heatmap" ? point.x : point.customdata;
    return ISO_DATE.test(day) ? day : null;
  }

  function openDay({ points }) {
    const day = dayOf(points[0]);
    if (!day || !document.getElementById("day")) return;
    const url = new URL(document.getElementById("workbench").dataset.url, location);
    url.searchParams.set("day", day);
    htmx.ajax("GET", url.pathname + url.search, { source: "#day", target: "#day", swap: "outerHTML" })
      .then(() => document.getElementById("day").scrollIntoView({ block: "nearest", behavior: "smooth" }));
  }

  function markDay(chart) {
    const day = document.getElementById("day")?.dataset.day;
    const arrow = { name: "day", text: "", x: day, y: 1, yref: "paper", ax: 0, ay: -10, arrowhead: 2, arrowwidth: 1.5 };
    const box = { name: "day", text: " ", showarrow: false, width: 11, height: 11, bordercolor: "#1f2933", borderwidth: 2 };
    const marks = (chart.data ?? []).flatMap((trace) => {
      if (trace.type === "heatmap") return trace.x.includes(day) ? [arrow] : [];
      const at = trace.customdata?.indexOf?.(day) ?? -1;
      return at < 0 ? [] : [{ ...box, x: trace.x[at], y: trace.y[at] }];
    });
    const had = chart.layout?.annotations ?? [];
    const others = had.filter(({ name }) => name !== "day");
    if (marks.length || others.length < had.length) Plotly.relayout(chart, { annotations: [...others, ...marks] });
  }

  document.addEventListener("chart:drawn", ({ target: chart }) => {
    if (!chart.closest("#workbench") || chart.closest("#day")) return;
    chart.on("plotly_click", openDay);
    markDay(chart);
  });

  document.addEventListener("htmx:afterSettle", ({ target }) => {
    if (target.id === "day") document.querySelectorAll("#workbench .js-plotly-plot").forEach(markDay);
  });

  document.addEventListener("change", ({ target }) => {
    if (!target.dataset.ticks) return;
    for (const box of target.form.querySelectorAll(`[name="${target.dataset.ticks}"]`)) box.checked = target.checked;
  });
})();
