"""The forward-reflected method of Malitsky and Tam (SIAM J. Optim. 30, 2020), with noise."""

from dpsaddle.plugin import PlainMethod


class ForwardReflected(PlainMethod):
    name = "forward-reflected"
    options = {"step": 1.0}
    exponents = {("statistical", "n"): -0.5}

    def iterates(self, run):
        gamma, w, before = self.options["step"] * run.step, run.start, 0
        for _ in range(run.iterations):
            value = run.noisy_operator(w)
            w, before = run.project(w - gamma * (2 * value - before)), value
            yield w
