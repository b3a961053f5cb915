"""Single-pass NSEG, written out again as a plug-in that is held to the paper's claims."""

from dpsaddle.plugin import Method, evaluate, project, release


class Extragradient(Method):
    name = "extragradient"
    implements = "nseg-single"

    def advance(self, run, batches, normals):
        u, w, value = run.state.point, run.state.scratch[0], run.state.scratch[1]
        for t in range(0, len(batches), 2):
            for k, start, end in ((t, u, w), (t + 1, w, u)):
                evaluate(run.oracle, batches[k], start, value)
                release(run.state, k, value, run.plan.sigma, normals)
                end[:] = u - run.plan.step_size * value
                project(run.domain, end)
            run.state.total[:] += w
        run.state.calls[:] += len(batches)
