"""Control variates: sums with a known mean of zero, which take most of the chance out of a run.

For any function g of the state, g(next state) − E[g(next state)] has mean zero under every
scheduler. Added up over a run, that is g(last state) − g(first state) − Σ drift, where the drift is
the expected change of g in a slot. If g is the relative value function, this sum is nearly all of
the run's error (Henderson and Glynn, "Approximating martingales for variance reduction in Markov
process simulation", 2002). We do not know that function, so we fit a mix of five.

`tables` has the five functions, `kernels/controls.py` adds up their drifts, `fitting` finds the
coefficients, and `adjusting` subtracts them from each run's sums.
"""
