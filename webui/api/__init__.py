"""The REST API under /api/v1/, by topic. A module here adds routes by defining `urlpatterns`."""

OPENAPI = {
    "TITLE": "Zonecast API",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}
