"""The registers that only the `sensitivity` method reads."""

from network.registers.base import Register

REGISTERS: tuple[Register, ...] = ()
