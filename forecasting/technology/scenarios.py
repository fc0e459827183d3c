"""A run's scenarios: the method's account for each, with its technology laid over the result."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

from pydantic import Field

from forecasting.arrays import put_content
from forecasting.methods import get_method
from forecasting.methods.base import NetworkContext
from forecasting.projection.steps import SizedStep, effective_day, why_not_counted
from forecasting.regional_model import RegionDrivers
from forecasting.results import ForecastResult
from forecasting.snapshot import RegionalRate, Snapshot, StepChange, StepKind
from forecasting.stages import stage
from forecasting.store import Store, content_key
from forecasting.surroundings import Surroundings
from forecasting.technology.inputs import Scenario, Uptake
from forecasting.technology.layer import Layer, technologies_of
from forecasting.technology.outcomes import Outcome, Outcomes
from forecasting.technology.posting import posted
from forecasting.technology.summaries import site_history
from forecasting.technology.variants import counting_flags, in_scenario
from forecasting.values import Frozen, Season

SizeSteps = Callable[[Snapshot, Season], list[SizedStep]]
Flagged = Callable[[ForecastResult], ForecastResult]


def size_in_scenario(size_steps: SizeSteps, seen: Snapshot, season: Season) -> list[SizedStep]:
    """The method sizes every step but the scenario's own, which count in full."""
    own = [step for step in seen.step_changes if step.scenarios]
    if not own:
        return size_steps(seen, season)
    others = seen.replace(step_changes=[step for step in seen.step_changes if not step.scenarios])
    sized = size_steps(others, season)
    for step in own:
        day = effective_day(seen, step, season)
        refused = why_not_counted(seen, step, season, day)
        reason = refused or "Counts in full: it is one of this scenario's projects."
        sized.append(SizedStep(step, day, 0 if refused else step.mva_in(season), reason))
    return sized


def project_default(network: NetworkContext) -> ForecastResult:
    """The default scenario's maxima, and no more. `network` has its analyses."""
    project = get_method(network.method).project
    if not technologies_of(network):
        return project(network)
    if network.wanted is not None:
        # How much technology leaves a site is read from its forecast.
        steps, sites = network.snapshot.step_changes, network.snapshot.sites
        sources = {step.from_substation for step in steps if step.kind is StepKind.TRANSFER}
        sources |= {site.name for site in sites if site.retired}
        seasons = {season for _, season in network.wanted}
        more = product(filter(network.surroundings.is_own, sources), seasons)
        network = replace(network, wanted={*network.wanted, *more})
    layer, result = Layer(network), project(network)
    scenario = network.snapshot.technology.all_scenarios()[0]
    outcome = layer.outcome(scenario, network.snapshot, result, minima=False)
    wanted = {site.substation for site in result.sites}
    return posted(result, _outcomes(layer, [outcome], wanted), outcome)


def project_all(
    network: NetworkContext,
    flagged: Flagged = lambda result: result,
) -> tuple[ForecastResult, Outcomes]:
    """The default scenario's result, and every scenario's outcome, which is also stored."""
    run, whole = _Run(network, flagged), network.technology.snapshot
    layer, default, scenarios = run.layer, run.default, whole.technology.all_scenarios()
    if len(scenarios) == 1:
        outcomes = [run.outcome(scenarios[0])]
    else:
        outcomes = [_outcome(network.store, run.reading_of(scenario)) for scenario in scenarios]
    found = _outcomes(layer, outcomes, set(layer.names))
    flags = (*default.flags, *found.flags, *(flag for one in outcomes for flag in one.flags))
    kept = {"flags": flags, "outcomes_key": put_content(network.store, "outcomes", found)}
    return posted(default, found, outcomes[0]).model_copy(update=kept), found


class _Run:
    """Scenarios that have the same steps and rates share one account."""

    def __init__(self, network: NetworkContext, flagged: Flagged) -> None:
        self._network, self._flagged, self._method = network, flagged, get_method(network.method)
        self.layer, self.default = Layer(network), flagged(self._method.project(network))
        self.layer.designs.fetch(list(network.snapshot.site))
        self._accounts = [(network.snapshot, self.default, "")]

    def outcome(self, scenario: Scenario) -> Outcome:
        network, seen = self._network, in_scenario(self._network.technology.snapshot, scenario.name)
        if not (account := next((known for known in self._accounts if known[0] == seen), None)):
            steps = {s: size_in_scenario(self._method.size_steps, seen, s) for s in Season}
            # Its own surroundings, since the run's notes are of the default scenario.
            variant = replace(network, snapshot=seen, steps=steps, surroundings=Surroundings())
            result = self._flagged(self._method.project(variant))
            account = seen, result, put_content(network.store, "result", result)
            self._accounts.append(account)
        outcome = self.layer.outcome(scenario, seen, account[1], minima=True)
        return outcome.model_copy(update={"result_key": account[2]})

    @cached_property
    def _shared_digest(self) -> str:
        network = self._network
        inputs = network.snapshot.model_dump_json(exclude={"technology": {"scenarios", "uptake"}})
        return content_key(
            "inputs", inputs, network.method, str(network.seed), *self.layer.technologies
        )

    def reading_of(self, scenario: Scenario) -> "_Reading":
        whole = self._network.technology.snapshot
        seen = in_scenario(whole, scenario.name)
        return _Reading(
            shared_digest=self._shared_digest,
            scenario=scenario,
            uptake=whole.technology.uptake_in(scenario.name),
            own_rows=(seen.step_changes, seen.regional_rates, seen.region_drivers),
            work_out=self.outcome,
        )


class _Reading(Frozen):
    """All that one scenario's outcome depends on, so that editing one leaves the others stored."""

    shared_digest: str
    scenario: Scenario
    uptake: tuple[Uptake, ...]
    own_rows: tuple[tuple[StepChange, ...], tuple[RegionalRate, ...], tuple[RegionDrivers, ...]]
    work_out: Callable[[Scenario], Outcome] = Field(exclude=True)


@stage
def _outcome(store: Store, reading: _Reading) -> Outcome:
    return reading.work_out(reading.scenario)


def _outcomes(layer: Layer, outcomes: Sequence[Outcome], described: set[str]) -> Outcomes:
    snapshot = layer.snapshot
    return Outcomes(
        forecast_year=snapshot.forecast_year,
        first_years={season: snapshot.future_years(season)[0] for season in Season},
        sites=tuple(snapshot.site),
        totals=tuple(layer.members),
        technologies=layer.technologies,
        histories={
            name: site_history(layer, at, outcomes)
            for at, name in enumerate(layer.names)
            if name in described
        },
        reverse_mva={s.name: s.reverse_mva for s in snapshot.sites if s.reverse_mva is not None},
        scenarios=tuple(outcomes),
        flags=tuple(counting_flags(layer.history.snapshot)),
    )
