"""The REST API under /api/v1/, by topic. A module here adds routes by defining `urlpatterns`."""

OPENAPI = {
    "TITLE": "Zonecast API",
    "DESCRIPTION": (
        "Send `Authorization: Token …`, with the token from your account page. Everyone who is "
        "signed in may read; a change needs the same role as on the pages."
    ),
    "VERSION": "1",
    "TAGS": [{"name": name} for name in ("Runs", "Results", "Panel review", "Sign-off", "Reports")],
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["webui.api.policy.RolesMayWrite"],
    # A choice stays beside its field: many fields share a name, such as `kind`, but not a list.
    "POSTPROCESSING_HOOKS": [],
}
