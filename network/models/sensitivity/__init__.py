"""What only the `sensitivity` method and its top-down models read."""

from network.models.sensitivity.feeders import Feeder, FeederPeak, FeederTransfer
from network.models.sensitivity.systems import System, SystemDrivers
from network.models.sensitivity.terminals import (
    BoundaryFlow,
    BusGroupMember,
    TerminalAdjustment,
    TopDownValue,
)
from network.models.sensitivity.zones import AddBack, PoeTemperatures, SiteOptions

__all__ = [
    "AddBack",
    "BoundaryFlow",
    "BusGroupMember",
    "Feeder",
    "FeederPeak",
    "FeederTransfer",
    "PoeTemperatures",
    "SiteOptions",
    "System",
    "SystemDrivers",
    "TerminalAdjustment",
    "TopDownValue",
]
