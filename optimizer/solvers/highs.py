"""HiGHS as an engine of PuLP."""

import atexit
import threading

import highspy
import pulp
from highspy import HighsModelStatus, HighsStatus

from optimizer.solvers.native import interruptible

MOST_NODES = 2**31 - 1
INFEASIBLE = (HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible)
LIMITS = (HighsModelStatus.kTimeLimit, HighsModelStatus.kSolutionLimit)  # The second is that on nodes.
ASK_TO_STOP = highspy.cb.HighsCallbackType.kCallbackMipInterrupt
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    # On big-M rows these cost several times what they save.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


class Highs(pulp.HiGHS):
    """PuLP's adapter, with the warm start, the errors and the Ctrl-C that it ignores, and a node limit."""

    def __init__(self, warm: bool, nodes: int, seconds: float, seed: int) -> None:
        super().__init__()
        limits = {"mip_max_nodes": min(nodes, MOST_NODES), "time_limit": seconds}
        self._warm, self._options = warm, {**OPTIONS, **limits, "random_seed": seed % 2**31}
        self.bound = 0.0

    def createAndConfigureSolver(self, lp: pulp.LpProblem) -> None:
        lp.solverModel = highspy.Highs()
        for name, value in self._options.items():
            if lp.solverModel.setOptionValue(name, value) == HighsStatus.kError:
                raise pulp.PulpSolverError(f"HiGHS refused the option {name}={value}")

    def callSolver(self, lp: pulp.LpProblem) -> None:
        highs, stopping = lp.solverModel, threading.Event()
        if (highs.getNumCol(), highs.getNumRow()) != (len(lp.variables()), lp.numConstraints()):
            raise pulp.PulpSolverError("HiGHS refused a part of the model")
        if self._warm:
            start = highspy.HighsSolution()
            start.col_value = [variable.varValue or 0 for variable in lp.variables()]
            highs.setSolution(start)
        highs.cbMipInterrupt += lambda event: event.interrupt(stopping.is_set())

        def run() -> HighsStatus:
            # HiGHS may outlast Ctrl-C by seconds, and a callback while Python exits aborts the process.
            atexit.register(hush := lambda: highs.stopCallback(ASK_TO_STOP))
            try:
                return highs.run()
            finally:
                atexit.unregister(hush)
                highspy.Highs.resetGlobalScheduler(False)  # At the thread's end it can deadlock on Windows.

        # HiGHS keeps a scheduler for each calling thread, and refuses any other count of threads there.
        # A new thread neither meets the scheduler of the user's program nor leaves one in its way.
        outcome, status = interruptible(run, stopping.set), highs.getModelStatus()
        if outcome == HighsStatus.kError or status not in (HighsModelStatus.kOptimal, *INFEASIBLE, *LIMITS):
            raise pulp.PulpSolverError(f"HiGHS failed, with the status '{highs.modelStatusToString(status)}'")

    def findSolutionValues(self, lp: pulp.LpProblem) -> tuple[int, int]:
        highs = lp.solverModel
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in INFEASIBLE:
            return pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
        self.bound = info.mip_dual_bound
        if status in LIMITS and info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
        for variable, value in zip(lp.variables(), highs.getSolution().col_value, strict=True):
            variable.varValue = value
        proven = status == HighsModelStatus.kOptimal
        return pulp.LpStatusOptimal, pulp.LpSolutionOptimal if proven else pulp.LpSolutionIntegerFeasible
