"""Questions put to the simulator and the index: sweeps, baselines and the paper's claims."""
