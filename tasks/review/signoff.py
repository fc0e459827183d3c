"""Sending a run to the panel, keeping it up to date, and signing it."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.template.defaultfilters import pluralize
from django.utils import timezone

from forecasting.errors import ZonecastError
from network.revision import input_revision
from tasks.jobs import advance
from tasks.models import Job, Run
from tasks.models.review import Signature
from tasks.review.cases import Case, State, queue
from tasks.review.decisions import accept_defaults
from tasks.review.minutes import (
    Kind,
    minute,
    name_of,
    require_in_review,
    review_lock,
    void_signatures,
)
from tasks.review.staleness import changed_inputs, differences, in_words, read_changed_inputs
from tasks.runs import create_run, finished_run
from tasks.summaries import ground_rules


@dataclass(frozen=True)
class Standing:
    """How far a finished run is from approval."""

    run: Run
    changed_inputs: tuple[str, ...]
    cases: Sequence[Case]
    signatures: Sequence[Signature]
    """Those that are not void."""

    @property
    def signatures_needed(self) -> int:
        return ground_rules(self.run).settings.review.signatures

    @property
    def rule(self) -> str:
        return rule_of(self.run)

    @property
    def barred_ids(self) -> list[int]:
        """The users who may not sign, because they submitted it."""
        allowed = ground_rules(self.run).settings.review.submitter_may_sign
        return [] if allowed else _submitter_ids(self.run)

    @property
    def signer_ids(self) -> list[int]:
        return [signature.user_id for signature in self.signatures]

    @property
    def voided(self) -> Signature | None:
        """The last void signature of someone who has not signed again."""
        others = self.run.signatures.exclude(user__in=self.signer_ids)
        return None if self.run.is_final else others.last()

    @property
    def not_forecast(self) -> list[str]:
        """These do not stop approval, but those who sign should know."""
        lacking = (case for case in self.cases if "no_forecast" in case.doubts_by_code)
        return sorted({case.substation for case in lacking})

    @property
    def to_decide(self) -> int:
        return sum(case.state is not State.NOT_NEEDED for case in self.cases)

    @property
    def decided(self) -> int:
        return sum(case.state is State.DECIDED for case in self.cases)

    @property
    def waiting(self) -> list[Case]:
        return [case for case in self.cases if case.is_waiting]

    @property
    def routine(self) -> list[Case]:
        return [case for case in self.cases if case.is_routine]

    @property
    def sent_back(self) -> list[Case]:
        return [case for case in self.cases if case.state is State.SENT_BACK]

    @property
    def unapplied(self) -> list[Case]:
        return [case for case in self.cases if case.is_unapplied]

    @property
    def obstacles(self) -> list[str]:
        """Why nobody can sign it yet."""
        found = [_stale(self.changed_inputs)] if self.changed_inputs else []
        for cases, noun, rest in (
            (self.waiting, "case", "still to be decided"),
            (self.sent_back, "case", "with the planners"),
            (self.unapplied, "decision", "not yet applied to its numbers"),
        ):
            if count := len(cases):
                found.append(f"{count} {noun}{pluralize(count, ' is,s are')} {rest}.")
        return found


def rule_of(run: Run) -> str:
    """What approval takes or, as stored with it, took. Empty for the first release's approvals."""
    if run.is_final:
        approval = run.events.filter(kind=Kind.APPROVED).last()
        return approval.text if approval else ""
    rules = ground_rules(run).settings.review
    submitter = "may sign" if rules.submitter_may_sign else "may not sign"
    return f"{rules.signatures} signature{pluralize(rules.signatures)}; the submitter {submitter}"


def _submitter_ids(run: Run) -> list[int]:
    entry = run.events.filter(kind=Kind.SUBMITTED).last()
    return entry.submitter_ids if entry else []


def _stale(changes: tuple[str, ...]) -> str:
    return f"Inputs have changed since the run started: {in_words(changes)}."


def check_inputs(run: Run, *, thoroughly: bool = False) -> tuple[str, ...]:
    """`changed_inputs`, voiding the run's signatures if there are any."""
    changes = read_changed_inputs(run) if thoroughly and not run.is_final else changed_inputs(run)
    if changes and run.status == Run.Status.REVIEW and run.signatures.filter(voided=None).exists():
        with review_lock(run):
            void_signatures(run, _stale(changes))
    return () if run.is_final else changes


def standing(run: Run) -> Standing:
    """How far a run is from approval: its inputs, decisions and signatures."""
    return _standing(run, check_inputs(run))


def _standing(run: Run, changes: tuple[str, ...]) -> Standing:
    return Standing(run, changes, queue(run), list(run.signatures.filter(voided=None)))


def submit(run: Run, user: User | None) -> None:
    """Send a draft to the panel. The panel has one run at a time, so any other leaves review."""
    finished_run(run.pk)
    if changes := check_inputs(run, thoroughly=True):
        raise ZonecastError(f"{_stale(changes)} Update it first.")
    with review_lock(run):
        if run.status != Run.Status.DRAFT:
            raise ZonecastError(f"{run} is already {run.get_status_display().lower()}.")
        _enter_review(run, user, "", [user.pk] if user else [])


def withdraw(run: Run, user: User | None) -> None:
    """Back to draft. Decisions and comments are kept for the next run of that year and method."""
    with review_lock(run):
        require_in_review(run)
        _leave_review(run, user, "It was withdrawn.")


def update_under_way(run: Run) -> Run | None:
    return run.updated_by.filter(job__status__in=Job.UNFINISHED).select_related("job").first()


def update_run(run: Run, user: User | None, *, decisions_only: bool = False) -> Run:
    """Start the same forecast on today's inputs and decisions. Its job is still to be done.

    With `decisions_only` it is refused if inputs have changed: those are the planners' to release.
    """
    if under_way := update_under_way(run):
        return under_way
    if decisions_only:
        require_in_review(run)
        if changes := check_inputs(run, thoroughly=True):
            raise ZonecastError(f"{_stale(changes)} A planner must update the run.")
    return create_run(run.forecast_year, run.method, run.seed, user, updates=run, as_of=run.as_of)


def take_over_review(run: Run) -> None:
    """As an update finishes, it takes the place in review of the run that it updates."""
    if earlier := run.updates:
        with review_lock(earlier):
            if earlier.status == Run.Status.REVIEW:
                user, submitters = run.job.created_by, _submitter_ids(earlier)
                # To apply the panel's decisions is not to submit; to release new inputs is.
                if user and differences(earlier.snapshot(), run.snapshot()):
                    submitters = sorted({*submitters, user.pk})
                _enter_review(run, user, f"It updates run {earlier.pk}.", submitters)


def sign(run: Run, user: User) -> None:
    """The last signature that is needed approves the run, and supersedes the one in force."""
    # The inputs are read outside the lock, at one instant; the revision shows if that has passed.
    revision = input_revision()
    changes = check_inputs(run, thoroughly=True)
    with review_lock(run):
        require_in_review(run)
        now = _standing(run, changes)
        if now.obstacles:
            raise ZonecastError(f"{run} cannot be signed. {' '.join(now.obstacles)}")
        if user.pk in now.signer_ids:
            raise ZonecastError(f"You have already signed run {run.pk}.")
        if user.pk in now.barred_ids:
            raise ZonecastError(
                f"You sent run {run.pk} to the panel, so others must sign it. "
                "An administrator can change that with review.submitter_may_sign."
            )
        if input_revision() != revision:
            raise ZonecastError("An input was edited as you signed. Look at the run again.")
        run.signatures.create(user=user, name=name_of(user))
        minute(run, Kind.SIGNED, user)
        if len(now.signatures) + 1 >= now.signatures_needed:
            _approve(run)


def approve_with_defaults(run: Run, signers: Sequence[User]) -> Run:
    """Take a finished run all the way, accepting the default wherever nothing is decided.

    For demonstrations and tests. Returns the approved run, which is an update if one was needed.
    """
    if len(signers) < (needed := ground_rules(run).settings.review.signatures):
        raise ZonecastError(f"Approval needs {needed} signatures.")
    if run.status != Run.Status.REVIEW:
        submit(run, None if run.job.created_by in signers else run.job.created_by)
    accept_defaults(run, signers[0], doubtful_too=True)
    if standing(run).unapplied:
        update = update_run(run, signers[0], decisions_only=True)
        advance(update.job_id)
        run = finished_run(update.pk)
    for signer in signers[:needed]:
        sign(run, signer)
    return run


def _set_status(run: Run, status: Run.Status) -> None:
    run.status = status
    run.save(update_fields=["status", "approved_at"])


def _enter_review(run: Run, user: User | None, text: str, submitter_ids: list[int]) -> None:
    for other in Run.objects.filter(status=Run.Status.REVIEW):
        _leave_review(other, user, f"{run} took its place.")
    _set_status(run, Run.Status.REVIEW)
    run.events.create(
        kind=Kind.SUBMITTED, user=user, name=name_of(user), text=text, submitter_ids=submitter_ids
    )


def _leave_review(run: Run, user: User | None, reason: str) -> None:
    void_signatures(run, reason, user)
    _set_status(run, Run.Status.DRAFT)
    minute(run, Kind.WITHDRAWN, user, reason)


def _approve(run: Run) -> None:
    for other in Run.objects.filter(status=Run.Status.APPROVED):
        _set_status(other, Run.Status.SUPERSEDED)
        minute(other, Kind.SUPERSEDED, None, f"{run} was approved.")
    minute(run, Kind.APPROVED, None, rule_of(run))
    run.approved_at = timezone.now()
    _set_status(run, Run.Status.APPROVED)
