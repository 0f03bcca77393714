import math

import numpy as np
import pytest
from pytest import approx

import qteach as qt


@pytest.mark.parametrize(
    "model",
    [
        qt.MM1(arrival_rate=1, service_rate=1.6),
        qt.MMc(arrival_rate=1, service_rate=0.5, servers=2, capacity=5),
        qt.MMc(arrival_rate=1, service_rate=0.5, servers=math.inf),
        qt.FiniteSource(sources=12, arrival_rate=0.2, service_rate=1, servers=2),
        qt.HaulFleet(trucks=3, back_cycle=2, load_time=1, payload=20),
        qt.TwoSpeed(arrival_rate=1, slow_rate=0.7, fast_rate=2, threshold=3, lower_threshold=1),
        qt.Subcontracting(arrival_rate=1, service_rate=1, class1_share=0.4, threshold=4),
        qt.WorkloadConstraint(arrival_rate=1, service_rate=2, limit=4),
    ],
    ids=lambda model: model.describe(),
)
@pytest.mark.parametrize("exponential", [False, True])
def test_delivery_is_what_simulated_jobs_meet(model, exponential):
    sojourns = qt.sample_path(model, 200_000, seed=1).sojourns
    due = np.random.default_rng(1).exponential(2, len(sojourns)) if exponential else 2
    early, result = np.maximum(due - sojourns, 0), qt.delivery(model, 2, exponential=exponential)
    assert result.service_level == approx(np.mean(sojourns <= due), abs=0.01)
    assert result.mean_tardiness == approx(np.maximum(sojourns - due, 0).mean(), abs=0.04)
    assert result.mean_finished_stock == approx(early.sum() / 200_000, abs=0.02)


@pytest.mark.parametrize(
    "model",
    [
        qt.MG1(arrival_rate=1, service=0.5),
        qt.BirthDeath(birth=1, death=2),
        qt.ProductionInventory(arrival_rate=1, production_rate=2, mean_order_size=1),
    ],
)
def test_a_model_without_a_sojourn_distribution_says_so(model):
    with pytest.raises(TypeError, match="must have a sojourn distribution"):
        qt.delivery(model, 3)
