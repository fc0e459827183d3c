"""Things that happen at the same time, in separate processes."""

import time
from datetime import timedelta
from functools import partial

import pytest
from django.db import transaction
from django.utils import timezone

from benchmarks.servers import wait_until
from network.models import StepChange
from tasks.celery import wake_workers
from tasks.jobs import cancel_job, do_one_part
from tasks.models import JobPart, Run, SiteResult
from tasks.review.decisions import accept_defaults
from tasks.review.minutes import review_lock
from tasks.review.signoff import sign, standing, submit
from tasks.runs import create_run
from tests.operations.support import at_once, beside_the_test, ended, log_of, undisturbed_sites
from tests.review.support import panel_members
from tests.support import forecast_now

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("small_network")]


def raise_every_step():
    for step in StepChange.objects.all():
        step.mva += 5
        step.save()


@pytest.fixture(scope="class")
def two_workers(django_db_setup, tmp_path_factory):
    with beside_the_test(tmp_path_factory.mktemp("workers")).serving("serve", "--workers=2"):
        yield


@pytest.mark.usefixtures("two_workers")
class TestWithTwoWorkers:
    @pytest.fixture
    def stalled_run(self):
        """A run that has done all its sites but one, which waits for `release`."""
        with transaction.atomic():
            run = create_run()
            do_one_part(run.job_id)
            sites = run.job.parts.filter(stage=JobPart.Stage.WORK)
            last = sites.filter(pk=sites.last().pk)
            last.update(leased_until=timezone.now() + timedelta(hours=1))
        wake_workers(run.job_id, 2)
        wait_until(lambda: sites.filter(done=False).count() == 1)
        run.release = lambda: (last.update(leased_until=None), wake_workers(run.job_id))
        return run

    def test_a_task_delivered_many_times_is_done_once(self):
        run = create_run()
        wake_workers(run.job_id, 6)
        assert ended(run.job) == "done"
        assert log_of(run.job).count("Forecast 5 of 5 sites.") == 1
        assert (run.job.parts_done, run.sites.count()) == (run.job.parts_total, 10)

    def test_two_runs_at_once_each_get_their_own_numbers(self):
        with transaction.atomic():  # so that the workers see both at the same moment
            runs = [create_run()]
            raise_every_step()
            runs.append(create_run())
        for run in runs:
            wake_workers(run.job_id)
        for run in runs:
            assert ended(run.job) == "done"
            run.refresh_from_db()
            assert run.result().sites == undisturbed_sites(run)
        assert runs[0].result().sites != runs[1].result().sites

    def test_an_edit_during_a_run_is_not_in_it_and_makes_it_stale(self, stalled_run):
        before = undisturbed_sites(stalled_run)
        raise_every_step()
        stalled_run.release()
        assert ended(stalled_run.job) == "done"
        stalled_run.refresh_from_db()
        assert stalled_run.result().sites == before
        assert standing(stalled_run).changed_inputs

    def test_a_cancelled_run_stores_nothing_and_the_workers_go_on(self, stalled_run):
        cancel_job(stalled_run.job)
        stalled_run.release()
        following = create_run()
        wake_workers(following.job_id)
        assert (ended(following.job), ended(stalled_run.job)) == ("done", "cancelled")
        assert set(SiteResult.objects.values_list("run", flat=True)) == {following.pk}


class TestSigning:
    @pytest.fixture
    def run(self):
        run, chair = forecast_now(), panel_members()[0]
        submit(run, None)
        accept_defaults(run, chair, doubtful_too=True)
        return run

    def test_people_who_sign_at_once_approve_it_once(self, run):
        with at_once(*(partial(sign, run, user) for user in panel_members(3))) as (go, refusals):
            go()
        run.refresh_from_db()
        assert run.status == Run.Status.APPROVED
        assert run.signatures.count() == 2
        assert run.events.filter(kind="approved").count() == 1
        assert len(refusals) == 1

    def test_one_person_signing_twice_at_once_counts_once(self, run):
        with at_once(*[partial(sign, run, panel_members()[0])] * 2) as (go, refusals):
            go()
        run.refresh_from_db()
        assert (run.status, run.signatures.count()) == (Run.Status.REVIEW, 1)
        assert refusals == [f"You have already signed run {run.pk}."]

    def test_an_edit_that_lands_during_the_last_signature_prevents_approval(self, run):
        first, second = panel_members()
        sign(run, first)
        with at_once(partial(sign, run, second)) as (go, refusals), review_lock(run):
            go()
            time.sleep(0.5)  # for the signer to reach the lock; it is refused if it has not, too
            raise_every_step()
        run.refresh_from_db()
        assert len(refusals) == 1
        assert run.status == Run.Status.REVIEW
        assert not standing(run).signatures
