"""The one-step inequalities behind Theorems 3.1 and 5.1, as programs with random batches.

The past is fixed, a vector is a random vector, and an inner product is its mean. Operators and
projections act outcome by outcome, so they keep their properties, and a vector of mean zero is
orthogonal to whatever is independent of it. docs/proofs.md names each vector and sums the
steps. Each function gives the worst ratio to the allowance in `certified`, with L = 1.
"""

from fractions import Fraction

from dpsaddle.proofs import certified
from dpsaddle.proofs.gram import ORIGIN, Monotone, Program, Projection
from dpsaddle.proofs.linear import inner


def nseg_step(program: Program, gamma: Fraction) -> float:
    """The step starts at u = 0. Values are times gamma, less gamma F(u), and gamma^2 V = 1.

    `twin` is what w would have been with the second batch and noise in place of the first.
    """
    F, project = Monotone(program), Projection(program)
    F(ORIGIN)
    mean, scatter, twin_scatter = program.unknown(), program.unknown(), program.unknown()
    w, twin = mean + scatter, mean + twin_scatter
    at_mean, at_w = gamma * F(mean), gamma * F(w)
    first_error, second_error = program.within(1), program.within(1)
    second_value = at_w + second_error

    # The second batch's operator is Lipschitz too, and its noise is the same at u and w.
    change = program.unknown(gamma)
    program.require(inner(change, change) - gamma**2 * inner(w, w))
    twin_error = second_value - change
    program.limit(twin_error, 1)

    project.tie(-first_error, w)
    project.tie(-twin_error, twin)
    new_u = project(-second_value)

    # w and its twin are independent, with one distribution.
    fixed, of_first_batch = [mean, at_mean], [scatter, first_error, at_w]
    program.require_zero(inner(scatter, scatter) - inner(twin_scatter, twin_scatter))
    program.uncorrelate([scatter, first_error], fixed)
    program.uncorrelate([twin_scatter, twin_error, second_error], fixed + of_first_batch)

    # What the projections' inequalities for new_u and twin leave, once z and F(u) have cancelled.
    miss = twin - new_u
    remainder = inner(change, miss) - (inner(miss, miss) + inner(twin, twin)) / 2
    remainder += inner(second_value, w - twin)
    return program.largest(remainder) / certified.nseg_step_allowance(float(gamma))


def nseg_long_step(program: Program, noise: Fraction) -> float:
    """Pose NSEG's step for any gamma and L, from M = 1 alone. Values are in units of gamma, and
    `noise` is sigma sqrt(d)."""
    first_value, second_value = program.within(1), program.within(1)
    first_noise, second_noise = program.within(noise), program.within(noise)
    program.uncorrelate([first_noise], [first_value])
    program.uncorrelate([second_noise], [first_value, first_noise, second_value])
    first, second = first_value + first_noise, second_value + second_noise

    # What the projections' inequalities for w and the new u leave, wherever those points are.
    w, new_u = program.unknown(1 + noise), program.unknown(1 + noise)
    remainder = inner(second - first, w - new_u) - (inner(w - new_u, w - new_u) + inner(w, w)) / 2
    return program.largest(remainder) / certified.nseg_long_step_allowance(1.0, float(noise))


def nispp_step(program: Program, lam: Fraction, spread: Fraction, inexact: Fraction) -> float:
    """The step starts at w = 0, and D = 1. A batch's error at a fixed point has a root mean square
    of at most `spread`, and nu is `inexact` times spread^2 / lambda."""
    nu, unit = inexact * spread**2 / lam, spread / lam
    allowance = Fraction(certified.nispp_step_allowance(1, 1, *map(float, (lam, nu, spread))))

    mean, scatter = program.unknown(unit), program.unknown(unit)
    u, exact = mean + scatter, mean + program.unknown(unit)  # `exact` is the population's step
    F, batch = Monotone(program), Monotone(program, program.unknown(spread))
    errors = [batch(point) - F(point) for point in (mean, exact)]
    for error in errors:
        program.limit(error, spread)
    program.uncorrelate([scatter, *errors], [mean, exact, F(exact)])

    # (5.1) tried at the exact step, plus that step's own inequality tried at u.
    program.require(inner(batch(u) - F(exact) + lam * (u - exact), u - exact), nu)

    # What (5.1) at z leaves.
    from_z, error_change = program.within(1), batch(u) - F(u) - errors[0]
    remainder = -inner(error_change, from_z) - inner(errors[0], scatter) - lam * inner(u, u) / 2
    return nu / allowance + program.largest(remainder / allowance)
