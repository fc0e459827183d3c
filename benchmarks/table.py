"""The figures against their targets, as Markdown."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from statistics import median
from typing import NamedTuple

from benchmarks.editing import SECONDS_BETWEEN_EDITS
from benchmarks.measuring import READING_SECONDS, Figures
from benchmarks.pages import Load, Request
from benchmarks.previews import CHOICE, STEPS

Rounds = Sequence[Figures]
Cell = Callable[[Rounds], str]
PAGE_MS, FIRST_VISITS_MS, PREVIEW_MS = 300, 500, 1000
PROCESS_MB, LARGE_PROCESS_MB = 1000, 1500
LARGE_ABOVE_SITES = 220


class _Spread(NamedTuple):
    least: float
    middle: float
    most: float

    def text(self, shown: str) -> str:
        """The median, and then the range; `shown` is a format for one of them."""
        least, middle, most = map(shown.format, self)
        return middle if least == most else f"{middle} ({least} to {most})"


def _spread(rounds: Rounds, figure: Callable[[Figures], float]) -> _Spread:
    values = [figure(figures) for figures in rounds]
    return _Spread(min(values), median(values), max(values))


def _seconds(name: str, rounds: Rounds) -> float:
    return _spread(rounds, lambda figures: figures.seconds[name]).middle


def _judged(text: str, met: bool) -> str:
    return text if met else f"{text} **missed**"


def _baseline(rounds: Rounds) -> str:
    return _spread(rounds, lambda figures: figures.baselines["import"]).text("{:.1f} s")


def _in_baselines(name: str, most: float, rounds: Rounds) -> str:
    times = _spread(rounds, lambda figures: figures.seconds[name] / figures.baselines[name])
    # So short an import is largely the launch of Python, for which there is no target.
    met = times.middle <= most or (name == "import" and rounds[0].is_real)
    return _judged(f"{_seconds(name, rounds):.1f} s, {times.text('{:.1f} B')}", met)


def _of_first_run(name: str, rounds: Rounds, first: str = "simulation", least: int = 20) -> str:
    times = _spread(rounds, lambda figures: figures.seconds[first] / figures.seconds[name])
    return _judged(
        f"{_seconds(name, rounds):.2f} s, {times.text('1/{:.1f}')}", times.middle >= least
    )


def _with_scenarios(rounds: Rounds) -> str:
    times = _spread(rounds, lambda f: f.seconds["scenarios"] / f.seconds["simulation"])
    return _judged(f"{times.text('{:.2f}')} times", times.middle <= 1.5)


def _two_workers(rounds: Rounds) -> str:
    times = _spread(rounds, lambda f: f.seconds["one worker"] / f.seconds["two workers"])
    return _judged(f"{times.text('{:.2f}')} times", times.middle >= 1.7)


def _backtest(rounds: Rounds) -> str:
    times = _spread(rounds, lambda f: f.seconds["backtest"] / f.seconds["calibrated"])
    text = f"{_seconds('backtest', rounds):.1f} s, {times.text('{:.1f}')} first runs"
    return _judged(text, times.middle <= 2.5)


def _pages(name: str, rounds: Rounds, most_ms: int = PAGE_MS) -> str:
    loads = [figures.loads[name] for figures in rounds]
    ms = _spread(rounds, lambda figures: figures.loads[name].p95_ms)
    errors, count = sum(load.errors for load in loads), sum(len(load.requests) for load in loads)
    text = f"{ms.text('{:.0f} ms')}, {errors} errors in {count:,}"
    return _judged(text, ms.middle <= most_ms and not errors)


def _is_large(rounds: Rounds) -> bool:
    return rounds[0].made_up_sites > LARGE_ABOVE_SITES


def _memory(rounds: Rounds) -> str:
    mb, name = max((mb, name) for figures in rounds for name, mb in figures.peak_mb.items())
    return _judged(
        f"{mb:.0f} MB (`{name}`)", mb < (LARGE_PROCESS_MB if _is_large(rounds) else PROCESS_MB)
    )


_RERUN, _PAGES = "1/20 of the first", f"95% within {PAGE_MS} ms"
ROWS: list[tuple[str, str, Cell]] = [
    ("Baseline B", "", _baseline),
    ("Import", "3 B, made-up sites", partial(_in_baselines, "import", 3)),
    ("First `simulation` run", "5 B", partial(_in_baselines, "simulation", 5)),
    ("First `calibrated` run", "8 B", partial(_in_baselines, "calibrated", 8)),
    ("Eight-year `calibrated` backtest", "2.5 first runs", _backtest),
    ("New run after editing a spot load", _RERUN, partial(_of_first_run, "spot")),
    ("New run after excluding a zone's day", _RERUN, partial(_of_first_run, "day")),
    ("The same at a top-level site", _RERUN, partial(_of_first_run, "top-level day")),
    ("First run with three scenarios", "1.5 times one without", _with_scenarios),
    (
        "New run after editing a scenario",
        "1/10 of that",
        partial(_of_first_run, "scenario", first="scenarios", least=10),
    ),
    ("Two workers against one", "1.7 times", _two_workers),
    (f"Ten users who pause for {READING_SECONDS} s", _PAGES, partial(_pages, "reading")),
    ("Ten users who never pause", _PAGES, partial(_pages, "flat out")),
    (
        f"Ten who pause, on a new server, with an edit every {SECONDS_BETWEEN_EDITS} s",
        f"95% within {FIRST_VISITS_MS} ms",
        partial(_pages, "first visits", most_ms=FIRST_VISITS_MS),
    ),
    ("Largest process", f"under 1 GB; 1.5 GB above {LARGE_ABOVE_SITES} sites", _memory),
]


def _cell(cell: Cell, rounds: Rounds) -> str:
    try:
        return cell(rounds)
    except KeyError:  # that part was not run
        return ""


def _markdown(rows: Sequence[Sequence[str]]) -> str:
    heading, *body = (f"| {' | '.join(row)} |" for row in rows)
    return "\n".join([heading, "|---" * len(rows[0]) + "|", *body])


def targets(networks: Sequence[Rounds]) -> str:
    rows = [[work, target, *(_cell(cell, n) for n in networks)] for work, target, cell in ROWS]
    heading = ["Work", "Target", *(rounds[0].title for rounds in networks)]
    return _markdown([heading, *(row for row in rows if any(row[2:]))])


def growth(small: Rounds, large: Rounds) -> str:
    def ratio(work: str, figure: Callable[[Figures], float], unit: str, most: int) -> list[str]:
        little, much = (_spread(rounds, figure).middle for rounds in (small, large))
        times = _judged(f"{much / little:.1f} times", much / little <= most)
        return [work, f"{most} times", f"{little:.1f} {unit}", f"{much:.1f} {unit}", times]

    def peak_mb(figures: Figures) -> float:
        return figures.first_run_peak_mb

    memory = ratio("Largest process", peak_mb, "MB", 2)
    if _is_large(large):
        little, much = (_spread(rounds, peak_mb).middle for rounds in (small, large))
        memory[1] = "under 1.5 GB"
        memory[-1] = _judged(f"{much / little:.1f} times", much < LARGE_PROCESS_MB)
    few, many = small[0].queries, large[0].queries
    shared = [view for view in many if view in few]
    more = [view for view in shared if many[view] > few[view]]
    which = ", ".join(f"{view} ({few[view]} to {many[view]})" for view in more)
    return _markdown(
        [
            ["Ten times the sites", "Target", small[0].title, large[0].title, "Growth"],
            ratio("Import", lambda figures: figures.seconds["import"], "s", 12),
            ratio("First run", lambda figures: figures.seconds["simulation"], "s", 12),
            memory,
            [
                f"Most queries in any of {len(shared)} views",
                "no view grows",
                *(str(max(queries.values())) for queries in (few, many)),
                _judged(which or "none", not more),
            ],
        ]
    )


def previews(rounds: Rounds) -> str:
    """Each is the median wait, with the range."""

    def waited(requests: Sequence[Request]) -> str:
        if failed := sum(request.failed for request in requests):
            return _judged(f"{failed} of {len(requests)} not shown", met=False)
        ms = sorted(request.ms for request in requests)
        spread = _Spread(ms[0], median(ms), ms[-1])
        return _judged(spread.text("{:.0f} ms"), spread.middle <= PREVIEW_MS)

    def row(method: str) -> list[str]:
        steps = [figures.step_previews[method] for figures in rounds]
        choices = [figures.choice_previews[method] for figures in rounds]
        later = [request for waits in (*steps, *choices) for request in waits.later]
        return [
            f"`{method}`",
            *(waited([waits.first for waits in own]) for own in (steps, choices)),
            *(waited([r for r in later if r.view == kind]) for kind in (*STEPS, CHOICE)),
        ]

    heading = [
        f"Previews within {PREVIEW_MS / 1000:g} s, {rounds[0].title}",
        *(f"A process's first: {kind}" for kind in (STEPS[0], CHOICE)),
        *(f"After an edit: {kind}" for kind in (*STEPS, CHOICE)),
    ]
    return _markdown([heading, *map(row, rounds[0].step_previews)])


def slow_pages(rounds: Rounds) -> Iterator[str]:
    for name, when in (
        ("first", "at the first visit"),
        ("reading", "among ten users"),
        ("first visits", "on a new server, while someone edits"),
    ):
        if name in rounds[0].loads:
            load = Load([request for figures in rounds for request in figures.loads[name].requests])
            views = ", ".join(f"`{view}` {ms:.0f} ms" for view, ms in load.slowest(5))
            yield f"Slowest views {when}, {rounds[0].title}: {views}."
            if failed := sorted({request.view for request in load.requests if request.failed}):
                yield f"Views that failed: {', '.join(failed)}."
