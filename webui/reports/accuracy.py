"""The report card: last year's forecast against this year's actuals."""

from webui.reports.document import Report

REPORTS: tuple[Report, ...] = ()
