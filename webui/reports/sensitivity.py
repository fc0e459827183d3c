"""Terminal stations, bus groups and feeders."""

from webui.reports.document import Report

REPORTS: tuple[Report, ...] = ()
