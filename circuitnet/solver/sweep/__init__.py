"""The ways to solve a system at many fields. `solver/choice.py` picks among them.

There are two Krylov reductions, because each is several times slower at the other's job
(`benchmarks/sweeps.py`). The reduced sweep takes one large network of any materials, and spends its time in
a few sparse factorisations. The pencil sweep takes the many small samples of an ensemble, whose time would
go to setting up, and needs Z = S + B A in a narrow band.

Cores are no short sum of fixed matrices, so plates of boundary elements get the interpolated sweep instead.
"""
