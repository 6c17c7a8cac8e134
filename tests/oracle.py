"""A reference solution of the equations in docs/physics.md, as they are printed, in 100-digit arithmetic.

It shares no code with the package, and does nothing to avoid cancellation. It reads only the numbers in
a model. Its root finder starts from the package's answer, which cannot change the root.
"""

import itertools
from types import SimpleNamespace

import mpmath

import yt_thermion as th

mp = mpmath.mp.clone()
mp.dps = 100
mpf, pi, sqrt, exp = mp.mpf, mp.pi, mp.sqrt, mp.exp

M_H, M_E, K_B = mpf("1.6737352238051868e-24"), mpf("9.10938291e-28"), mpf("1.3806488e-16")
E, C = mpf("4.80320467299766e-10"), mpf("2.99792458e10")
PLANCK, EV = mpf("6.62606957e-27"), mpf("1.602176562e-12")

# mass, abundance, β, T0, k_is, recombination at 300 K, its exponent, χ
TABLE = {
    "K": (39.09, 2.2e-10, 6.5e-15, 5.1e4, 6.2e-9, 2.78e-12, -0.68, 4.3407),
    "Na": (22.99, 3.1e-9, 1.4e-15, 6.0e4, 6.2e-9, 2.78e-12, -0.68, 5.1391),
    "K_ashton": (39.09, 2.2e-10, 1.0e-8, 5.6e4, 6.2e-9, 2.78e-12, -0.68, 4.3407),
    "Na_ashton": (22.99, 3.1e-9, 2.0e-9, 5.6e4, 6.2e-9, 2.78e-12, -0.68, 5.1391),
    "H": (1.0, 0.0, 2.0e-10, 15.8e4, 3.7e-14, 3.5e-12, -0.75, 13.598),
}
EVAPORATION = [(750, 1), (1100, 0.117), (1200, 0.117), (1300, 0.005), (1600, 0.005), (1700, 0)]


def surviving(T):
    for (T1, f1), (T2, f2) in itertools.pairwise(EVAPORATION):
        if T1 < T <= T2:
            return f1 + (mpf(f2) - f1) * (T - T1) / (T2 - T1)
    return int(T <= 750)


def speed(T, mass):
    return sqrt(8 * K_B * T / (pi * mass))


def grains_in(model, n_H, T):
    dust = (
        model.dust_to_gas * n_H * model.mass_per_hydrogen * M_H * (surviving(T) if model.evaporation else 1)
    )
    for core, share in zip(model.grains.radii.d, model.grains.mass_fractions, strict=True):
        mass = 4 * pi / 3 * mpf(float(core)) ** 3 * float(model.grains.bulk_density)
        a = mpf(float(core)) + float(model.grains.mantle)
        tau = a * K_B * T / E**2
        yield SimpleNamespace(
            a=a, mass=mass, n=dust * float(share) / mass, tau=tau, alpha=sqrt(8 / (pi * tau))
        )


def species_in(model, n_H, T):
    for choice in model.species:
        mass, x, beta, T0, k_is, rate, power, chi = map(mpf, TABLE[choice])
        yield SimpleNamespace(
            name=choice.removesuffix("_ashton"),
            mass=mass * M_H,
            total=x * n_H,
            k_is=k_is,
            P=beta * n_H * sqrt(T) * exp(-T0 / T),
            S=(2 * pi * M_E * K_B * T / PLANCK**2) ** 1.5 * exp(-chi * EV / (K_B * T)),
            recombination=rate * (T / 300) ** power,
        )


def atomic_fraction(n_H, T):
    K = 4 * (pi * M_H * K_B * T / PLANCK**2) ** 1.5 * exp(-4.478 * EV / (K_B * T))
    K *= 2 * 85.4 / T * (1 - exp(-5987 / T)) / (2 * n_H)
    return 2 / (1 + sqrt(1 + 4 / K))


def resistivities(carriers, n_H, B):
    ohm, hall, pedersen = conductivities(carriers, n_H, B)
    unit, perpendicular = C**2 / (4 * pi), pedersen**2 + hall**2
    return {
        "eta_ohm": unit / ohm,
        "eta_hall": unit * hall / perpendicular,
        "eta_ad": unit * (pedersen / perpendicular - 1 / ohm),
    }


def conductivities(carriers, n_H, B):
    """σ_O, σ_H and σ_P. `carriers` holds (n, charge, mass, a_He <σv>)."""
    ohm = pedersen = hall = 0
    for n, Z, m, rate in carriers:
        t = (m + 2 * M_H) / (2 * M_H) / (rate * n_H / 2)
        sigma, b = n * (Z * E) ** 2 * t / m, Z * E * B * t / (m * C)
        ohm, pedersen, hall = ohm + sigma, pedersen + sigma / (1 + b**2), hall - sigma * b / (1 + b**2)
    return ohm, hall, pedersen


def collision_rate(T, mass, coefficient, power, helium):
    return helium * coefficient * (speed(T, mass * 2 * M_H / (mass + 2 * M_H)) / 10**5) ** mpf(power)


def solve(model, n_H, T, B, by_carrier=False):
    """One cell's values under the names of `helpers.columns`, or else each group's conductivities."""
    start = th.equilibrium((n_H, "cm**-3"), T, model)
    n_H, T, B = mpf(float(n_H)), mpf(float(T)), mpf(float(B))
    grains, species = list(grains_in(model, n_H, T)), list(species_in(model, n_H, T))
    trace, hydrogen = [s for s in species if s.name != "H"], [s for s in species if s.name == "H"]
    m_i, zeta = model.ion_mass * M_H, max(mpf(float(model.ionization_rate)), mpf(1e-30))
    pool, saha = n_H - sum(s.total for s in trace), model.thermal == "saha"
    out = {}

    def residuals(*logs):
        psi, n_e, n_i = -exp(logs[0]), exp(logs[1]), pool / (1 + exp(-logs[2]))
        y, G = (1 - psi) * exp(-psi), 0
        for g in grains:
            D = 1 + g.alpha * y + y**2
            g.Z = psi * g.tau + (1 - y**2) / D
            G += g.n * pi * g.a**2 * (1 - psi + 2 / g.tau * (y**2 + y) / D)
        N, gained, lost = pool - n_i, zeta, 2e-7 * sqrt(300 / T) * n_e + speed(T, m_i) * G
        for s in species:
            s.L = s.recombination * n_e + speed(T, s.mass) * G
        for s in trace:
            rate = zeta + (s.L * s.S / n_e if saha else s.P) + s.k_is * n_i
            s.n = s.total * rate / (rate + s.L)
            lost += s.k_is * (s.total - s.n)
        for s in hydrogen:
            if saha:
                ratio = atomic_fraction(n_H, T) * s.S / n_e
                N /= 1 + ratio
                s.n = N * ratio
            else:
                rate, k_si = s.P + s.k_is * n_i, mpf(3.8e-9)
                b = rate + s.L - k_si * N
                N = (sqrt(b**2 + 4 * k_si * s.L * N) - b) / (2 * k_si)
                s.n = rate * N / (s.L + k_si * N)
                gained, lost = gained + k_si * s.n, lost + s.k_is * N
        out.update(psi=psi, n_e=n_e, n_i=n_i)
        flux = n_i + sum(sqrt(m_i / s.mass) * s.n for s in species)
        # Eqs. 18, 21 and 22 of Marchand et al. 2022.
        return [
            y * flux / (model.electron_sticking * sqrt(m_i / M_E) * n_e) - 1,
            (n_i + sum(s.n for s in species)) / (n_e - sum(g.n * g.Z for g in grains)) - 1,
            gained * N / (n_i * lost) - 1,
        ]

    n_i = float(start.ion_abundance["molecular"]) * n_H
    guess = [
        -float(start.grain_potential),
        float(start.electron_number_density),
        n_i / max(pool - n_i, pool / 1e15),
    ]
    root = mp.findroot(residuals, [mp.log(x) for x in guess], tol=mpf(10) ** -140, maxsteps=50)
    residuals(*root)

    ion_fit, proton_fit = (2.4e-9, 0.6, 1.14), (3.89e-9, -0.02, 1.14)
    carriers = [(out["n_e"], -1, M_E, collision_rate(T, M_E, 3.16e-11, 1.3, 1.16))]
    carriers.append((out["n_i"], 1, m_i, collision_rate(T, m_i, *ion_fit)))
    for s in species:
        carriers.append(
            (s.n, 1, s.mass, collision_rate(T, s.mass, *(proton_fit if s.name == "H" else ion_fit)))
        )
        out[f"n_{s.name}+"] = s.n
    for g in grains:
        rate = 1.28 * pi * g.a**2 * speed(T, 2 * M_H) * (1 + sqrt(pi / (2 * g.tau)))
        carriers.append((g.n, g.Z, g.mass, rate))
    if by_carrier:
        groups = {"electrons": carriers[:1], "ions": carriers[1 : -len(grains)], "total": carriers}
        groups["negative_grains"] = [one for one in carriers[-len(grains) :] if one[1] < 0]
        groups["positive_grains"] = [one for one in carriers[-len(grains) :] if one[1] > 0]
        return {name: list(map(float, conductivities(group, n_H, B))) for name, group in groups.items()}
    out.update(resistivities(carriers, n_H, B), Z_first=grains[0].Z, Z_last=grains[-1].Z)
    return {name: float(value) for name, value in out.items()}
