"""The mean and the standard deviation of a grain's charge from 10 to 1500 K, in dense gas."""

import matplotlib.pyplot as plt
import numpy as np

import yt_thermion as th

model, T = th.Model.full(), np.geomspace(10, 1500, 400)
state = th.equilibrium((1e14, "cm**-3"), T, model)

figure, (left, right) = plt.subplots(1, 2, figsize=(9.5, 3.9), layout="constrained")
for k, color in zip((0, 12, 25), ("#E69F00", "#0072B2", "#CC79A7"), strict=True):
    radius, mean = model.grains.radii[k], state.grain_charge[k].d
    left.loglog(T, np.abs(mean), "--", color=color)
    left.loglog(T, np.where(mean < 0, -mean, np.nan), color=color, label=f"{radius.to('nm'):.3g}")
    right.loglog(T, state.grain_charge_spread[k].d, color=color)
    # The Gaussian limit, where e²/k = 1.671e-3 cm K.
    right.loglog(
        T, np.sqrt(radius.d * T / 1.671e-3), ":", color=color, label=None if k else r"$(a k T/e^2)^{1/2}$"
    )
left.set(xlabel="$T$ (K)", ylabel="Mean charge $-Z$, dashed where $Z > 0$")
right.set(xlabel="$T$ (K)", ylabel="Standard deviation of $Z$")
left.legend(title=r"$n_\mathrm{H} = 10^{14}$ cm$^{-3}$")
right.legend()
figure.savefig("grain_charges.png", dpi=150)
