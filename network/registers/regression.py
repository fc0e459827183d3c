"""The registers that only the `regression` method reads."""

from network.registers.base import Register

REGISTERS: tuple[Register, ...] = ()
