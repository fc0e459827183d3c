"""A made-up network from a seeded generator, with the truth behind it, for the demo and tests.

No name or number in it is real.
"""

from forecasting.madeup.files import write_network
from forecasting.madeup.plan import MadeUpNetwork, plan_network

__all__ = ["MadeUpNetwork", "plan_network", "write_network"]
