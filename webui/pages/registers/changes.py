"""The log of every change to every record."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from webui.registers.filters import ChangeFilters

PAGE_ROWS = 50


def changes(request: HttpRequest) -> HttpResponse:
    form = ChangeFilters(request.GET)
    form.is_valid()
    page = Paginator(form.log(), PAGE_ROWS).get_page(request.GET.get("page"))  # type: ignore[arg-type,var-annotated]
    return render(request, "registers/changes.html", {"form": form, "page": page})


urlpatterns = [path("changes/", changes, name="changes")]
