"""The questions that a preview asks about one group of files."""

import re
from typing import Any

from django import forms

from forecasting.readers.context import CHOICES, Answers
from forecasting.readers.headings import Role
from forecasting.readers.tables import column_key
from network.importing.summary import FileGroup
from network.models.base import NAME_LENGTH
from network.registers import REGISTERS

LABELS = {
    "substation": "Substation",
    "station": "Weather station",
    "register": "Register",
    "unit": "Unit",
    "time_basis": "Time basis",
    "stamps": "Times mark",
    "interval_minutes": "Interval",
    "date_order": "Date order",
    "decimal": "Decimal mark",
    "repeats": "Two values for one time",
}
MAX_COLUMNS_SHOWN = 200


def without_flags(text: str) -> str:
    """Messages name the command's option for each question. Here the form asks it."""
    return re.sub(r" \(--[a-z-]+\)", "", text)


class AnswersForm(forms.Form):
    """It has a field only for the topics that arose in reading these files."""

    for_all = forms.BooleanField(label="Use for all the other files too", required=False)

    def __init__(self, group: FileGroup, data: Any = None) -> None:
        super().__init__(data, initial=group.answers.copy(), prefix=group.key)
        self.group = group
        arose = {*group.found, *group.questions, *group.answers}
        self.topics = [topic for topic in LABELS if topic in arose]
        for topic in self.topics:
            self.fields[topic] = self._field(topic)
        self._columns = self._column_keys()
        for position, key in self._columns.items():
            heading = group.columns[position][0] or f"column {position + 1}"
            attrs = {"aria-label": f"Read {heading} as", "list": "meanings"}
            self.fields[f"column_{position}"] = forms.CharField(
                required=False,
                max_length=NAME_LENGTH,
                initial=group.answers.get("columns", {}).get(key),
                widget=forms.TextInput(attrs),
            )

    def _field(self, topic: str) -> forms.Field:
        found, how = self.group.found.get(topic, ""), "Detected"
        if topic in self.group.answers:
            found = ""
        elif topic in self.group.assumed:
            how = "Assumed"
        options: dict[str, Any] = {"label": LABELS[topic], "required": False}
        if topic in ("substation", "station"):
            widget = forms.TextInput({"list": f"{topic}s", "placeholder": found})
            return forms.CharField(max_length=NAME_LENGTH, widget=widget, **options)
        choices = CHOICES.get(topic) or {name: r.title for name, r in REGISTERS.items()}
        blank = "Choose…" if topic in self.group.questions else "Detect"
        if found:
            blank = f"{how}: {choices.get(found, found)}"
        return forms.ChoiceField(choices=[("", blank), *choices.items()], **options)

    def _column_keys(self) -> dict[int, str]:
        """Each column by its heading or, where that does not tell it apart, its position."""
        keys = [column_key(heading) for heading, _ in self.group.columns]
        return {
            n: heading if keys[n] and keys.count(keys[n]) == 1 else f"#{n + 1}"
            for n, (heading, meaning) in enumerate(self.group.columns[:MAX_COLUMNS_SHOWN])
            if meaning != Role.VALUE
        }

    def questions(self) -> list[tuple[forms.BoundField, str]]:
        """Each field, with how much it needs a look."""
        needs = dict.fromkeys(self.group.assumed, "assumed")
        needs |= dict.fromkeys(self.group.questions, "asked")
        return [(self[topic], needs.get(topic, "")) for topic in self.topics]

    def columns(self) -> list[tuple[int, str, str, forms.BoundField]]:
        return [(n + 1, *self.group.columns[n], self[f"column_{n}"]) for n in self._columns]

    def answers(self) -> Answers:
        typed = {key: self.cleaned_data[f"column_{n}"] for n, key in self._columns.items()}
        # Renamings of columns that are not shown, as when a file could not be read, stay.
        columns = self.group.answers.get("columns", {}) | typed
        return Answers(
            **{topic: self.cleaned_data[topic] for topic in self.topics},
            columns={old: new for old, new in columns.items() if new},
        )

    def shared_answers(self) -> dict[str, str]:
        """Those on how the files are written, not on whose they are."""
        given = self.answers().given() if self.cleaned_data["for_all"] else {}
        return {topic: value for topic, value in given.items() if topic in CHOICES}
