"""The quantities of an instance. Each module here declares one, and is found without being listed."""

from ...base.declarations import declared
from ..quantity import table_of

QUANTITIES = table_of(declared(__name__))
