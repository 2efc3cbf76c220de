from organcut import stopwatch


def test_time_inside_another_part_counts_once(monkeypatch):
    monkeypatch.setattr(stopwatch, "perf_counter", iter([0.0, 1.0, 3.0, 7.0]).__next__)
    watch = stopwatch.Stopwatch()
    with watch("outer"), watch("inner"):
        pass
    assert watch.seconds == {"outer": 5.0, "inner": 2.0}
