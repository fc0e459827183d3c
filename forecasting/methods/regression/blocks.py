"""Step changes as ActewAGL counts them: by probability, and block loads only above the trend."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from forecasting.projection.future_steps import Verdict, why_not_counted
from forecasting.projection.past_steps import first_year
from forecasting.settings.regression import RegressionSettings
from forecasting.snapshot import Snapshot, StepChange, StepKind
from forecasting.values import Season


def as_counted(snapshot: Snapshot, season: Season) -> Snapshot:
    """Homes wait for their site's commissioning, and a probability stands in for a commitment."""
    steps = []
    for step in snapshot.step_changes:
        opens = snapshot.site[step.substation].commissioned
        if _by_dwellings(step) and opens and step.date_in(season) < opens:
            step = step.model_copy(update={"date": opens, "winter_date": None})
        to_come = first_year(snapshot, step, season) > snapshot.latest_year(season)
        if to_come and step.probability is not None:
            step = step.model_copy(update={"committed": True})
        steps.append(step)
    return snapshot.replace(step_changes=steps)


def _by_dwellings(step: StepChange) -> bool:
    return step.kind is StepKind.SPOT and bool(step.dwellings)


def expected_size(
    step: StepChange, season: Season, rules: RegressionSettings, *, happened: bool = False
) -> tuple[float, str]:
    """MVA at the site's peak, and the arithmetic behind it. A measured size is taken as it is."""
    if (actual_mva := step.actual_mva_in(season)) is not None:
        return actual_mva, f"its actual {actual_mva:g} MVA"
    mva = step.planned_mva_in(season)
    terms = [f"{mva:g} MVA"]
    if _by_dwellings(step) and step.dwellings:
        mva = step.dwellings * rules.kva_per_dwelling / 1000
        terms = [f"{step.dwellings:,} dwellings at {rules.kva_per_dwelling:g} kVA"]
    shares = {
        "probability": None if happened else step.probability,
        "coincidence": step.coincidence_factor,
    }
    for name, share in shares.items():
        if share is not None:
            mva *= share
            terms.append(f"{100 * share:g}% {name}")
    return mva, " × ".join(terms)


def _is_block_load(step: StepChange, mva: float) -> bool:
    """New load of the kind that the history holds, and so the trend too."""
    return step.kind is StepKind.SPOT and mva > 0 and not step.reserved


def past_size(
    step: StepChange, season: Season, rules: RegressionSettings, modelled: Collection[str]
) -> tuple[float, str]:
    """What counts in full in the future is adjusted out of the past; block loads stay in."""
    mva, size = expected_size(step, season, rules, happened=True)
    if step.substation not in modelled and step.kind is StepKind.SPOT:
        return mva, f"Already in the load, at {size}."
    if _is_block_load(step, mva):
        return 0, "Left in the history: past block loads are part of the trend."
    return mva, f"Already in the load: earlier peaks are adjusted by {size}."


def count_blocks(
    snapshot: Snapshot,
    season: Season,
    rise_mva: Mapping[str, Sequence[float]],
    trendless: Collection[str],
) -> list[Verdict]:
    """A verdict on every future step. A year adds trend + max(0, blocks − max(trend, 0)).

    `rise_mva` is each site's trend by year. Later years' block loads are left to regional growth,
    but for `trendless` sites, which have no past growth that could stand for them.
    """
    rules, latest = snapshot.settings.regression, snapshot.latest_year(season)
    line_years, stages = snapshot.settings.growth.adjusted_rate_years, _stages(snapshot, season)
    verdicts = []
    blocks: dict[tuple[str, int], list[Verdict]] = defaultdict(list)
    for number, step in enumerate(snapshot.step_changes):
        if (year := first_year(snapshot, step, season)) <= latest:
            continue
        mva, size = expected_size(step, season, rules)
        size = stages.get(number, "") + size[0].upper() + size[1:]
        if reason := why_not_counted(snapshot, step, season, year):
            unsure = "Not committed, and it has no probability."
            verdicts.append(Verdict(step, year, 0, reason if step.is_committed else unsure))
        elif not _is_block_load(step, mva):
            verdicts.append(Verdict(step, year, mva, f"{size} counts in full, whatever the trend."))
        elif year > latest + line_years and step.substation not in trendless:
            late = f"Block loads count for {line_years} years; regional growth covers later ones."
            verdicts.append(Verdict(step, year, 0, late))
        else:
            blocks[step.substation, year].append(Verdict(step, year, mva, size))

    for (name, year), sized in blocks.items():
        rises = rise_mva.get(name, ())
        trend_mva = rises[year - latest - 1] if year - latest <= len(rises) else 0
        verdicts += _above_trend(sized, max(trend_mva, 0))
    return sorted(verdicts, key=lambda verdict: (verdict.year, verdict.step.date_in(season)))


def _above_trend(blocks: list[Verdict], trend_mva: float) -> list[Verdict]:
    """One site's blocks for one year, which share what is left above the trend by their sizes."""
    total_mva = sum(block.counted_mva for block in blocks)
    share = max(total_mva - trend_mva, 0) / total_mva
    totalled = f"The year's block loads total {total_mva:.2f} MVA"
    if not trend_mva:
        outcome = " counts, as no rising trend holds it."
    elif share:
        outcome = f". {totalled}; the {share:.0%} above the trend of {trend_mva:.2f} MVA counts."
    else:
        outcome = f". {totalled}, which the trend of {trend_mva:.2f} MVA already holds."
    return [Verdict(b.step, b.year, share * b.counted_mva, b.reason + outcome) for b in blocks]


def _stages(snapshot: Snapshot, season: Season) -> dict[int, str]:
    """'Stage 2 of 3 of ...', by the step's place in the snapshot."""
    projects: dict[tuple[str, str], list[int]] = defaultdict(list)
    for number, step in sorted(
        enumerate(snapshot.step_changes), key=lambda p: p[1].date_in(season)
    ):
        if step.project:
            projects[step.substation, step.project].append(number)
    return {
        number: f"Stage {stage} of {len(numbers)} of {project}. "
        for (_, project), numbers in projects.items()
        for stage, number in enumerate(numbers, 1)
        if len(numbers) > 1
    }
