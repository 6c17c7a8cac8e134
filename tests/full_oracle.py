"""The full chemistry as the manual prints it, charge by charge and bin by bin.

It shares no code with the package.
"""

import numpy as np
from scipy.optimize import least_squares
from scipy.special import logsumexp

M_H, M_E, K, E = 1.6737352238051868e-24, 9.10938291e-28, 1.3806488e-16, 4.80320467299766e-10
C, H, EV = 2.99792458e10, 6.62606957e-27, 1.602176562e-12

# Mass, gas and solid abundances, ionization and binding energies.
ALKALIS = {"K": (39.09, 2.2e-10, 1.5e-7, 4.3407, 3.26), "Na": (22.99, 3.1e-9, 2.3e-6, 5.1391, 3.10)}


def log_j(nu, tau):
    size = np.maximum(np.abs(nu), 1)
    attracted = np.log((1 + size / tau) * (1 + np.sqrt(2 / (tau + 2 * size))))
    repelled = 2 * np.log(1 + (4 * tau + 3 * size) ** -0.5) - size / (tau * (1 + size**-0.5))
    return np.where(nu < 0, attracted, np.where(nu > 0, repelled, np.log(1 + np.sqrt(np.pi / (2 * tau)))))


class Cell:
    """For a model with K, Na and H."""

    def __init__(self, model, n, T):
        self.n, self.T, self.zeta = n, T, max(float(model.ionization_rate), 1e-30)
        left = np.interp(T, [750, 1100, 1200, 1300, 1600, 1700], [1, 0.117, 0.117, 0.005, 0.005, 0])
        dust = max(model.dust_to_gas * (left if model.evaporation else 1), 1e-30)
        self.a = model.grains.radii.d + model.grains.mantle.d
        self.mass = 4 / 3 * np.pi * model.grains.radii.d**3 * model.grains.bulk_density.d
        self.grains = dust * n * model.mass_per_hydrogen * M_H * model.grains.mass_fractions / self.mass
        self.areas = self.grains * np.pi * self.a**2
        self.tau = self.a * K * T / E**2
        self.ion_mass, self.work = model.ion_mass, float(model.work_function) * EV / (K * T)
        self.electron_speed = model.electron_sticking * self.speed(M_E)
        self.quantum = (2 * np.pi * M_E * K * T / H**2) ** 1.5
        self.pair_tau = self.tau[:, None] + self.tau
        reduced = 1 / (1 / self.mass[:, None] + 1 / self.mass)
        pairs = (self.a[:, None] + self.a) ** 2 * self.speed(reduced) * (1 + np.sqrt(2 / (2 + self.pair_tau)))
        self.meetings = pairs * self.grains / self.a[:, None] ** 2
        self.charges = [
            np.arange(-int(12 * t + 9 * t**0.5 + 6), int(40 * t + 9 * t**0.5 + 6)) for t in self.tau
        ]

    def speed(self, mass):
        return np.sqrt(8 * K * self.T / (np.pi * mass))

    def distributions(self, log_fi, log_ne, log_fk, moments):
        """Each bin's ln f(Z)."""
        p_plus, m_plus, p_minus, m_minus = moments
        log_star = np.log(2 * self.electron_speed * self.quantum) - self.work
        for k, (charges, tau) in enumerate(zip(self.charges, self.tau, strict=True)):
            z, rate, pull = charges[:-1], self.meetings[k], self.meetings[k] / self.pair_tau[k]
            here, back, x = log_j(z, tau), log_j(-z - 1, tau), (z + 0.5) / tau
            with np.errstate(divide="ignore"):
                by_positive = np.log((z < 0) * (rate @ p_plus + np.abs(z) * (pull @ m_plus)))
                by_negative = np.log((z >= 0) * (rate @ p_minus + np.abs(z + 1) * (pull @ m_minus)))
            up = np.logaddexp(np.logaddexp(log_fi + here, log_star + back - x), by_positive)
            down = np.logaddexp(np.log(self.electron_speed) + log_ne + back, log_fk + here + x)
            ratios = up - np.logaddexp(down, by_negative)
            # Summing outwards from the peak keeps the digits.
            peak = np.argmax(np.append(0, np.cumsum(ratios)))
            log_f = np.concatenate([-np.cumsum(ratios[:peak][::-1])[::-1], [0], np.cumsum(ratios[peak:])])
            yield log_f - logsumexp(log_f)

    def state(self, unknowns):
        """What the unknowns give for themselves, the residuals, and the densities."""
        log_fi, log_ne, log_fk, log_ni = unknowns[:4]
        n, T, ne, ni = self.n, self.T, np.exp(log_ne), np.exp(log_ni)
        logs = list(self.distributions(log_fi, log_ne, log_fk, np.exp(unknowns[4:]).reshape(4, -1)))
        bins = list(zip(logs, self.charges, self.tau, strict=True))
        area = self.areas.sum()

        def log_mean(of):
            return logsumexp([logsumexp(f + of(z, tau)) for f, z, tau in bins], b=self.areas / area)

        G = area * np.exp(log_mean(log_j))
        log_r = log_mean(lambda z, tau: log_j(z - 1, tau) + (z - 0.5) / tau)
        moments = np.array(
            [
                [np.exp(f) @ np.where(s * z > 0, np.abs(z) ** p, 0) for f, z, _ in bins]
                for s in (1, -1)
                for p in (0, 1)
            ]
        )
        ions, gas = {"n_i": (ni, self.ion_mass)}, {}
        neutrals, made, recombined, log_emitted = 0, 0, 2e-7 * (T / 300) ** -0.5 * ni * ne, []
        for name, (mass, free, solid, chi, binding) in ALKALIS.items():
            v, c, chi = self.speed(mass * M_H), 9.9e-9 * T**0.5 * n / 2, chi * EV / (K * T)
            own = self.zeta + c * np.exp(-chi)
            up, down = own + 6.2e-9 * ni, (2.78e-12 * (T / 300) ** -0.68 + c / self.quantum) * ne
            odds = np.log(0.5) + self.work - chi + log_r
            log_p, log_q = -np.logaddexp(0, -odds), -np.logaddexp(0, odds)
            ratio = (up + np.exp(log_p) * v * area) / (down + np.exp(log_q) * v * G)
            log_hits = np.log(v * (area + G * ratio))
            log_stuck = log_hits - np.log(3.7e13) + binding * EV / (K * T)
            log_atoms = np.log(solid * n) - np.logaddexp(np.log1p(ratio), log_stuck)
            free_atoms = free * n / (1 + up / (down + v * G))
            atoms = free_atoms + np.exp(log_atoms)
            density = free_atoms * up / (down + v * G) + np.exp(log_atoms) * ratio
            ions[f"n_{name}+"], gas[name] = (density, mass), atoms + density
            log_emitted.append(log_p + log_hits + log_atoms)
            neutrals, made, recombined = neutrals + atoms, made + own * atoms, recombined + down * density

        root = np.sqrt((np.pi * M_H * K * T / H**2) ** 1.5 * 4 * 85.4 / T * -np.expm1(-5987 / T) / n)
        root *= np.exp(-0.5 * 4.478 * EV / (K * T))
        c = 2e-10 * T**0.5 * n
        rate = 2 * root / (root + np.sqrt(root**2 + 4)) * c * np.exp(-13.598 * EV / (K * T))
        down = (3.5e-12 * (T / 300) ** -0.75 + c / self.quantum) * ne
        ratio = rate / (down + self.speed(M_H) * G)
        pool = n * (1 - sum(row[1] for row in ALKALIS.values()))
        per_ion = 2e-7 * (T / 300) ** -0.5 * ne + self.speed(self.ion_mass * M_H) * G + 6.2e-9 * neutrals
        N = pool / (1 + ratio + self.zeta / per_ion)
        ions["n_H+"] = (ratio * N, 1)

        # The electrons' balance follows from the rest, but is the sharper where ions are busy.
        thermionic = log_mean(lambda z, tau: log_j(-z - 1, tau) - (z + 0.5) / tau) - self.work
        made += (self.zeta + rate) * N + area * 2 * self.electron_speed * self.quantum * np.exp(thermionic)
        recombined += down * ratio * N + area * self.electron_speed * ne * np.exp(
            log_mean(lambda z, tau: log_j(-z, tau))
        )
        positive = sum(x for x, _ in ions.values()) + self.grains @ moments[1]
        implied = [
            np.log(sum(x * self.speed(mass * M_H) for x, mass in ions.values())),
            log_ne + np.log(positive / (ne + self.grains @ moments[3])),
            logsumexp(log_emitted) - np.log(area) - log_r,
            np.log(self.zeta * N / per_ion),
            *np.log(moments.ravel() + 1e-30),
        ]
        return np.append(implied - unknowns, np.log(made / recombined)), logs, ions, gas, N

    def resistivities(self, B, ne, logs, ions, N):
        def fitted(mass, rate, power):
            return rate * (self.speed(mass * 2 * M_H / (mass + 2 * M_H)) / 1e5) ** power

        carriers = [(ne, -1, M_E, 1.16 * fitted(M_E, 3.16e-11, 1.3))]
        for name, (density, mass) in ions.items():
            fit = (3.89e-9, -0.02) if name == "n_H+" else (2.4e-9, 0.6)
            carriers.append((density, 1, mass * M_H, 1.14 * fitted(mass * M_H, *fit)))
        for k, f in enumerate(logs):
            drag = max(1.3 * 4 / 3 * np.pi * self.a[k] ** 2 * self.speed(2 * M_H), 1.8e-9)
            carriers.append((self.grains[k] * np.exp(f), self.charges[k], self.mass[k], 1.28 * drag))
        n, z, m, rate = np.hstack([np.broadcast_arrays(*map(np.atleast_1d, row)) for row in carriers])
        time = (m + 2 * M_H) / (2 * M_H) / (rate * N / 2)
        sigma, b = n * (z * E) ** 2 * time / m, z * E * B * time / (m * C)
        weight, free = sigma / (1 + b**2), C / B * n * z * E / (1 + b**2)
        ohm, pedersen = sigma.sum(), weight.sum()
        hall = min(-weight * b, free, key=lambda terms: np.abs(terms).sum()).sum()
        excess = pedersen * weight @ (b - weight @ b / pedersen) ** 2
        plus, kT, unit = sum(x for x, _ in ions.values()), K * self.T, C**2 / (4 * np.pi)
        coulomb = max(2, np.log(1.5 * kT**1.5 / (E**3 * np.sqrt(np.pi * plus))))
        spitzer = 0.51 * unit * 4 * np.sqrt(2 * np.pi * M_E) * E**2 * coulomb / (3 * kT**1.5) * plus / ne
        return {
            "eta_ohm": unit / ohm + (sigma[0] / ohm) ** 2 * spitzer,
            "eta_hall": unit * hall / (pedersen**2 + hall**2),
            "eta_ad": unit * excess / (ohm * (pedersen**2 + hall**2)) * (N / self.n) ** 2,
        }


def solve(model, n, T, B, near):
    """The root, as the reference table's columns. It has only one; `near` says roughly where to look."""
    cell = Cell(model, n, T)
    masses = {"n_i": model.ion_mass, "n_K+": 39.09, "n_Na+": 22.99, "n_H+": 1}
    flux = sum(near[name] * cell.speed(mass * M_H) for name, mass in masses.items())
    unknowns = np.log([flux, near["n_e"], flux, near["n_i"], *[1e-3] * 4 * len(cell.a)])
    unknowns[2] -= near["Z_last"] / cell.tau[-1]
    for _ in range(30):
        change = cell.state(unknowns)[0][:-1]
        unknowns[4:] += 0.5 * change[4:]
        unknowns[2] += change[2] if change[2] < -5 else 0
    found = least_squares(lambda x: cell.state(x)[0], unknowns + 0.01, method="lm", xtol=1e-13, ftol=1e-13)
    residuals, logs, ions, gas, N = cell.state(found.x)
    assert np.abs(residuals).max() < 1e-8, "the oracle did not converge"
    assert max(f[end] for f in logs for end in (0, -1)) < -25, "the oracle's range of charges is too narrow"
    row = {"n_e": np.exp(found.x[1]), "n_K_gas": gas["K"], **{name: x for name, (x, _) in ions.items()}}
    for name, k in (("first", 0), ("last", -1)):
        f, z = np.exp(logs[k]), cell.charges[k]
        row[f"Z_{name}"], row[f"spread_{name}"] = f @ z, np.sqrt(f @ (z - f @ z) ** 2)
    return row | cell.resistivities(B, row["n_e"], logs, ions, N)
