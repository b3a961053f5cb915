"""The choice of `auto`, with made-up timings."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpsaddle import InputError
from dpsaddle.methods import cost
from dpsaddle.methods.base import Setting
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.choice import Workload, choose


def workload(n, epsilon=1.0, minutes=60.0, usual=cost.COMPILED_ROW_NS, measured=None, **options):
    setting = Setting(n, 2, epsilon, **{"M": 2.0, "L": 1.0, "noise": "calibrated"} | options)
    return Workload(setting, 2, False, minutes, usual, lambda in_tiles: measured)


@given(
    st.sampled_from([2, 3, 10**4, 10**8]),
    st.sampled_from([1e-6, 1.0, 1e3]),
    st.sampled_from([1e-7, 1e-3, 60.0]),
    st.sampled_from([cost.COMPILED_ROW_NS, cost.CALLBACK_ROW_NS]),
    st.sampled_from([None, 1.0, 1e9]),
    st.sampled_from(
        [{}, {"L": 0.0}, {"L": 1e12}, {"inner_solver": "fixed-point"}, {"noise": "non-private"}]
    ),
)
def test_auto_takes_whatever_one_pass_would(n, epsilon, minutes, usual, measured, options):
    work = workload(n, epsilon, minutes, usual, measured, **options)
    minutes_for_one_pass = work.usual_seconds(METHODS["nseg-certified"].outline(work.setting)) / 60
    work.max_minutes = max(minutes, 1.001 * minutes_for_one_pass)
    method, seconds = choose(None, work)
    assert method.plan(work.setting).iterations >= 1
    assert method.name == "nseg-certified" or seconds <= 60 * work.max_minutes


@pytest.mark.parametrize("options", [{"noise": "paper"}, {"tuning": "bound"}])
def test_the_papers_options_get_the_papers_method(options):
    assert choose(None, workload(1000, **options))[0].name == "nseg-single"
    assert choose(None, workload(1000))[0].name == "optimistic-batch"


def test_a_slower_operator_gets_less_work_and_the_clock_matters_only_at_the_limit():
    def evaluations(row_ns):
        work = workload(10_000, measured=row_ns)
        plan = choose(None, work)[0].outline(work.setting)
        return plan.release_count * plan.batch_size

    assert evaluations(10.0) == evaluations(1e5) > evaluations(1e7) > 10_000 >= evaluations(1e9)


def test_a_named_method_is_refused_on_its_measured_time():
    assert choose(METHODS["nseg-multi"], workload(3000, measured=100.0))[1] < 10
    with pytest.raises(InputError, match=r"estimated 5.* h"):
        choose(METHODS["nseg-multi"], workload(3000, measured=1e6))
