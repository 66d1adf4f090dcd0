"""Questions put to the simulator and the solvers."""
