"""How far one forecast has come, from set-up to approval, and the step that is next."""

from dataclasses import dataclass, field

from django.http import HttpRequest
from django.template.defaultfilters import date, pluralize
from django.urls import reverse

from forecasting.errors import ZonecastError
from forecasting.methods import get_method
from network.models import Setting, Substation
from network.models.settings import current_settings, house_method
from network.roles import Role, roles_of, users_with
from network.snapshots import latest_complete_year
from tasks.constraints import unrated_substations
from tasks.health import current_health
from tasks.models import Job, Run
from tasks.review.signoff import Standing, standing
from tasks.review.staleness import in_words
from tasks.summaries import ground_rules
from webui.selection import latest_run

SET_UP, DATA, HEALTH, RUN = "Set-up", "Data", "Data health", "Run"
REVIEW, APPROVAL, DONE = "Review", "Approval", "Done"
STAGES = {
    SET_UP: "set-up",
    DATA: "upload",
    HEALTH: "data-health",
    RUN: "runs",
    REVIEW: "review",
    APPROVAL: "review",
}
NAMED_PROBLEMS = 3


@dataclass(frozen=True)
class Action:
    label: str
    url: str
    posts: bool = False


@dataclass(frozen=True)
class Step:
    stage: str
    title: str
    text: str
    actions: tuple[Action, ...] = ()
    """The first is the one advised."""
    role: Role | None = None
    deed: str = ""
    """What takes that role, such as 'start a run'."""
    is_waiting: bool = False
    """For a run that is under way."""


@dataclass(frozen=True)
class Progress:
    step: Step
    year: int | None = None
    """The latest that the data allows."""
    standing: Standing | None = None
    """Of the run that the stages describe; None before there is one for that year."""
    warnings: list[tuple[str, Action]] = field(default_factory=list)

    @property
    def stages(self) -> list[tuple[str, str, str]]:
        """Each stage, its page's route, and whether it is `complete`, `current` or neither."""
        reached = (*STAGES, DONE).index(self.step.stage)
        states = ["complete"] * reached + ["current"] + [""] * len(STAGES)
        if self.standing or self.step.is_waiting:  # a run can start on data that has problems
            states[list(STAGES).index(HEALTH)] = ""
        return [(*stage, state) for stage, state in zip(STAGES.items(), states, strict=False)]


def is_set_up() -> bool:
    """A network that has a calendar of its own, or a run, is not asked again."""
    own_calendar = Setting.objects.filter(name__startswith="calendar.")
    return bool(current_settings().network.place) or own_calendar.exists() or Run.objects.exists()


def approves_alone(run: Run) -> bool:
    """Whether, by the run's rules, one person may both send it and approve it."""
    rules = ground_rules(run).settings.review
    return rules.signatures == 1 and rules.submitter_may_sign


def progress_of(request: HttpRequest, run: Run | None) -> Progress:
    """Of this run alone, unless the data allows a later year that nobody has run yet."""
    try:
        year = latest_complete_year()
    except ZonecastError:
        year = None
    if not is_set_up():
        text = "Say where the network is, and who approves its forecast."
        action = Action("Set up", reverse("set-up"))
        return Progress(Step(SET_UP, "Set up", text, (action,), Role.PLANNER, "set up"), year)
    if not run and not year:
        return Progress(_upload())
    if not run or (year and not Run.objects.finished().filter(forecast_year__gte=year).exists()):
        assert year, "with neither a run nor data, the step is to upload"
        if not run or run.status != Run.Status.REVIEW:
            return Progress(_under_way(None) or _first_run(year), year)
    now = standing(run)
    step = _approved(run) if run.is_final else _under_way(run) or _unapproved(request, now)
    return Progress(step, year, now, _too_few_signers(request, now))


def _upload() -> Step:
    sites = Substation.objects.count()
    text = (
        f"The register has {sites} site{pluralize(sites)}, but no demand. Add readings or peaks."
        if sites
        else "Nothing is loaded. Begin with the substations' demand and the weather."
    )
    upload = Action("Upload files", reverse("upload"))
    return Step(DATA, "Upload the data", text, (upload,), Role.PLANNER, "upload files")


def _under_way(run: Run | None) -> Step | None:
    """The update of this run, or with none any run, that has yet to finish."""
    runs = run.updated_by if run else Run.objects
    if not (going := runs.filter(job__status__in=Job.UNFINISHED).first()):
        return None
    follow = Action(
        "Follow it", reverse("run", args=[going.pk], query={"next": reverse("overview")})
    )
    return Step(RUN, f"Wait for run {going.pk}", "It is under way.", (follow,), is_waiting=True)


def _start(label: str) -> Action:
    return Action(label, reverse("start-run"), posts=True)


def _first_run(year: int) -> Step:
    start, needs = _start(f"Start the {year} run"), (Role.PLANNER, "correct data and start a run")
    see = reverse("data-health")
    try:
        health = current_health()
    except ZonecastError as failure:
        return Step(HEALTH, "Put the data right", str(failure), (Action("Data health", see),))
    if health.unchecked:
        text = f"The readings of {health.unchecked} sites have yet to be checked."
        check = Action("Check the readings", reverse("check-data"), posts=True)
        return Step(HEALTH, "Check the data's health", text, (check, start), *needs)
    if problems := [problem for problem in health.problems if not problem.corrected]:
        titles = list(dict.fromkeys(problem.title for problem in problems))
        named = "; ".join(titles[:NAMED_PROBLEMS]) + "; and more" * (len(titles) > NAMED_PROBLEMS)
        title = f"Look at {len(problems)} problem{pluralize(len(problems))} in the data"
        text = f"{named}. A run can start all the same, and flags what is left."
        return Step(HEALTH, title, text, (Action("Open data health", see), start), *needs)
    chosen = current_settings().network.method
    method = f"{get_method(house_method()).title}, the {'house method' if chosen else 'default'}"
    text = f"The data is complete to summer {year}, and passes its checks. The run uses {method}."
    choose = () if chosen else (Action("Choose a method", reverse("house-method")),)
    return Step(RUN, f"Run the {year} forecast", text, (start, *choose), *needs)


def _show(run: Run) -> Action:
    return Action(f"Show run {run.pk}", reverse("overview", query={"run": run.pk}))


def _approved(run: Run) -> Step:
    if run.status == Run.Status.SUPERSEDED and (approved := Run.objects.approved()):
        return Step(DONE, "Superseded", f"{approved} is now in force.", (_show(approved),))
    text = f"{run} has been the forecast in force since {date(run.approved_at, 'j M Y')}."
    return Step(
        DONE, "Approved", text, (Action("Reports", reverse("reports", query={"run": run.pk})),)
    )


def _unapproved(request: HttpRequest, now: Standing) -> Step:
    run = now.run
    update = reverse("update-run", args=[run.pk])
    chosen = current_settings().network.method
    if run.status == Run.Status.DRAFT and chosen not in ("", run.method):
        own = latest_run()
        action = _show(own) if own and own.method == chosen else _start("Start a run by it")
        text = f"{run} is a comparison. The house method is {get_method(chosen).title}."
        needs = Role.PLANNER if action.posts else None
        return Step(RUN, "Go on with the house method", text, (action,), needs, "start a run")
    if now.changed_inputs:
        text = f"{run} is stale. Changed since: {in_words(now.changed_inputs)}."
        action = Action("Update the run", update, posts=True)
        return Step(RUN, "Update the run", text, (action,), Role.PLANNER, "update it")
    if run.status == Run.Status.DRAFT:
        return _draft(request, now)
    queue = reverse("review", query={"run": run.pk})
    decided = f"{now.decided} of {now.to_decide} decided."
    if now.sent_back and (Role.PLANNER in roles_of(request.user) or not now.waiting):
        text = f"{decided} {len(now.sent_back)} with the planners."
        action = Action("Open those cases", f"{queue}&show=sent_back")
        return Step(REVIEW, "Answer the panel", text, (action,), Role.PLANNER, "answer")
    if now.waiting:
        action = Action("Open the queue", queue)
        return Step(REVIEW, "Decide the cases", decided, (action,), Role.PANEL, "decide them")
    if now.unapplied:
        text = f"{decided} {len(now.unapplied)} to apply, which makes the run to be signed."
        action = Action("Apply the decisions", update, posts=True)
        role = Role.PLANNER if Role.PLANNER in roles_of(request.user) else Role.PANEL
        return Step(REVIEW, "Apply the decisions", text, (action,), role, "apply them")
    text = f"{len(now.signatures)} of {now.signatures_needed} signatures."
    if request.user.pk in (*now.signer_ids, *now.barred_ids):
        return Step(APPROVAL, "Wait for the others to sign", text)
    return Step(APPROVAL, "Sign", text, (Action("Review and sign", queue),), Role.PANEL, "sign")


def _draft(request: HttpRequest, now: Standing) -> Step:
    run = now.run
    submit = reverse("submit-run", args=[run.pk])
    doubtful = len(now.waiting) - len(now.routine)
    text = f"{doubtful} of its {now.to_decide} cases need{pluralize(doubtful, 's,')} a person."
    if doubtful and len(unrated_substations(run)) * 2 > len({c.substation for c in now.cases}):
        text += " Ratings would show which doubts do not matter, and most sites have none."
    if other := Run.objects.in_review():
        text += f" It would take the place of run {other.pk} in review."
    if not (approves_alone(run) and Role.PANEL in roles_of(request.user)):
        send = (Action("Send to the panel", submit, posts=True),)
        return Step(REVIEW, f"Send run {run.pk} to the panel", text, send, Role.PLANNER, "send it")
    alone = reverse("review-alone", args=[run.pk])
    actions = [Action(f"Accept {len(now.routine)} routine, and go to sign", alone, posts=True)]
    if doubtful:
        actions = [
            Action(f"Decide {pluralize(doubtful, 'it,those')}", alone, posts=True),
            Action("Accept every default unseen", f"{alone}?cases=all", posts=True),
        ]
    return Step(REVIEW, f"Review run {run.pk}", text, (*actions,), Role.PLANNER, "begin it")


def _too_few_signers(request: HttpRequest, now: Standing) -> list[tuple[str, Action]]:
    run, rules = now.run, ground_rules(now.run).settings.review
    if run.is_final:
        return []
    barred = now.barred_ids if run.status == Run.Status.REVIEW else []
    would_submit = run.status == Run.Status.DRAFT and Role.PLANNER in roles_of(request.user)
    if would_submit and not rules.submitter_may_sign:
        barred = [request.user.pk or 0]
    panel = set(users_with(Role.PANEL).values_list("pk", flat=True))
    if (able := len({*panel, *now.signer_ids} - set(barred))) >= rules.signatures:
        return []
    text = (
        f"Approval needs {rules.signatures} signature{pluralize(rules.signatures)}, and the panel "
        f"has {able} member{pluralize(able)}"
        + " apart from whoever sends the run" * bool(panel & set(barred))
        + ". An administrator can add members under Users, or let one person approve."
    )
    return [(text, Action("Who approves", reverse("set-up")))]
