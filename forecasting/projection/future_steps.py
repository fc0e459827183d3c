"""Which future step changes count, for how much, and why."""

from collections import defaultdict
from dataclasses import dataclass

from forecasting.power import mva_from_amps
from forecasting.projection.past_steps import first_year, step_ends
from forecasting.settings.common import StepSettings
from forecasting.snapshot import Snapshot, StepChange, StepKind
from forecasting.values import Season, name_key


@dataclass(frozen=True)
class Verdict:
    step: StepChange
    year: int
    counted_mva: float
    """With the sign that the register gives it; zero if it does not count."""
    reason: str


def threshold_mva(firm_mva: float | None, rules: StepSettings) -> float:
    """What a site's spots, or its generators, must add up to in one year before they count."""
    if firm_mva is None or firm_mva < rules.medium_site_from_mva:
        amps = rules.small_site_amps
    elif firm_mva <= rules.large_site_above_mva:
        amps = rules.medium_site_amps
    else:
        amps = rules.large_site_amps
    return mva_from_amps(amps, rules.threshold_kv)


def count_future_steps(snapshot: Snapshot, season: Season) -> list[Verdict]:
    """A verdict, by Ausgrid's rules, on every step that falls after the latest season."""
    verdicts = []
    tested_together: dict[tuple[str, int, StepKind], list[StepChange]] = defaultdict(list)
    for step in snapshot.step_changes:
        year = first_year(snapshot, step, season)
        if year <= snapshot.latest_year(season):
            continue
        if reason := why_not_counted(snapshot, step, season, year) or _why_too_late(
            snapshot, step, season, year
        ):
            verdicts.append(Verdict(step, year, 0, reason))
        elif step.kind is StepKind.TRANSFER:
            verdicts.append(
                Verdict(step, year, step.mva_in(season), "Every committed transfer counts.")
            )
        else:
            tested_together[step.substation, year, step.kind].append(step)

    for (name, year, kind), steps in tested_together.items():
        firm_mva = snapshot.site[name].firm_mva(season, snapshot.step_cutoff(season, year))
        limit_mva = threshold_mva(firm_mva, snapshot.settings.steps)
        net_mva = sum(step.mva_in(season) for step in steps)
        for step in steps:
            if abs(net_mva) > limit_mva or step.abnormal:
                verdicts.append(_scaled(snapshot, step, season, year))
            else:
                small = (
                    f"The site's {kind}s for {season} {year} total {net_mva:.2f} MVA, "
                    f"which is within its threshold of {limit_mva:.2f} MVA."
                )
                verdicts.append(Verdict(step, year, 0, small))
    return sorted(verdicts, key=lambda verdict: (verdict.year, verdict.step.date_in(season)))


def why_not_counted(snapshot: Snapshot, step: StepChange, season: Season, year: int) -> str:
    """The reasons that hold under every method; empty if there is none."""
    if not step.is_committed:
        return "Not committed."
    if year > snapshot.future_years(season)[-1]:
        return "After the last forecast year."
    day, day_before = snapshot.step_cutoff(season, year), snapshot.step_cutoff(season, year - 1)
    for name, sign, _ in step_ends(step):
        site = snapshot.site[name]
        # Load may still leave a site in the season that it retires.
        if not site.in_service(day) and not (sign < 0 and site.in_service(day_before)):
            return f"{name} is not in service in {season} {year}."
        supplied = [peak.year for peak in site.supplied_forecast if peak.season is season]
        if step.kind is not StepKind.TRANSFER and year <= max(supplied, default=0):
            return f"{name}'s own forecast covers {season} {year}."
    return ""


def _why_too_late(snapshot: Snapshot, step: StepChange, season: Season, year: int) -> str:
    spot_years = snapshot.settings.steps.spot_years
    new_load = step.kind is StepKind.SPOT and step.mva_in(season) > 0 and not step.reserved
    if new_load and year > snapshot.latest_year(season) + spot_years:
        return (
            f"Spots count in the first {spot_years} years only; regional growth covers later ones."
        )
    return ""


def _scaled(snapshot: Snapshot, step: StepChange, season: Season, year: int) -> Verdict:
    rules, mva = snapshot.settings.steps, step.mva_in(season)
    group = snapshot.site[step.substation].group
    in_full = {
        "a generator's reliable output": step.kind is StepKind.GENERATOR,
        "a disconnection": mva < 0,
        "an actual size": step.actual_mva_in(season) is not None,
        "reserved capacity": step.reserved,
        f"in the {group}": name_key(group) in map(name_key, rules.unscaled_groups),
    }
    if because := next((reason for reason, applies in in_full.items() if applies), None):
        return Verdict(step, year, mva, f"Counts in full: {because}.")
    return Verdict(
        step, year, mva * rules.spot_scale, f"Counts at {rules.spot_scale:.0%} of its size."
    )
