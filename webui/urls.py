"""Each module of `webui.pages` and `webui.api` brings its own routes."""

from django.urls import include, path

from webui import api, pages
from webui.discovery import modules_of

_api = [route for module in modules_of(api) for route in getattr(module, "urlpatterns", ())]

urlpatterns = [
    path("api/v1/", include((_api, "api"))),
    *(route for module in modules_of(pages) for route in module.urlpatterns),
]
