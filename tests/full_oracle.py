"""A reference solution of the equations in docs/full-chemistry.md, summed over every charge and every bin.

It shares no code with the package.
"""

import mpmath
import numpy as np
from scipy.optimize import least_squares
from scipy.special import logsumexp

M_H, M_E, K, E = 1.6737352238051868e-24, 9.10938291e-28, 1.3806488e-16, 4.80320467299766e-10
C, H, EV = 2.99792458e10, 6.62606957e-27, 1.602176562e-12

# Mass, solid abundance, ionization and binding energies, g and k_is.
TRACES = {
    "K": (39.09, 1.5e-7, 4.3407, 3.26, 1, 6.2e-9),
    "Na": (22.99, 2.3e-6, 5.1391, 3.10, 1, 6.2e-9),
    "metal": (24.3, 1e-4, 7.646, 4.3, 4, 2.9e-9),
}
# Mass, and the recombination coefficient at 300 K, its power of T, and the temperature in its exponential.
DONORS = {
    "C": (12.01, 2.36e-12, -0.29, 17.6),
    "S": (32.06, 5.49e-12, -0.59, 0),
    "Si": (28.09, 4.26e-12, -0.62, 0),
}


def log_j(nu, tau):
    size = np.maximum(np.abs(nu), 1)
    attracted = np.log((1 + size / tau) * (1 + np.sqrt(2 / (tau + 2 * size))))
    repelled = 2 * np.log(1 + (4 * tau + 3 * size) ** -0.5) - size / (tau * (1 + size**-0.5))
    return np.where(nu < 0, attracted, np.where(nu > 0, repelled, np.log(1 + np.sqrt(np.pi / (2 * tau)))))


class Cell:
    """One cell of a model that has the default species."""

    def __init__(
        self, model, n, T, abundances=None, photoionization=None, dust_temperature=None, atomic_fraction=None
    ):
        self.free, self.photoionization, self.donors = (
            abundances or {},
            photoionization or {},
            model.donor_abundances,
        )
        masses = {name: row[0] for name, row in (TRACES | DONORS).items()} | {"H": 1}
        self.masses = {"n_i": model.ion_mass} | {f"n_{name}+": mass for name, mass in masses.items()}
        self.n, self.T, self.zeta = n, T, max(float(model.ionization_rate), 1e-30)
        self.T_d, self.atomic_fraction = dust_temperature or T, atomic_fraction
        surviving = np.interp(
            self.T_d, [750, 1100, 1200, 1300, 1600, 1700], [1, 0.117, 0.117, 0.005, 0.005, 0]
        )
        surviving = surviving if model.evaporation else 1
        dust, self.large_solids = max(model.dust_to_gas * surviving, 1e-30), 1e-26 * n * surviving
        self.a = model.grains.radii.d + model.grains.mantle.d
        self.mass = 4 / 3 * np.pi * model.grains.radii.d**3 * model.grains.bulk_density.d
        self.grains = dust * n * model.mass_per_hydrogen * M_H * model.grains.mass_fractions / self.mass
        self.areas = self.grains * np.pi * self.a**2
        self.tau = self.a * K * T / E**2
        self.ion_mass, self.work = model.ion_mass, float(model.work_function) * EV / (K * self.T_d)
        self.electron_speed = model.electron_sticking * self.speed(M_E)
        self.quantum = (2 * np.pi * M_E * K * T / H**2) ** 1.5
        self.log_star = np.log(2 * self.electron_speed * self.quantum * (self.T_d / T) ** 2) - self.work
        self.fractions = self.hydrogen()
        self.pair_tau = self.tau[:, None] + self.tau
        reduced = 1 / (1 / self.mass[:, None] + 1 / self.mass)
        pairs = (self.a[:, None] + self.a) ** 2 * self.speed(reduced) * (1 + np.sqrt(2 / (2 + self.pair_tau)))
        self.collision_rates = pairs * self.grains / self.a[:, None] ** 2
        self.charges = [
            np.arange(-int(12 * t + 9 * t**0.5 + 6), int(40 * t + 9 * t**0.5 + 6)) for t in self.tau
        ]

    def speed(self, mass):
        return np.sqrt(8 * K * self.T / (np.pi * mass))

    def flux(self, ions):
        return sum(ions.get(name, 0) * self.speed(mass * M_H) for name, mass in self.masses.items())

    def hydrogen(self):
        """f and f₂."""
        f, T = self.atomic_fraction, self.T
        if f is not None:
            return f, max(1 - f, 1e-20)
        with mpmath.workdps(80):
            ratio = (np.pi * M_H * K * T / H**2) ** 1.5 * 4 * 85.4 / T * -np.expm1(-5987 / T) / self.n
            ratio *= mpmath.exp(-4.478 * EV / (K * T))  # f²/(1 - f)
            f = 2 / (1 + mpmath.sqrt(1 + 4 / ratio))
            return float(f), max(float(1 - f), 1e-20)

    def distributions(self, log_fi, log_ne, log_fk, moments):
        """Each bin's ln f(Z)."""
        p_plus, m_plus, p_minus, m_minus = moments
        for k, (charges, tau) in enumerate(zip(self.charges, self.tau, strict=True)):
            z, rate, coulomb = (
                charges[:-1],
                self.collision_rates[k],
                self.collision_rates[k] / self.pair_tau[k],
            )
            here, back, x = log_j(z, tau), log_j(-z - 1, tau), (z + 0.5) / tau
            with np.errstate(divide="ignore"):
                by_positive = np.log((z < 0) * (rate @ p_plus + np.abs(z) * (coulomb @ m_plus)))
                by_negative = np.log((z >= 0) * (rate @ p_minus + np.abs(z + 1) * (coulomb @ m_minus)))
            up = np.logaddexp(np.logaddexp(log_fi + here, self.log_star + back - x), by_positive)
            down = np.logaddexp(np.log(self.electron_speed) + log_ne + back, log_fk + here + x)
            ratios = up - np.logaddexp(down, by_negative)
            # Summing outwards from the peak keeps the digits.
            peak = np.argmax(np.append(0, np.cumsum(ratios)))
            log_f = np.concatenate([-np.cumsum(ratios[:peak][::-1])[::-1], [0], np.cumsum(ratios[peak:])])
            yield log_f - logsumexp(log_f)

    def state(self, unknowns):
        """The residuals, each bin's ln f(Z), and the densities of ions, gas species and neutrals."""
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
        ions, gas = {"n_i": ni}, {}
        exchanges, made, recombined, log_emitted = 0, 0, 2e-7 * (T / 300) ** -0.5 * ni * ne, []
        for name, (mass, solid, chi, binding, g, exchange) in TRACES.items():
            free = self.free.get(name, 0)
            v, c, chi = self.speed(mass * M_H), 9.9e-9 * T**0.5 * n / 2, chi * EV / K
            own = self.zeta + c * np.exp(-chi / T)
            up, down = own + exchange * ni, (2.78e-12 * (T / 300) ** -0.68 + c / (g * self.quantum)) * ne
            odds = np.log(g / 2) + self.work - chi / self.T_d + log_r
            log_p, log_q = -np.logaddexp(0, -odds), -np.logaddexp(0, odds)
            ratio = (up + np.exp(log_p) * v * area) / (down + np.exp(log_q) * v * G)
            log_hits = np.log(v * (area + G * ratio))
            log_stuck = np.log(v * (area + self.large_solids + G * ratio) / 3.7e13) + binding * EV / (
                K * self.T_d
            )
            log_atoms = np.log(solid * n) - np.logaddexp(np.log1p(ratio), log_stuck)
            free_atoms = free * n / (1 + up / (down + v * G))
            atoms = free_atoms + np.exp(log_atoms)
            density = free_atoms * up / (down + v * G) + np.exp(log_atoms) * ratio
            ions[f"n_{name}+"], gas[f"n_{name}_gas"] = density, atoms + density
            log_emitted.append(log_p + log_hits + log_atoms)
            exchanges += exchange * atoms
            made, recombined = made + own * atoms, recombined + down * density
        for name, rate in self.photoionization.items():
            mass, alpha, power, barrier = DONORS[name]
            down = alpha * (T / 300) ** power * np.exp(barrier / max(T, 10)) * ne
            down += (name == "C") * 3.3e-13 * T**-1.3 * np.exp(-23 / T) * n / 2
            lost = down + self.speed(mass * M_H) * G
            ions[f"n_{name}+"] = density = self.donors[name] * n * rate / (rate + lost)
            made, recombined = made + lost * density, recombined + down * density

        f, f_2 = self.fractions
        c = T**0.5 * (5.85e-11 * ne / (1 + (T / 1e5) ** 0.5) + 2e-10 * n**2 / (n + 1e12))
        rate = f * c * np.exp(-13.598 * EV / (K * T))
        down = (3.5e-12 * (T / 300) ** -0.75 + c / self.quantum) * ne
        lost, to_oxygen = down + self.speed(M_H) * G, 2e-13 * np.exp(-230 / T) * f_2 * n
        ratio = rate / lost + f * self.zeta / (lost + to_oxygen)
        pool = n * (1 - sum(self.free.values()))
        per_ion = 2e-7 * (T / 300) ** -0.5 * ne + self.speed(self.ion_mass * M_H) * G + exchanges
        N = pool / (1 + ratio + f_2 * self.zeta / per_ion)
        ions["n_H+"] = ratio * N

        # The electrons' balance follows from the others, but is more precise where the ions' rates are large.
        thermionic = log_mean(lambda z, tau: log_j(-z - 1, tau) - (z + 0.5) / tau) + self.log_star
        made += (f_2 * self.zeta + lost * ratio) * N + area * np.exp(thermionic)
        recombined += down * ratio * N + area * self.electron_speed * ne * np.exp(
            log_mean(lambda z, tau: log_j(-z, tau))
        )
        positive = sum(ions.values()) + self.grains @ moments[1]
        implied = [
            np.log(self.flux(ions)),
            log_ne + np.log(positive / (ne + self.grains @ moments[3])),
            logsumexp(log_emitted) - np.log(area) - log_r,
            np.log(f_2 * self.zeta * N / per_ion),
            *np.log(moments.ravel() + 1e-30),
        ]
        return np.append(implied - unknowns, np.log(made / recombined)), logs, ions, gas, N

    def carriers(self, ne, logs, ions, N):
        """Densities, charges, masses and stopping times: the electrons, then the ions, then the grains."""

        def fitted(mass, rate, power):
            return rate * (self.speed(mass * 2 * M_H / (mass + 2 * M_H)) / 1e5) ** power

        carriers = [(ne, -1, M_E, 1.16 * fitted(M_E, 3.16e-11, 1.3))]
        for name, density in ions.items():
            mass, fit = self.masses[name] * M_H, {"n_H+": (3.89e-9, -0.02), "n_i": (2.4e-9, 0.6)}.get(name)
            langevin = 2.21 * np.pi * E * np.sqrt(0.804e-24 * (1 / mass + 0.5 / M_H))
            carriers.append((density, 1, mass, 1.14 * (fitted(mass, *fit) if fit else langevin)))
        for k, f in enumerate(logs):
            drag = max(1.3 * 4 / 3 * np.pi * self.a[k] ** 2 * self.speed(2 * M_H), 1.8e-9)
            carriers.append((self.grains[k] * np.exp(f), self.charges[k], self.mass[k], 1.28 * drag))
        n, z, m, rate = np.hstack([np.broadcast_arrays(*map(np.atleast_1d, row)) for row in carriers])
        return n, z, m, (m + 2 * M_H) / (2 * M_H) / (rate * N / 2)

    def spitzer(self, ne, plus):
        """Spitzer's resistivity, in seconds."""
        kT = K * self.T
        coulomb = max(2, np.log(1.5 * kT**1.5 / (E**3 * np.sqrt(np.pi * plus))))
        return 0.51 * 4 * np.sqrt(2 * np.pi * M_E) * E**2 * coulomb / (3 * kT**1.5) * plus / ne

    def by_carrier(self, B, ne, logs, ions, N):
        """The three conductivities of the four groups, and the densities of the grains of each sign."""
        n, z, m, time = self.carriers(ne, logs, ions, N)
        sigma, b, place = n * (z * E) ** 2 * time / m, z * E * B * time / (m * C), np.arange(len(n))
        grains = place > len(ions)
        groups = np.array([place == 0, (place > 0) & ~grains, grains & (z < 0), grains & (z > 0)])
        parts = np.array([sigma, -sigma * b / (1 + b**2), sigma / (1 + b**2)])
        return parts @ groups.T, np.array([n[grains & (np.sign(z) == sign)].sum() for sign in (-1, 0, 1)])

    def resistivities(self, B, ne, logs, ions, N):
        n, z, m, time = self.carriers(ne, logs, ions, N)
        sigma, b = n * (z * E) ** 2 * time / m, z * E * B * time / (m * C)
        weight, free = sigma / (1 + b**2), C / B * n * z * E / (1 + b**2)
        ohm, pedersen = sigma.sum(), weight.sum()
        hall = min(-weight * b, free, key=lambda terms: np.abs(terms).sum()).sum()
        excess = pedersen * weight @ (b - weight @ b / pedersen) ** 2
        plus, unit = sum(ions.values()), C**2 / (4 * np.pi)
        w = (sigma[0] + sigma[1 : 1 + len(ions)].sum() * ne / plus) / ohm
        return {
            "eta_ohm": unit * (1 / ohm + w**2 * self.spitzer(ne, plus)),
            "eta_hall": unit * (hall / (pedersen**2 + hall**2) * N / self.n + B / (C * E * self.n)),
            "eta_ad": unit * excess / (ohm * (pedersen**2 + hall**2)) * (N / self.n) ** 2,
        }


def solve(model, n, T, B, near, by_carrier=False, **per_cell):
    """The root from the start `near`, under the reference table's names, or as `by_carrier` has it."""
    cell = Cell(model, n, T, **per_cell)
    flux = cell.flux(near)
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
    if by_carrier:
        return cell.by_carrier(B, np.exp(found.x[1]), logs, ions, N)
    row = {"n_e": np.exp(found.x[1]), **gas, **ions}
    for name, k in (("first", 0), ("last", -1)):
        f, z = np.exp(logs[k]), cell.charges[k]
        row[f"Z_{name}"], row[f"spread_{name}"] = f @ z, np.sqrt(f @ (z - f @ z) ** 2)
    return row | cell.resistivities(B, row["n_e"], logs, ions, N)


@mpmath.workdps(60)
def multi_fluid(model, n, T, B, found):
    """η_ohm and η_hall of gas without dust, from each fluid's momentum equation, at the densities in `found`.

    All fluids share one acceleration, and E is in the frame of their centre of mass. A vector perpendicular
    to B is a complex number. This uses the model's drag coefficients, and none of its formulae for η.
    """
    cell = Cell(model, n, T)
    ions = {name: float(found[name]) for name in cell.masses if found.get(name, 0) > 0}
    ne, plus = sum(map(mpmath.mpf, ions.values())), sum(ions.values())
    N = n - ions["n_i"] - ions["n_H+"]
    density, z, m, time = cell.carriers(plus, [], ions, N)
    density = [ne, *map(mpmath.mpf, density[1:])]
    charge, mass = [*(density * z * mpmath.mpf(E)), 0], [*(density * m), N * M_H]
    size = len(mass)
    pairs = [(j, size - 1, mass[j] / time[j]) for j in range(size - 1)]
    coulomb = (ne * E) ** 2 * cell.spitzer(plus, plus)
    pairs += [(0, j, coulomb * density[j] / ne) for j in range(1, size - 1)]

    def resistivity(field):
        forces = mpmath.zeros(size + 1)
        for j in range(size):
            forces[j, j], forces[j, size], forces[size, j] = 1j * charge[j] * field / C, mass[j], mass[j]
        for j, k, friction in pairs:
            for row, column, sign in ((j, j, 1), (k, k, 1), (j, k, -1), (k, j, -1)):
                forces[row, column] += sign * friction
        velocities = mpmath.lu_solve(forces, [*charge, 0])
        return complex(C**2 / (4 * np.pi) / mpmath.fdot(charge, velocities[:size]))

    return resistivity(0).real, -resistivity(B).imag
