"""Starting a top-down model's fit, and adopting its result as a top-down forecast."""

from django.contrib.auth.models import User
from django.db import transaction

from forecasting.errors import ZonecastError
from forecasting.pipeline import DEFAULT_SEED
from forecasting.topdown import check_model
from forecasting.topdown.history import check_readings
from forecasting.values import POE_LEVELS, name_key
from network.audit import acting_as, current_actor
from network.editing import one_edit
from network.models.base import FIRST_YEAR
from network.models.sensitivity import TopDownValue
from network.models.settings import current_settings
from network.systems import find_system, system_inputs
from tasks.jobs import create_job
from tasks.models.topdown import TopDownFit
from tasks.runs import check_seed


def create_fit(
    model: str,
    system: str = "",
    forecast_year: int | None = None,
    seed: int = DEFAULT_SEED,
    user: User | None = None,
) -> TopDownFit:
    """Record the inputs as they stand, and make the job. `wake_workers` or `run_here` does it."""
    check_model(model)
    check_seed(seed)
    inputs = system_inputs(find_system(system), forecast_year)
    check_readings(inputs)
    last = max(block.year for block in inputs.demand_mw)
    if forecast_year is not None and not FIRST_YEAR <= forecast_year <= last + 1:
        raise ZonecastError(
            f"There is no data for a {forecast_year} forecast: {inputs.name}'s ends in {last}."
        )
    with transaction.atomic():
        return TopDownFit.objects.create(
            job=create_job("topdown", user),
            system=inputs.name,
            model=model,
            forecast_year=forecast_year,
            seed=seed,
            inputs_json=inputs.model_dump_json(),
        )


def adopt(fit: TopDownFit) -> str:
    """Put its POE levels, with industrial load, in the register. Returns what that means.

    They replace the same model's for that system and year, as the forecast entered last.
    """
    if not (result := fit.result()):
        raise ZonecastError(f"{fit} has no result to adopt: it is {fit.job.status}.")
    issue = {"source": fit.source, "issued": result.forecast_year}
    with one_edit(), acting_as(current_actor()[0], f"Adopted from top-down fit {fit.pk}"):
        for earlier in TopDownValue.objects.filter(**issue):
            earlier.delete()
        for season, fitted in result.seasons.items():
            for curve in fitted.future:
                for poe in POE_LEVELS:
                    mw = round(curve.at(poe) + fitted.industrial_mw, 2)
                    TopDownValue(**issue, season=season, year=curve.year, poe=poe, mw=mw).save()
    adopted = f"Adopted as the top-down forecast '{fit.source}', issued {result.forecast_year}."
    wanted = current_settings().sensitivity.top_down_source
    if name_key(wanted) not in ("", name_key(fit.source)):
        return f"{adopted} Runs still use '{wanted}': see the setting sensitivity.top_down_source."
    return f"{adopted} The next sensitivity run for that year reconciles to it."
