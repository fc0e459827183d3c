"""The figures against their targets, as Markdown."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from benchmarks.measuring import READING_SECONDS, Figures

Cell = Callable[[Figures], str]
PAGE_MS, PROCESS_MB = 300, 1000


def _judged(text: str, met: bool) -> str:
    return text if met else f"{text} **missed**"


def _in_baselines(name: str, most: float, figures: Figures) -> str:
    seconds = figures.seconds[name]
    multiple = seconds / figures.seconds["baseline"]
    return _judged(f"{seconds:.1f} s, {multiple:.1f} B", multiple <= most)


def _of_first_run(name: str, figures: Figures) -> str:
    seconds = figures.seconds[name]
    times = figures.seconds["simulation"] / seconds
    return _judged(f"{seconds:.2f} s, 1/{times:.1f}", times >= 20)


def _two_workers(figures: Figures) -> str:
    alone = figures.seconds["workers"]
    times = alone / figures.seconds["simulation"]
    return _judged(f"{times:.2f} times (one takes {alone:.1f} s)", times >= 1.7)


def _pages(name: str, figures: Figures) -> str:
    load = figures.loads[name]
    text = f"{load.p95_ms:.0f} ms, {load.errors} errors in {len(load.requests)}"
    return _judged(text, load.p95_ms <= PAGE_MS and not load.errors)


def _memory(figures: Figures) -> str:
    name = max(figures.peak_mb, key=figures.peak_mb.__getitem__)
    return _judged(f"{figures.peak_mb[name]:.0f} MB (`{name}`)", figures.peak_mb[name] < PROCESS_MB)


_RERUN, _PAGES = "1/20 of the first", f"95% within {PAGE_MS} ms"
ROWS: list[tuple[str, str, Cell]] = [
    ("Baseline B", "", lambda figures: f"{figures.seconds['baseline']:.1f} s"),
    ("Import", "3 B", partial(_in_baselines, "import", 3)),
    ("First `simulation` run", "5 B", partial(_in_baselines, "simulation", 5)),
    ("First `calibrated` run", "8 B", partial(_in_baselines, "calibrated", 8)),
    ("New run after editing a spot load", _RERUN, partial(_of_first_run, "spot")),
    ("The same by `zonecast forecast`", _RERUN, partial(_of_first_run, "spot by command")),
    ("New run after excluding a zone's day", _RERUN, partial(_of_first_run, "day")),
    ("The same at a top-level site", _RERUN, partial(_of_first_run, "top-level day")),
    ("Two workers against one", "1.7 times", _two_workers),
    (f"Ten users who pause for {READING_SECONDS} s", _PAGES, partial(_pages, "reading")),
    ("Ten users who never pause", _PAGES, partial(_pages, "flat out")),
    ("Largest process", "under 1 GB", _memory),
]


def _cell(cell: Cell, figures: Figures) -> str:
    try:
        return cell(figures)
    except KeyError:  # that part was not run
        return ""


def _markdown(rows: Sequence[Sequence[str]]) -> str:
    heading, *body = (f"| {' | '.join(row)} |" for row in rows)
    return "\n".join([heading, "|---" * len(rows[0]) + "|", *body])


def targets(networks: Sequence[Figures]) -> str:
    rows = [[work, target, *(_cell(cell, n) for n in networks)] for work, target, cell in ROWS]
    heading = ["Work", "Target", *(figures.title for figures in networks)]
    return _markdown([heading, *(row for row in rows if any(row[2:]))])


def growth(small: Figures, large: Figures) -> str:
    def ratio(work: str, little: float, much: float, unit: str, most: int) -> list[str]:
        times = _judged(f"{much / little:.1f} times", much / little <= most)
        return [work, f"{most} times", f"{little:.1f} {unit}", f"{much:.1f} {unit}", times]

    shared = [view for view in large.queries if view in small.queries]
    more = [view for view in shared if large.queries[view] > small.queries[view]]
    which = ", ".join(f"{v} ({small.queries[v]} to {large.queries[v]})" for v in more)
    return _markdown(
        [
            ["Ten times the sites", "Target", small.title, large.title, "Growth"],
            ratio("Import", small.seconds["import"], large.seconds["import"], "s", 12),
            ratio("First run", small.seconds["simulation"], large.seconds["simulation"], "s", 12),
            ratio("Largest process", small.first_run_peak_mb, large.first_run_peak_mb, "MB", 2),
            [
                f"Most queries in any of {len(shared)} views",
                "no view grows",
                *(str(max(figures.queries.values())) for figures in (small, large)),
                _judged(which or "none", not more),
            ],
        ]
    )


def slow_pages(figures: Figures) -> Iterator[str]:
    for name, when in (("first", "at the first visit"), ("reading", "among ten users")):
        if load := figures.loads.get(name):
            views = ", ".join(f"`{view}` {ms:.0f} ms" for view, ms in load.slowest(5))
            yield f"Slowest views {when}, {figures.title}: {views}."
            if failed := sorted({request.view for request in load.requests if request.failed}):
                yield f"Views that failed: {', '.join(failed)}."
