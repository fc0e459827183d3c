"""Every register's pages. Those with pages of their own come first, and so take their address."""

from webui.navigation import Link
from webui.pages.registers import changes, lists, reconciling, records, settings, step_editor, steps

LINKS = [
    Link("Spots and transfers", "steps", 25),
    Link("Registers", "registers", 30, "Data"),
    Link("Settings", "settings", 38, "Data"),
    Link("Change log", "changes", 39, "Data"),
]
urlpatterns = [
    route
    for module in (settings, steps, step_editor, reconciling, lists, records, changes)
    for route in module.urlpatterns
]
