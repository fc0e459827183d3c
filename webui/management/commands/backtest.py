import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path
from typing import Any

from forecasting.accuracy import score
from forecasting.accuracy.scores import score_totals
from forecasting.errors import ZonecastError
from forecasting.methods import DEFAULT_METHOD, method_names
from forecasting.pipeline import DEFAULT_SEED
from tasks.backtests import backtest_csv, create_backtest, minima_csv, scored
from tasks.local import local_cores, run_here
from tasks.models.backtests import Backtest
from webui.management.base import ZonecastCommand, count

SHOWN_YEARS_AHEAD = (1, 3, 5)
HEADINGS = {
    "ahead": "Years ahead",
    "method": "Method",
    "cases": "Cases",
    "missing": "Missing",
    "median_error_percent": "Error %",
    "ratio_to_naive": "To naive",
    "bias_percent": "Bias %",
    "over_poe10_percent": ">POE10 %",
    "over_poe50_percent": ">POE50 %",
    "over_poe90_percent": ">POE90 %",
}
TOTAL_HEADINGS = {
    **{name: text for name, text in HEADINGS.items() if name not in ("missing", "ratio_to_naive")},
    "inside_percent": "POE90 to POE10 %",
}


def year_range(text: str) -> tuple[int, int]:
    if not (years := re.fullmatch(r"(\d{4})(?::(\d{4}))?", text)):
        raise ArgumentTypeError(f"'{text}' is not a year, or two such as 2011:2018")
    return int(years[1]), int(years[2] or years[1])


def _files_to_write(
    maxima: Path | None, minima: Path | None
) -> dict[Path, Callable[[Backtest], bytes]]:
    """Checked first, since the backtest itself may take minutes."""
    if maxima and minima and maxima.resolve() == minima.resolve():
        raise ZonecastError("--out and --minima must be different files.")
    files = {out: write for out, write in ((maxima, backtest_csv), (minima, minima_csv)) if out}
    for out in files:
        if out.suffix.lower() != ".csv":
            raise ZonecastError(f"A backtest is written as CSV: {out} must end in .csv.")
        if not out.parent.is_dir():
            raise ZonecastError(f"{out} cannot be written: there is no folder {out.parent}.")
    return dict(files)


class Command(ZonecastCommand):
    help = "Forecast as of each past year, seeing only what was known then, and score the results."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--years", type=year_range, required=True, metavar="A:B", help="forecast years A to B"
        )
        parser.add_argument(
            "--method",
            action="append",
            choices=method_names(),
            help=f"may be repeated; default: {DEFAULT_METHOD}",
        )
        parser.add_argument("--out", type=Path, metavar="FILE", help="a CSV of every forecast")
        parser.add_argument("--minima", type=Path, metavar="FILE", help="a CSV of every minimum")
        parser.add_argument("--seed", type=int, default=DEFAULT_SEED)
        parser.add_argument(
            "--workers", type=count, default=local_cores(), help="default: one a core"
        )

    def run(self, **options: Any) -> None:
        files = _files_to_write(options["out"], options["minima"])
        first, last = options["years"]
        methods = options["method"] or [DEFAULT_METHOD]
        backtest = create_backtest(
            first, last, methods, options["seed"], with_minima=bool(options["minima"])
        )
        run_here(backtest.job, options["workers"], self.job_progress)
        backtest.refresh_from_db()

        result, cases = scored(backtest)
        if cases.empty:
            self.stdout.write("Nothing can be scored: that needs three peaks and a later one.")
        else:
            table = score(cases[cases["ahead"].isin(SHOWN_YEARS_AHEAD)])
            shown = table[list(HEADINGS)].rename(columns=HEADINGS).round(2)
            self.stdout.write(shown.to_string(index=False, na_rep="-"))
        totals = score_totals(result)
        if not (totals := totals[totals["ahead"].isin(SHOWN_YEARS_AHEAD)]).empty:
            shown = totals[list(TOTAL_HEADINGS)].rename(columns=TOTAL_HEADINGS).round(2)
            self.stdout.write(f"System totals:\n{shown.to_string(index=False)}")
        for out, content in files.items():
            try:
                out.write_bytes(content(backtest))
            except OSError as failure:
                raise ZonecastError(f"{out} cannot be written: {failure.strerror}.") from None
        wrote = f" Wrote {' and '.join(map(str, files))}." if files else ""
        self.stdout.write(f"{backtest}: forecasts as of {first} to {last}.{wrote}")
