"""The solvers that run in D-Wave's cloud."""

from optimizer.solvers.cloud.cqm import LeapCqm
from optimizer.solvers.cloud.leap import Leap
from optimizer.solvers.cloud.qpu import Qpu

__all__ = ["Leap", "LeapCqm", "Qpu"]
