"""Every register's pages. Those with pages of their own come first, and so take their address."""

from webui.navigation import Link
from webui.pages.registers import changes, lists, records, settings

LINKS = [
    Link("Registers", "registers", 30, "Data"),
    Link("Settings", "settings", 38, "Data"),
    Link("Change log", "changes", 39, "Data"),
]
urlpatterns = [
    route for module in (settings, lists, records, changes) for route in module.urlpatterns
]
