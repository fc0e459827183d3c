"""The filters of a register and of the change log. Pages and the API share them."""

from functools import cache, partial
from typing import Any

import django_filters as filters
from django import forms
from django.contrib.auth.models import User
from django.db import models
from django.db.models import Q, QuerySet
from django.utils.text import capfirst

from network.changes import ACTIONS, ChangeLog, audited_models
from network.editing import links_of, register_of
from network.models import Substation
from network.registers import REGISTERS, Register
from webui.registers.fields import (
    PLACE_FIELDS,
    DatePicker,
    ModelField,
    NameField,
    is_numeric,
    named_target,
    values_in_use,
)


class NameFilter(filters.CharFilter):
    """Records in which any of these links points to the record with that name."""

    field_class = NameField

    def __init__(self, links: list[str], target: type[models.Model], **options: Any) -> None:
        super().__init__(model=target, blank_label="All", **options)
        self.links = links

    def filter(self, records: QuerySet[Any], named: models.Model | None) -> QuerySet[Any]:
        if named is None:
            return records
        if named.pk is None:
            return records.none()
        return records.filter(Q(*((link, named) for link in self.links), _connector=Q.OR))


class SearchFilter(filters.CharFilter):
    """Records that have every word somewhere in their text or in the names that they link to."""

    def __init__(self, register: Register) -> None:
        super().__init__(label="Search", widget=forms.SearchInput)
        self.paths = [
            f"{field.name}__name" if named_target(field) else field.name
            for field in map(register.field_of, register.columns)
            if named_target(field) or isinstance(field, models.CharField | models.TextField)
        ]

    def filter(self, records: QuerySet[Any], text: str) -> QuerySet[Any]:
        for word in (text or "").split()[:10]:
            anywhere = ((f"{path}__icontains", word) for path in self.paths)
            records = records.filter(Q(*anywhere, _connector=Q.OR))
        return records


@cache
def filter_set(name: str) -> type[filters.FilterSet]:
    register = REGISTERS[name]
    made: dict[str, filters.Filter] = {"search": SearchFilter(register)}
    if register.model is not Substation and (links := links_of(register.model, Substation)):
        made["site"] = NameFilter(links, Substation, label="Site")
    for column in register.columns:
        made |= _filters_of(column, register.field_of(column))
    meta = type("Meta", (), {"model": register.model, "fields": []})
    return type(f"{register.model.__name__}Filters", (filters.FilterSet,), made | {"Meta": meta})


def _filters_of(column: str, field: ModelField) -> dict[str, filters.Filter]:
    name, label = field.name, capfirst(field.verbose_name)
    if target := named_target(field):
        return {column: NameFilter([name], target, label=label)}
    if field.choices:
        choices = field.flatchoices
        return {column: filters.ChoiceFilter(name, label=label, choices=choices, empty_label="All")}
    if isinstance(field, models.BooleanField):
        either = forms.NullBooleanSelect()
        either.choices = [("unknown", "All"), ("true", "Yes"), ("false", "No")]
        return {column: filters.BooleanFilter(name, label=label, widget=either)}
    if name in PLACE_FIELDS:
        places = forms.Select(choices=partial(_places, field))  # type: ignore[arg-type]
        return {column: filters.CharFilter(name, "iexact", label=label, widget=places)}
    if isinstance(field, models.CharField):
        return {column: filters.CharFilter(name, "iexact", label=label)}
    if isinstance(field, models.DateField):
        kind, options = filters.DateFilter, {"widget": DatePicker}
    elif is_numeric(field) or field.is_relation:
        kind, options = filters.NumberFilter, {}
    else:
        return {}
    return {
        column: kind(name, label=label, **options),
        f"{column}_from": kind(name, "gte", label=f"{label} from", **options),
        f"{column}_to": kind(name, "lte", label=f"{label} to", **options),
    }


def _places(field: ModelField) -> list[tuple[str, str]]:
    return [("", "All"), *((place, place) for place in values_in_use(field))]


def page_filters(register: Register) -> list[str]:
    """The few that a list page offers. Any of the others can be put in its address."""
    offered = ["search", "site"]
    for column in register.columns:
        field = register.field_of(column)
        if field.choices or column in ("region", "area", "parent", "year"):
            offered.append(column)
        elif column == "date":
            offered += ["date_from", "date_to"]
    return offered


def _subjects() -> list[tuple[str, str]]:
    titles = {
        name: register.title
        if (register := register_of(model))
        else str(capfirst(model._meta.verbose_name_plural))
        for name, model in audited_models().items()
    }
    return [("", "Everything"), *sorted(titles.items(), key=lambda pair: pair[1])]


def _users() -> list[tuple[str, str]]:
    return [("", "Anyone"), *User.objects.order_by("username").values_list("username", "username")]


class ChangeFilters(forms.Form):
    register = forms.ChoiceField(label="What", choices=_subjects, required=False)
    site = NameField(Substation, blank_label="All", required=False)
    action = forms.ChoiceField(
        choices=[("", "All"), *((a, a.capitalize()) for a in ACTIONS.values())], required=False
    )
    user = forms.ChoiceField(label="Who", choices=_users, required=False)
    source = forms.CharField(required=False, widget=forms.SearchInput)
    date_from = forms.DateField(label="From", required=False, widget=DatePicker)
    date_to = forms.DateField(label="To", required=False, widget=DatePicker)

    def log(self) -> ChangeLog:
        """Call `is_valid` first. A filter that is not valid is left out."""
        asked = self.cleaned_data.get
        lookups = {
            "history_type": {word: sign for sign, word in ACTIONS.items()}.get(asked("action", "")),
            "history_user__username": asked("user"),
            "history_change_reason__icontains": asked("source"),
            "history_date__date__gte": asked("date_from"),
            "history_date__date__lte": asked("date_to"),
        }
        subjects = [audited_models()[name]] if (name := asked("register")) else None
        return ChangeLog(subjects, asked("site"), **{k: v for k, v in lookups.items() if v})
