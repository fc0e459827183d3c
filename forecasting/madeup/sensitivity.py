"""The made-up network's inputs for the `sensitivity` method."""

from pathlib import Path

from forecasting.madeup.plan import MadeUpNetwork


def write(network: MadeUpNetwork, folder: Path) -> None:
    pass
