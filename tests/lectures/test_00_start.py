"""The numbers that the prose quotes and no cell beside it prints."""

import qteach as qt


def test_seven_trucks_are_the_first_within_one_percent():
    def output(trucks):
        return qt.HaulFleet(trucks=trucks, back_cycle=10, load_time=5, payload=20).output(60)

    assert round(output(3), 1) == 189.5
    assert output(6) < 0.99 * 240 < output(7)
