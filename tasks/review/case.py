"""One case before the panel: what can be chosen, what hangs on it, and how far it has got."""

from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from pydantic import TypeAdapter

from forecasting import snapshot
from forecasting.results import Candidate
from forecasting.settings.review import ReviewSettings
from forecasting.snapshot import OWN_RATE
from forecasting.stakes import Stakes, unusual_rate
from forecasting.values import Flag, Season
from tasks.models.review import ReviewEvent


class Scope(StrEnum):
    """What is the panel's to decide."""

    RATE = "rate"
    START = "start"  # an STS grows as its sites do, so a candidate gives only its starting point
    NOTHING = "nothing"  # a customer, a generator, or a site with no candidates


class State(StrEnum):
    OPEN = "open"
    REOPENED = "reopened"  # decided, on numbers that have since moved
    SENT_BACK = "sent_back"
    DECIDED = "decided"
    NOT_NEEDED = "not_needed"

    @property
    def label(self) -> str:
        words = {"open": "To decide", "reopened": "Decide again", "not_needed": "Nothing to decide"}
        return words.get(self, self.replace("_", " ").capitalize())


class Decision(snapshot.GrowthDecision):
    seen_percent: float | None = None
    seen_start_mva: float | None = None

    @property
    def substance(self) -> tuple[str, float | None, str]:
        return self.choice, self.growth_percent, self.justification


_CANDIDATES = TypeAdapter(tuple[Candidate, ...])


def candidates_as_json(candidates: tuple[Candidate, ...]) -> str:
    return _CANDIDATES.dump_json(candidates).decode()


@lru_cache(maxsize=8192)
def _candidates_in(text: str) -> tuple[Candidate, ...]:
    return _CANDIDATES.validate_json(text)


@dataclass(frozen=True)
class CaseFacts:
    """What no decision changes. It is stored, as a summary."""

    members: tuple[str, ...]
    season: Season
    group: str
    scope: Scope
    candidates_json: str
    """They are most of its bulk, and a page needs few cases' candidates."""
    doubts: tuple[Flag, ...]
    utilisation_percent: float | None
    used: Decision | None
    """What the run's numbers rest on: its snapshot's decision, else the default."""
    stakes: Stakes
    concern: str
    """Why it needs a person, in words; empty if it does not."""
    earlier: Decision | None
    """What the panel decided in the last approved forecast of an earlier year."""

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        """The first member's. The first candidate is the default."""
        return _candidates_in(self.candidates_json)

    def candidate(self, choice: str) -> Candidate | None:
        """The panel's own rate keeps the default's starting point."""
        if choice == OWN_RATE:
            return self.candidates[0] if self.scope is Scope.RATE else None
        return next((option for option in self.candidates if option.key == choice), None)


@dataclass(frozen=True)
class Case(CaseFacts):
    """One site and season, or all the sites of a group that is forecast as a lump."""

    rules: ReviewSettings
    state: State = State.OPEN
    decision: Decision | None = None
    last_event: ReviewEvent | None = None
    """The last that changed its state."""

    @property
    def substation(self) -> str:
        return self.members[0]

    @property
    def title(self) -> str:
        return f"{self.group} group" if self.group else self.substation

    @property
    def doubts_by_code(self) -> dict[str, list[Flag]]:
        codes = dict.fromkeys(flag.code for flag in self.doubts)
        return {code: [flag for flag in self.doubts if flag.code == code] for code in codes}

    @property
    def is_waiting(self) -> bool:
        """For the panel to decide."""
        return self.state in (State.OPEN, State.REOPENED)

    @property
    def is_untouched(self) -> bool:
        """Nobody has decided it or sent it back."""
        return self.state is State.OPEN and not self.last_event

    @property
    def needs_person(self) -> bool:
        """Something hangs on it, or the default would undo what the panel decided last year."""
        return self.scope is not Scope.NOTHING and bool(self.concern or self.earlier_departs)

    @property
    def is_routine(self) -> bool:
        """Its default can be accepted with the rest."""
        return self.is_untouched and not self.needs_person

    @property
    def can_carry(self) -> bool:
        """Last year's choice is still among this year's."""
        offered = self.earlier and self.candidate(self.earlier.choice)
        return self.scope is not Scope.NOTHING and bool(offered)

    @property
    def earlier_departs(self) -> bool:
        return self.can_carry and self.departs(self.earlier)

    @property
    def is_carried_with_others(self) -> bool:
        """A rate that has become unusual must be confirmed on its own."""
        return self.is_untouched and self.earlier_departs and not self.unusual_in(self.earlier)

    @property
    def unusual(self) -> Flag | None:
        """The warning on its decision, if that is an unusual rate."""
        return self.unusual_in(self.decision)

    def holds(self, decision: snapshot.GrowthDecision) -> bool:
        """Whether that decision is about this case."""
        return decision.season is self.season and decision.substation in self.members

    def departs(self, decision: snapshot.GrowthDecision | None) -> bool:
        """Whether that decision is for anything but the default."""
        return bool(decision and self.candidates and decision.choice != self.candidates[0].key)

    def unusual_in(self, decision: snapshot.GrowthDecision | None) -> Flag | None:
        if not decision or decision.growth_percent is None or not self.candidates:
            return None
        return unusual_rate(decision.growth_percent, self.candidates, self.rules)

    @property
    def is_unapplied(self) -> bool:
        """Decided otherwise than the run has it."""
        if self.state is not State.DECIDED or not self.decision or not self.used:
            return False
        return self.decision.substance != self.used.substance

    @property
    def version(self) -> int:
        """Changes whenever someone decides it, sends it back or answers."""
        return self.last_event.pk if self.last_event else 0

    def describe(self, choice: str, growth_percent: float | None = None) -> str:
        if choice == OWN_RATE:
            return f"Own rate, {growth_percent or 0:+.2f}%"
        if not (option := self.candidate(choice)):
            return choice
        if self.scope is Scope.START:
            return f"{option.label}, from {option.start_mva:.1f} MVA"
        return f"{option.label}, {option.growth_percent:+.2f}%"

    @property
    def outcome(self) -> str:
        decision = self.decision
        return self.describe(decision.choice, decision.growth_percent) if decision else ""

    @property
    def earlier_outcome(self) -> str:
        """Last year's choice, with this year's figures."""
        earlier = self.earlier
        return self.describe(earlier.choice, earlier.growth_percent) if earlier else ""
