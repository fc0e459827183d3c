"""Every register by name, in the order in which they are imported."""

from network.registers import common
from network.registers.base import Register

REGISTERS: dict[str, Register] = {register.name: register for register in common.REGISTERS}
