"""`TightEnvelope` in one compiled pass, for the search. The final check uses the plain one."""

from ..arrays import Floats
from ..compiling import Kernel
from .products import DEEPEST_SAG, HIGHEST_RISE, FlatEnvelope


@Kernel
def bound_residuals(flat: FlatEnvelope, low: Floats, high: Floats, r_low: Floats, r_high: Floats) -> None:
    lines, count = len(flat.f), low.shape[1]
    for line in range(lines):
        f, t, vf, vt = flat.f[line], flat.t[line], flat.vf[line], flat.vt[line]
        angle, drop, pair, both = flat.angle + line, flat.drop[line], flat.pair[line], flat.drop[line] >= 0
        for at in range(count):
            f_up, f_down, t_up, t_down = high[f, at], -low[f, at], high[t, at], -low[t, at]
            d_up, d_down = high[angle, at], -low[angle, at]
            w_up, w_down = vt * f_up + vf * t_up, vt * f_down + vf * t_down
            a, c, delta = max(f_up, f_down), max(t_up, t_down), max(d_up, d_down)
            e = max(high[drop, at], -low[drop, at]) if both else a + c
            e_squared = e * e
            if both and flat.is_scaled:
                e_squared /= 1 - 2 * min((f_down + t_down) / (vf + vt), DEEPEST_SAG)
            vv = vf * vt / max(1 - w_up / (vf * vt), 1 - 2 * HIGHEST_RISE)

            up, down, triple = w_up, w_down, 0.0
            if flat.is_by_corner and both:
                up, down = up + max(f_up + t_up, 0) ** 2 / 4, down + e_squared / 4
            elif both:
                triple = (
                    flat.cubes[line, 0] * (a * a * a + c * c * c)
                    + flat.cubes[line, 1] * delta * delta * delta
                )
            rho, over = flat.rho[line], flat.over_rho[line]
            alike = max(rho[0] * up + over[0] * d_up, rho[1] * down + over[1] * d_down)
            unlike = max(rho[2] * up + over[2] * d_down, rho[3] * down + over[3] * d_up)
            if flat.is_by_corner:
                alike, unlike = max(alike, 0), max(unlike, 0)

            ahead, behind = max(d_up, 0), max(d_down, 0)
            r_low[line, at], r_high[line, at] = 0, (e_squared + vv * delta * delta) / 2
            r_low[lines + line, at] = -(pair * unlike * unlike + triple + vv / 6 * ahead * ahead * ahead)
            r_high[lines + line, at] = pair * alike * alike + triple + vv / 6 * behind * behind * behind
    for square in range(len(flat.free)):
        for at in range(count):
            dv = max(high[flat.free[square], at], -low[flat.free[square], at])
            r_low[2 * lines + square, at], r_high[2 * lines + square, at] = 0, dv * dv
